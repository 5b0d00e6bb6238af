package sdk_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// Real photos come from photo.Decode; these are drawn.
func ExampleRecognize() {
	ctx, model := context.Background(), models.Default()
	encoder, catalogue := sdk.NewEncoder(model, sdk.EncoderOptions{}), sdk.NewCatalogue(model)
	for seed, id := range []string{"opera", "town-hall"} {
		reference := &photo.Photo{Luma: scene.Render(seed), Width: scene.Width, Height: scene.Height}
		description, _, err := encoder.DescribeReference(ctx, reference)
		if err != nil {
			log.Fatal(err)
		}
		if _, err := catalogue.Add(sdk.Landmark{ID: id}, description); err != nil {
			log.Fatal(err)
		}
	}

	for _, seed := range []int{1, 100} {
		query := &photo.Photo{Luma: scene.View(seed, 1), Width: scene.Width, Height: scene.Height}
		result, err := sdk.Recognize(ctx, encoder, catalogue, query, sdk.Options{})
		switch {
		case err != nil:
			log.Fatal(err)
		case result.Recognized:
			fmt.Println("this is", result.Matches[0].Landmark.ID)
		default:
			fmt.Println("not recognised")
		}
	}
	// Output:
	// this is town-hall
	// not recognised
}

func ExampleFilter() {
	nearby := sdk.Filter{Near: &photo.Position{Latitude: 59.3293, Longitude: 18.0686}, Radius: 500}
	fmt.Println(nearby.Admits(sdk.Landmark{ID: "opera", Position: &photo.Position{Latitude: 59.3297, Longitude: 18.0706}}))
	fmt.Println(nearby.Admits(sdk.Landmark{ID: "louvre", Position: &photo.Position{Latitude: 48.8606, Longitude: 2.3376}}))
	fmt.Println(nearby.Admits(sdk.Landmark{ID: "no position"}))
	// Output:
	// true
	// false
	// true
}
