package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

const (
	cairnPackage = "github.com/cairn/cairn/cmd/cairn"
	// heldReferences are in the catalogue before addedPhotos more are timed.
	heldReferences, addedPhotos = 17_000, 300
	// addRounds bounds the rounds, each of which copies the whole catalogue.
	addRounds = 3
)

// add times the command itself, on one processor.
func (b *bench) add(ctx context.Context) error {
	distractors, err := b.listDistractors()
	if err != nil {
		return err
	}
	added := distractors[len(distractors)-min(addedPhotos, (len(distractors)+1)/2):]
	held := distractors[:min(heldReferences, len(distractors)-len(added))]
	folder := filepath.Join(b.cache, fmt.Sprintf("add-%s-%s-%d", b.model.ID(), filepath.Base(b.distractors), len(held)))
	program, model := filepath.Join(folder, "cairn"), filepath.Join(folder, "model")
	if err := writeFile(model, b.model.Bytes()); err != nil {
		return err
	}
	if err := execute(ctx, nil, "go", "build", "-o", program, cairnPackage); err != nil {
		return fmt.Errorf("this must run within Cairn's source tree: %w", err)
	}
	kept, scratch := filepath.Join(folder, "kept"), filepath.Join(folder, "scratch")
	defer os.RemoveAll(scratch)
	adding := func(catalogue string, photos []string) []string {
		return append([]string{"add", "--model", model, "--db", filepath.Join(catalogue, "catalogue.db")}, photos...)
	}
	_, err = cached(filepath.Join(folder, "kept.gob"), func() (bool, error) {
		b.notef("Adding %d references to a catalogue in %s…", len(held), kept)
		if err := os.MkdirAll(kept, 0o755); err != nil {
			return false, err
		}
		for some := range slices.Chunk(held, 4000) { // within the system's limit on arguments
			if err := execute(ctx, nil, program, adding(kept, some)...); err != nil {
				return false, err
			}
		}
		return true, nil
	})
	if err != nil {
		return err
	}
	command := func(args []string) contender {
		return timed(len(added), func() error { return execute(ctx, []string{"GOMAXPROCS=1"}, program, args...) })
	}
	addToACopy := func() (time.Duration, error) {
		if err := os.RemoveAll(scratch); err != nil {
			return 0, err
		}
		if err := os.CopyFS(scratch, os.DirFS(kept)); err != nil {
			return 0, err
		}
		if err := execute(ctx, nil, "sync"); err != nil { // or the add would wait for the copy to be written
			return 0, err
		}
		return command(adding(scratch, added))()
	}
	few := *b
	few.rounds = min(b.rounds, addRounds)
	results, err := few.race(ctx, command(append([]string{"encode", "--model", model}, added...)), addToACopy)
	if err != nil {
		return err
	}
	times := results[1].over(results[0])
	b.report.notef("%d photos into a catalogue of %d. Times are for a photo, with its share of the command's start.", len(added), len(held))
	b.report.row("cairn encode", results[0].String(), "", "")
	b.report.row("cairn add", results[1].String(), times.String(), atMost(times.median, 4, "×"))
	return nil
}
