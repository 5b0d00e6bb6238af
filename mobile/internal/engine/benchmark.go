package engine

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

const (
	benchmarkReferences = 20
	benchmarkRounds     = 15
)

// Speed holds median times for a synthetic 1024×768 photo.
type Speed struct {
	// Code and Query are from luma to a code, and to a verified query. Search is
	// the verified search of References references.
	Code, Query, Search time.Duration
	References          int
}

// Benchmark measures this machine.
func Benchmark(ctx context.Context, m *sdk.Model, threads int) (Speed, error) {
	encoder, catalogue := sdk.NewEncoder(m, sdk.EncoderOptions{Threads: threads}), sdk.NewCatalogue(m)
	for seed := range benchmarkReferences { // this also warms the encoder and the processor
		d, _, err := encoder.DescribeReference(ctx, scenePhoto(seed, 0))
		if err == nil {
			_, err = catalogue.Add(sdk.Landmark{ID: strconv.Itoa(seed)}, d)
		}
		if err != nil {
			return Speed{}, fmt.Errorf("benchmark: %w", err)
		}
	}
	p := scenePhoto(0, 1)
	var q sdk.Query
	stages := []func() error{
		func() (err error) { _, err = encoder.Encode(ctx, p.Luma); return err },
		func() (err error) { q, err = encoder.DescribeQuery(ctx, p, sdk.Options{}); return err },
		func() (err error) { _, err = catalogue.Search(ctx, q); return err },
	}
	times := make([][]time.Duration, len(stages))
	for range benchmarkRounds {
		for i, stage := range stages {
			start := time.Now()
			if err := stage(); err != nil {
				return Speed{}, fmt.Errorf("benchmark: %w", err)
			}
			times[i] = append(times[i], time.Since(start))
		}
	}
	return Speed{Code: median(times[0]), Query: median(times[1]), Search: median(times[2]), References: catalogue.Len()}, nil
}

func scenePhoto(seed, view int) *photo.Photo {
	return &photo.Photo{Luma: scene.View(seed, view), Width: scene.Width, Height: scene.Height}
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}
