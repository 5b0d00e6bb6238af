package photo_test

import (
	"fmt"
	"log"
	"os"

	"github.com/cairn/cairn/sdk/photo"
)

func ExampleDecode() {
	data, err := os.ReadFile("testdata/stored.jpg")
	if err != nil {
		log.Fatal(err)
	}
	p, err := photo.Decode(data, 1024)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Width, p.Height, *p.Position)

	_, err = photo.Decode([]byte("<!doctype html><title>404</title>"), 1024)
	fmt.Println(err)
	// Output:
	// 96 72 {-33.8568 151.2153}
	// not an image: the file is HTML
}

func ExampleFromLuma() {
	// A phone held upright gives a landscape frame that needs a quarter turn.
	const width, height, stride = 1920, 1080, 2048
	plane := make([]byte, stride*(height-1)+width)
	p, err := photo.FromLuma(plane, width, height, stride, 90, 1024)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Width, p.Height, p.Luma.Rect.Size())
	// Output: 1080 1920 (576,1024)
}
