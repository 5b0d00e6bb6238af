package eval_test

import (
	"context"
	"fmt"
	"log"

	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/sdk"
)

func ExampleTrial() {
	ctx := context.Background()
	set, err := eval.Recognition("photos/my-city")
	if err != nil {
		log.Fatal(err)
	}
	trial, err := eval.NewTrial(ctx, models.Default(), set, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, budget := range []int{2000, 8000} {
		report, err := trial.Run(ctx, sdk.Options{Budget: budget})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d bytes: %.0f%% recognised rightly\n", budget, report.Acceptance.Right)
	}
}

func ExampleQuery_AveragePrecision() {
	q := eval.Query{Right: []string{"front", "side"}, Ignored: []string{"too-dark"}}
	fmt.Printf("%.2f\n", q.AveragePrecision([]string{"front", "too-dark", "other", "side"}))
	// Output: 0.79
}
