package main

import (
	"context"
	"encoding/hex"
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

type encodeFlags struct {
	model         string
	threads       int
	json, timings bool
}

func newEncodeCommand(std *stdio) *cobra.Command {
	var f encodeFlags
	cmd := &cobra.Command{
		Use:   "encode PHOTO…",
		Short: "Print the code of each photo",
		Long: `Print the code of each photo: the few bytes that a phone sends in code mode.
A folder stands for the photos beneath it.`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.threads < 0 {
				return usagef("--threads %d is negative", f.threads)
			}
			return f.run(cmd.Context(), std, expandPhotos(args))
		},
	}
	cmd.Flags().StringVar(&f.model, "model", models.Landmarks, "a model's `file` or built-in name")
	cmd.Flags().IntVar(&f.threads, "threads", 0, "take one photo at a time, with `N` threads (default: a photo on each core)")
	cmd.Flags().BoolVar(&f.json, "json", false, "print a line of JSON a photo")
	cmd.Flags().BoolVar(&f.timings, "timings", false, "add the time to decode and to encode")
	return cmd
}

// encodeLine is what encode says of one photo.
type encodeLine struct {
	Photo    string             `json:"photo"`
	Model    string             `json:"model"`
	Code     string             `json:"code"`
	Width    int                `json:"width"`
	Height   int                `json:"height"`
	Position *photo.Position    `json:"position,omitempty"`
	Note     string             `json:"note,omitempty"`
	Timings  map[string]float64 `json:"timings_ms,omitempty"`
	failure  error
}

func (f *encodeFlags) run(ctx context.Context, std *stdio, paths []string) error {
	model, err := models.Open(f.model)
	if err != nil {
		return err
	}
	encoders := make([]*sdk.Encoder, 1)
	if f.threads == 0 {
		encoders = make([]*sdk.Encoder, runtime.GOMAXPROCS(0))
	}
	bar := std.newProgress("Encoding", len(paths))
	defer bar.finish()
	failed := 0
	err = inOrder(ctx, len(paths), len(encoders), func(ctx context.Context, worker, i int) (encodeLine, error) {
		if encoders[worker] == nil {
			encoders[worker] = sdk.NewEncoder(model, sdk.EncoderOptions{Threads: f.threads})
		}
		return f.encode(ctx, model, encoders[worker], paths[i]), ctx.Err()
	}, func(line encodeLine) error {
		if line.failure != nil {
			failed++
		}
		bar.clear()
		defer bar.step()
		return f.print(std, line)
	})
	if err != nil {
		return err
	}
	return failures(failed, len(paths))
}

func (f *encodeFlags) encode(ctx context.Context, model *sdk.Model, encoder *sdk.Encoder, path string) encodeLine {
	start := time.Now()
	p, err := photofile.ReadThreads(path, model.WorkingSize(), f.threads)
	if err != nil {
		return encodeLine{Photo: path, failure: err}
	}
	decoded := time.Now()
	code, err := encoder.Encode(ctx, p.Luma)
	line := encodeLine{Photo: path, Model: model.ID(), Code: hex.EncodeToString(code), Width: p.Width, Height: p.Height, Position: p.Position, Note: p.Note, failure: err}
	if f.timings {
		line.Timings = map[string]float64{"decode": milliseconds(decoded.Sub(start)), "encode": milliseconds(time.Since(decoded))}
	}
	return line
}

func (f *encodeFlags) print(std *stdio, line encodeLine) error {
	switch {
	case line.failure != nil && f.json:
		return std.printJSON(photoFailure{line.Photo, line.failure.Error()})
	case line.failure != nil:
		return std.noteFailure(line.Photo, line.failure)
	case f.json:
		return std.printJSON(line)
	}
	if line.Note != "" {
		std.notef("Note: %s: %s", line.Photo, line.Note)
	}
	times := ""
	if f.timings {
		times = fmt.Sprintf("  (decode %.1f ms, encode %.1f ms)", line.Timings["decode"], line.Timings["encode"])
	}
	std.printf("%s  %s%s", line.Code, line.Photo, times)
	return nil
}
