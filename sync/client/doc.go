// Package client talks to a Cairn server: it matches photos, fetches the
// model, keeps a pack in sync and submits references.
//
// A server's refusal is a [*wire.Error]; test for a cause with
// errors.Is(err, wire.CodeUnauthorized) and the like.
//
// # Poor links
//
// The client first asks for 32 KiB of a sync or a model, and then for what passes in about
// 4 seconds, from 4 to 512 KiB. After a cut it asks for less, up to five times in a row, and
// sends photos in parts. A server that answers "unsupported" to a part gets the whole photo
// again. The client gives up on a server that is silent for 60 seconds.
//
// This mixes edits, restores and new models with syncs that finish, are cut off or are killed,
// and demands that the pack then equals the catalogue or is unchanged:
//
//	CAIRN_SEEDS=50 go test ./sync/client -run RandomHistories
package client
