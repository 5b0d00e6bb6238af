// Package sdk recognises landmarks in photos. It uses no network and no SQL, and
// is the same on a phone and on a server.
//
// An [Encoder] describes photos with a [Model]; package models has the built-in
// ones, and package photo reads files and camera frames. A [Searcher] ranks
// references against a description: a [Catalogue] in memory, a pack on disk
// (package pack), or a server (package client). [Recognize] does both steps.
//
// Descriptions mean something only to the model that made them.
package sdk
