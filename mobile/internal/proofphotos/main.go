// Proofphotos writes a reference and a query of four synthetic buildings into
// a folder, for the Kotlin program in mobile/android/proof.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/sdk/photo"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: proofphotos FOLDER")
	}
	for seed := range 4 {
		for view, kind := range []string{"reference", "query"} {
			path := filepath.Join(os.Args[1], fmt.Sprintf("%s-%d.jpg", kind, seed))
			if err := os.WriteFile(path, photo.Marshal(&photo.Photo{Luma: scene.View(seed, view)}), 0o666); err != nil {
				log.Fatal(err)
			}
		}
	}
}
