package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/models/train"
	"github.com/cairn/cairn/sdk"
)

func newEvalAffineCommand(std *stdio) *cobra.Command {
	var modelName, recipeName, mode string
	var oriented, asJSON bool
	cmd := &cobra.Command{
		Use:   "affine DIR",
		Short: "Correct feature matches under blur, zoom, tilt and darkness",
		Long: `Correct feature matches under blur, zoom, tilt and darkness.

DIR holds a folder a scene, with photos img1, img2… and homographies H1to2p….
A match passes a 0.8 ratio test, and is correct within 3 pixels.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if _, err := sdk.ParseMode(mode); err != nil {
				return usageError{err}
			}
			if recipeName != "" && cmd.Flags().Changed("model") {
				return usagef("give --model or --recipe, not both")
			}
			report, err := measureAffine(cmd.Context(), modelName, recipeName, args[0], oriented)
			if err != nil {
				return err
			}
			if asJSON {
				return std.printJSON(report)
			}
			return affineTable(report).write(std.out)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&modelName, "model", "landmarks", "a model's `file` or built-in name")
	flags.StringVar(&recipeName, "recipe", "", "a recipe's `file` or built-in name, to try its features without training")
	flags.StringVar(&mode, "mode", "verified", "no effect here: both modes use the same features")
	flags.BoolVar(&oriented, "oriented", true, "orient features even if the model's are upright")
	flags.BoolVar(&asJSON, "json", false, "print a line of JSON")
	return cmd
}

func measureAffine(ctx context.Context, modelName, recipeName, dir string, oriented bool) (*eval.AffineReport, error) {
	if recipeName != "" {
		recipe, err := train.OpenRecipe(recipeName)
		if err != nil {
			return nil, err
		}
		return eval.AffineRecipe(ctx, recipe.String(), dir, oriented)
	}
	model, err := models.Open(modelName)
	if err != nil {
		return nil, err
	}
	return eval.Affine(ctx, model, dir, oriented)
}

func affineTable(r *eval.AffineReport) *table {
	t := newTable("SCENE", "IMAGE", "MATCHES", "CORRECT", "PRECISION")
	for _, p := range append(r.Pairs, eval.AffinePair{Scene: "all", Matches: r.Matches, Correct: r.Correct}) {
		t.add(p.Scene, p.Image, p.Matches, p.Correct, fmt.Sprintf("%.1f%%", 100*float64(p.Correct)/float64(max(p.Matches, 1))))
	}
	return t
}
