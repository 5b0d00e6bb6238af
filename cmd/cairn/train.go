package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/manifest"
	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/models/train"
	"github.com/cairn/cairn/sdk"
)

func newTrainCommand(std *stdio) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "train DIR --out FILE",
		Short: "Learn a model from a folder of photos",
		Long: `Learn a model from the photos in a folder and those beneath it. Use a few
thousand, of the kinds of things that you will recognise.

A recipe is a file, or one of these:
  ` + strings.Join(train.Recipes(), "\n  "),
		Example: "  cairn train photos --recipe landmarks --out mine.model\n  cairn train photos --recipe any-angle:bytes=32 --out small.model",
		Args:    cobra.ExactArgs(1),
	}
	name := cmd.Flags().String("recipe", models.Landmarks, "a built-in recipe or a file, then any changes as :key=value")
	out := cmd.Flags().String("out", "", "the model file to write")
	seed := cmd.Flags().Int32("seed", 0, "the seed, instead of the recipe's")
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	_ = cmd.RegisterFlagCompletionFunc("recipe", cobra.FixedCompletions(train.Recipes(), cobra.ShellCompDirectiveDefault))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		recipe, err := train.OpenRecipe(*name)
		switch {
		case err != nil:
			return err
		case *out == "":
			return usagef("give --out FILE, the model to write")
		case *seed < 0:
			return usagef("--seed is %d, but cannot be negative", *seed)
		case cmd.Flags().Changed("seed"):
			recipe = recipe.WithSeed(*seed)
		}
		return trainModel(cmd.Context(), std, args[0], recipe, *out, *asJSON)
	}
	return cmd
}

func trainModel(ctx context.Context, std *stdio, folder string, recipe *train.Recipe, out string, asJSON bool) error {
	if err := checkModelPath(out); err != nil {
		return err
	}
	photos, err := trainingPhotos(std, folder)
	if err != nil {
		return err
	}
	start, used, stages := time.Now(), len(photos), &stageProgress{std: std}
	data, err := train.Train(ctx, photos, recipe, train.Options{
		Progress: stages.report,
		Skipped: func(name string, cause error) {
			used--
			std.notef("skipped %s: %v", name, cause)
		},
	})
	stages.finish()
	if err != nil {
		return err
	}
	m, err := sdk.LoadModel(data)
	if err != nil {
		return err
	}
	if err := replaceFile(out, func(w io.Writer) error { _, err := w.Write(data); return err }); err != nil {
		return err
	}
	if err := os.Chmod(out, 0o644); err != nil { // a model is no secret
		return err
	}
	if asJSON {
		return std.printJSON(map[string]any{"file": out, "id": m.ID(), "name": m.Name(), "file_bytes": len(data), "photos": used})
	}
	std.printf("Wrote %s: model %s, id %s, %s, from %s in %s.",
		out, m.Name(), m.ID(), byteSize(int64(len(data))), plural(used, "photo"), time.Since(start).Round(time.Second))
	return nil
}

// report follows a trainer, which also tells of each stage before its first step.
func (s *stageProgress) report(stage string, done, total int) {
	if done > 0 {
		s.step(stage, total)
	}
}

// checkModelPath refuses, before the long job, a path that cannot be written or
// that holds something other than a model.
func checkModelPath(path string) error {
	if info, err := os.Stat(path); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) {
		if _, err := models.Open(path); !info.Mode().IsRegular() || errors.Is(err, sdk.ErrNotModel) {
			return fmt.Errorf("%s exists and is not a model; give --out another name", path)
		}
	}
	probe, err := os.CreateTemp(filepath.Dir(path), ".cairn-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func trainingPhotos(std *stdio, folder string) ([]train.Photo, error) {
	if info, err := os.Stat(folder); err != nil {
		return nil, err
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is not a folder", folder)
	}
	paths, skipped := manifest.Photos(folder)
	for _, s := range skipped {
		std.notef("skipped %s: %s", s.Path, s.Reason)
	}
	photos := make([]train.Photo, len(paths))
	for i, path := range paths {
		name, err := filepath.Rel(folder, path)
		if err != nil {
			return nil, err
		}
		photos[i] = train.Photo{Name: filepath.ToSlash(name), Load: func(maxSide int) (*image.Gray, error) {
			p, err := photofile.Read(path, maxSide)
			if err != nil {
				return nil, err
			}
			return p.Luma, nil
		}}
	}
	return photos, nil
}
