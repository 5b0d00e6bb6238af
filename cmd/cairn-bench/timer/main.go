// Timer is the peer of `cairn-bench release`, which builds it in an earlier release's source:
//
//	timer FRAMES
//
// For each line of input it encodes the 1024×768 frames of a file of bare luma, and
// writes a line of JSON. It may use only what that release exports.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"image"
	"log"
	"os"
	"slices"
	"time"

	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
)

const width, height = 1024, 768

type answer struct {
	Name    string
	Seconds float64
	Codes   []sdk.Code
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(args []string) error {
	if len(args) != 1 {
		return errors.New("usage: timer FRAMES")
	}
	frames, err := os.ReadFile(args[0])
	if err != nil {
		return err
	}
	encoder, output := sdk.NewEncoder(models.Default(), sdk.EncoderOptions{}), json.NewEncoder(os.Stdout)
	if err := output.Encode(answer{Name: "model " + models.Default().ID()}); err != nil {
		return err
	}
	for input := bufio.NewScanner(os.Stdin); input.Scan(); {
		var a answer
		start := time.Now()
		for pixels := range slices.Chunk(frames, width*height) {
			code, err := encoder.Encode(context.Background(), &image.Gray{Pix: pixels, Stride: width, Rect: image.Rect(0, 0, width, height)})
			if err != nil {
				return err
			}
			a.Codes = append(a.Codes, code)
		}
		a.Seconds = time.Since(start).Seconds() / float64(len(a.Codes))
		if err := output.Encode(a); err != nil {
			return err
		}
	}
	return nil
}
