package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/cairn/cairn/models/eval"
)

const (
	cairnPackage = "github.com/cairn/cairn/cmd/cairn"
	// addRounds bounds the rounds, each of which copies the whole catalogue.
	addRounds = 3
)

// add times the command itself, on one processor.
func (b *bench) add(ctx context.Context) error {
	if b.catalogue == "" || b.photos == "" {
		return errors.New("this needs -photos, and with -catalogue a catalogue's file that holds none of them")
	}
	source := b.folder("stockholm/references")
	photos, err := eval.Photos(source)
	if err != nil {
		return err
	}
	scratch := filepath.Join(b.cache, "add")
	defer os.RemoveAll(scratch)
	program, model, copies := filepath.Join(scratch, "cairn"), filepath.Join(scratch, "model"), filepath.Join(scratch, "copy")
	if err := writeFile(model, b.model.Bytes()); err != nil {
		return err
	}
	if err := execute(ctx, nil, "go", "build", "-o", program, cairnPackage); err != nil {
		return fmt.Errorf("this must run within Cairn's source tree: %w", err)
	}
	command := func(args ...string) contender {
		return timed(len(photos), func() error { return execute(ctx, []string{"GOMAXPROCS=1"}, program, args...) })
	}
	addToACopy := func() (time.Duration, error) {
		if err := copyCatalogue(ctx, copies, b.catalogue); err != nil {
			return 0, err
		}
		return command("add", source, "--db", filepath.Join(copies, filepath.Base(b.catalogue)))()
	}
	few := *b
	few.rounds = min(b.rounds, addRounds)
	results, err := few.race(ctx, command("encode", source, "--model", model), addToACopy)
	if err != nil {
		return err
	}
	times := results[1].over(results[0])
	b.report.notef("The %d photos in %s, into a copy of %s. A photo's time has its share of the command's start.", len(photos), source, b.catalogue)
	b.report.row("cairn encode", results[0].String(), "", "")
	b.report.row("cairn add", results[1].String(), times.String(), atMost(times.median, 4, "×"))
	return nil
}

// copyCatalogue leaves in a folder only a catalogue's file and what lies beside it under that name, such as its feature index.
func copyCatalogue(ctx context.Context, folder, catalogue string) error {
	if err := errors.Join(os.RemoveAll(folder), os.MkdirAll(folder, 0o755)); err != nil {
		return err
	}
	beside, _ := filepath.Glob(catalogue + "?*") // there may be none
	if err := execute(ctx, nil, "cp", slices.Concat([]string{"-R", "--", catalogue}, beside, []string{folder})...); err != nil {
		return err
	}
	return execute(ctx, nil, "sync") // or the add would wait for the copy to be written
}
