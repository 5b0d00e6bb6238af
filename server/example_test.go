package server_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"os"
	"path/filepath"

	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/server"
	"github.com/cairn/cairn/sync/client"
)

func Example() {
	ctx := context.Background()
	dir, _ := os.MkdirTemp("", "example")
	s, err := server.New(ctx, server.Config{DB: filepath.Join(dir, "city.db"), Open: true})
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		if err := s.Serve(listener); err != nil {
			log.Print(err)
		}
	}()

	phone, _ := client.New("http://"+listener.Addr().String(), client.Options{})
	model, err := phone.Model(ctx, models.Default())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the default model:", model.ID() == models.Default().ID())

	phone.Close()
	fmt.Println("shut down:", s.Shutdown(ctx))
	os.RemoveAll(dir)
	// Output:
	// the default model: true
	// shut down: <nil>
}
