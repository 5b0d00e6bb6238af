package client_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"os"
	"path/filepath"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/pack"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server"
	"github.com/cairn/cairn/sync/client"
)

// Ask a server about a photo, and then sync a pack for use offline.
func Example() {
	folder, url, stop := startEmptyServer()
	defer stop()
	ctx := context.Background()
	picture := must(photo.FromImage(scene.Render(1), 0)) // in an app, photo.Decode

	c := must(client.New(url, client.Options{}))
	defer c.Close()
	model := must(c.Model(ctx, models.Default()))
	encoder := sdk.NewEncoder(model, sdk.EncoderOptions{})
	result := must(sdk.Recognize(ctx, encoder, c.Searcher(model), picture, sdk.Options{}))
	fmt.Println("recognised:", result.Recognized)

	p := must(pack.Open(filepath.Join(folder, "city.pack"), pack.Options{}))
	defer p.Close()
	must(c.Sync(ctx, p, client.SyncOptions{Models: []*sdk.Model{model}}))
	fmt.Println("the pack has the server's model:", p.Model().ID() == model.ID())
	// Output:
	// recognised: false
	// the pack has the server's model: true
}

func startEmptyServer() (folder, url string, stop func()) {
	folder = must(os.MkdirTemp("", "cairn"))
	s := must(server.New(context.Background(), server.Config{DB: filepath.Join(folder, "city.db"), Open: true}))
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	go func() { _ = s.Serve(listener) }()
	return folder, "http://" + listener.Addr().String(), func() {
		_ = s.Shutdown(context.Background())
		os.RemoveAll(folder)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
