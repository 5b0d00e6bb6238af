package train_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cairn/cairn/models/train"
	"github.com/cairn/cairn/sdk"
)

func ExampleTrain() {
	// Sizes small enough for a handful of photos; a real model needs thousands.
	recipe, err := train.OpenRecipe("landmarks:name=tiny:size=384:words=8:dimensions=8:bytes=4:zooms=0")
	if err != nil {
		log.Fatal(err)
	}
	file, err := train.Train(context.Background(), facades(), recipe, train.Options{})
	if err != nil {
		log.Fatal(err)
	}
	m, err := sdk.LoadModel(file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Name(), m.CodeSize())
	// Output: tiny 4
}
