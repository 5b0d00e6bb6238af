package mobile_test

import (
	"fmt"
	"log"
	"os"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/mobile"
)

// Add a reference on the device, and recognise another view of it.
func Example() {
	directory, err := os.MkdirTemp("", "cairn")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(directory)
	cairn, err := mobile.Open(mobile.NewConfig(directory), nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer cairn.Close()

	const width, height, stride, rotation = scene.Width, scene.Height, scene.Width, 0
	front, side := scene.Render(1).Pix, scene.View(1, 1).Pix // in an app, the camera's luma planes
	_, err = cairn.AddPixels(mobile.NewLandmark("home", "My house"), front, mobile.FormatLuma, width, height, stride, rotation, nil)
	if err != nil {
		fmt.Println(err)
	}
	result, err := cairn.MatchPixels(side, mobile.FormatLuma, width, height, stride, rotation, nil, nil)
	if err == nil && result.Recognized {
		fmt.Println(result.Landmark().Name, "from", result.Source)
	}
	_, err = cairn.MatchPhoto([]byte("<html>"), nil, nil)
	fmt.Println(mobile.ErrorCode(err.Error()))
	// Output:
	// My house from own
	// bad_photo
}
