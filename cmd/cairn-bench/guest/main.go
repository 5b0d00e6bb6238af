// Guest is the program whose instructions `cairn-bench neon` counts under qemu:
//
//	guest MODEL FRAMES PASSES
//
// It describes each 1024×768 frame of a file of bare luma, PASSES times over.
package main

import (
	"context"
	"errors"
	"image"
	"log"
	"os"
	"slices"
	"strconv"

	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

const width, height = 1024, 768

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: guest MODEL FRAMES PASSES")
	}
	data, modelErr := os.ReadFile(os.Args[1])
	frames, framesErr := os.ReadFile(os.Args[2])
	passes, passesErr := strconv.Atoi(os.Args[3])
	if err := errors.Join(modelErr, framesErr, passesErr); err != nil {
		log.Fatal(err)
	}
	model, err := sdk.LoadModel(data)
	if err != nil {
		log.Fatal(err)
	}
	encoder := sdk.NewEncoder(model, sdk.EncoderOptions{})
	for range passes {
		for pixels := range slices.Chunk(frames, width*height) {
			luma := &image.Gray{Pix: pixels, Stride: width, Rect: image.Rect(0, 0, width, height)}
			frame := &photo.Photo{Luma: luma, Width: width, Height: height}
			if _, err := encoder.DescribeQuery(context.Background(), frame, sdk.Options{}); err != nil {
				log.Fatal(err)
			}
		}
	}
}
