package main

import (
	"context"
	"net/http"
	"os"
	"path/filepath"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/server"
)

// warnIfEmpty keeps a mistyped --db from passing for a catalogue in which nothing is recognised.
// Absent says that no file had the name before the server started.
func warnIfEmpty(ctx context.Context, config server.Config, s *server.Server, absent bool) {
	if _, err := os.Stat(config.DB); absent && err == nil {
		path, _ := filepath.Abs(config.DB) // it fails only without a working folder, and the file is there
		config.Logger.Warn("made a new, empty catalogue; if you meant one that exists, check --db", "path", path)
		return
	}
	if page, err := ownerOf(s).Landmarks(ctx, admin.LandmarkQuery{Paging: admin.Paging{Limit: 1}}); err == nil && len(page.Items) == 0 {
		config.Logger.Warn("the catalogue is new or empty, so nothing will be recognised; add photos with cairn add or the console, or check --db")
	}
}

// ownerOf returns a client of a server in this process, which needs no token.
func ownerOf(s *server.Server) *adminclient.Client {
	owner, _ := adminclient.New("http://localhost", "", &http.Transport{DialContext: s.Dial, DisableKeepAlives: true}) // the address is well formed
	return owner
}
