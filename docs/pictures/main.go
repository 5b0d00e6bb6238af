// Pictures makes the manual's pictures from a running server that holds the tutorial's
// samples. Run it through make.sh, which sets that up.
package main

import (
	"bytes"
	"context"
	"flag"
	"image"
	"image/jpeg"
	"log"
	"os"
	"path/filepath"
	"time"
)

// setting is where the pictures come from, and where they go.
type setting struct{ server, token, samples, out string }

func main() {
	s := setting{token: os.Getenv("CAIRN_TOKEN")}
	flag.StringVar(&s.server, "server", "", "the server's `URL`; CAIRN_TOKEN holds an admin token")
	flag.StringVar(&s.samples, "samples", "", "the absolute path of the `folder` that docs/samples wrote")
	flag.StringVar(&s.out, "out", "", "the `folder` to write to")
	flag.Parse()
	if err := s.makeAll(); err != nil {
		log.Fatal(err)
	}
}

func (s setting) makeAll() error {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	defer cancel()
	if err := s.drawMatch(ctx); err != nil {
		return err
	}
	return s.shootConsole(ctx)
}

func (s setting) save(name string, picture image.Image) error {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, picture, &jpeg.Options{Quality: 80}); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(s.out, name), file.Bytes(), 0o666)
}
