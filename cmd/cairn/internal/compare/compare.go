// Package compare trains a list of recipes, and measures each on the same sets.
package compare

import (
	"context"
	"fmt"
	"image"
	"path/filepath"
	"slices"

	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/encode/recipe"
	"github.com/cairn/cairn/internal/training"
	"github.com/cairn/cairn/models/train"
)

// Recipe is one entry of a comparison.
type Recipe struct {
	// Name is as the user gave it.
	Name     string
	settings *recipe.Recipe
}

// OpenRecipe is train.OpenRecipe for a comparison.
func OpenRecipe(name string) (*Recipe, error) {
	opened, err := train.OpenRecipe(name)
	if err != nil {
		return nil, err
	}
	settings, err := recipe.Parse(name, opened.String())
	return &Recipe{name, settings}, err
}

// Result is how one recipe fared.
type Result struct {
	Recipe string `json:"recipe"`
	// Settings is the recipe with every key spelt out.
	Settings       string `json:"settings"`
	ModelBytes     int    `json:"model_bytes"`
	FullDimensions int    `json:"full_dimensions"`
	Dimensions     int    `json:"dimensions"`
	CodeBytes      int    `json:"code_bytes"`
	// EncodeMilliseconds is the mean processor time for some of the first set's photos.
	EncodeMilliseconds float64  `json:"encode_ms"`
	Sets               []Scores `json:"sets"`
}

// Options are a comparison's means. None may be left out.
type Options struct {
	Cache *Cache
	// Progress is told how far a recipe's stage is, and Skipped of each photo
	// that a recipe cannot use. They are called one at a time.
	Progress func(stage string, done, total int)
	Skipped  func(path string, cause error)
}

// comparison is the state of one Run.
type comparison struct {
	Options
	photos  *Photos
	decoded decoded
	// trainingStamp and setsStamp change when the photos do.
	trainingStamp, setsStamp string
}

// Run returns a result for each recipe, in order. What the cache has from
// earlier runs is not done again, except for the timings.
func Run(ctx context.Context, photos *Photos, recipes []*Recipe, o Options) ([]*Result, error) {
	c := &comparison{Options: o, photos: photos}
	c.trainingStamp, c.setsStamp = photos.stamps()
	results := make([]*Result, len(recipes))
	for _, group := range groupBy(recipes, featuresKey) {
		features, err := c.Cache.openFeatures(ctx, group[0].settings)
		if err != nil {
			return nil, err
		}
		group = slices.Concat(groupBy(group, (*recipe.Recipe).FullVectorKey)...)
		if err := c.trainMissing(ctx, features, group); err != nil {
			return nil, err
		}
		for _, r := range group {
			if results[slices.Index(recipes, r)], err = c.measure(ctx, features, r); err != nil {
				return nil, fmt.Errorf("%s: %w", r.Name, err)
			}
		}
	}
	return results, nil
}

// featuresKey is equal for recipes that extract the same features.
func featuresKey(r *recipe.Recipe) (key string) {
	for _, detector := range r.Detectors() {
		key += r.FeaturesKey(detector)
	}
	return key
}

// groupBy gathers the recipes with equal keys, in order of first appearance.
func groupBy(recipes []*Recipe, key func(*recipe.Recipe) string) (groups [][]*Recipe) {
	places := map[string]int{}
	for _, r := range recipes {
		k := key(r.settings)
		if _, known := places[k]; !known {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], r)
	}
	return groups
}

func (c *comparison) modelName(features *recipeCache, r *Recipe) string {
	return digest(features.name, c.trainingStamp, r.settings.String()) + ".model"
}

// trainMissing puts in the cache each model that is not there.
func (c *comparison) trainMissing(ctx context.Context, features *recipeCache, group []*Recipe) error {
	var missing []*Recipe
	var recipes []*recipe.Recipe
	for _, r := range group {
		if _, _, err := c.Cache.readModel(c.modelName(features, r)); err != nil {
			missing, recipes = append(missing, r), append(recipes, r.settings)
		}
	}
	photos := make([]training.Photo, len(c.photos.Training))
	for i, name := range c.photos.Training {
		path := c.photos.trainingPath(name)
		photos[i] = training.Photo{Name: filepath.ToSlash(name), Load: func(side int) (*image.Gray, error) { return c.decoded.load(path, side) }}
	}
	o := training.Options{
		Cache:    features,
		Progress: func(stage string, done, total int) { c.Progress(missing[0].Name+": "+stage, done, total) },
		Skipped:  func(name string, cause error) { c.Skipped(c.photos.trainingPath(name), cause) },
	}
	for file, err := range training.Series(ctx, photos, recipes, o) {
		if err == nil {
			err = c.Cache.write(c.modelName(features, missing[0]), file)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", missing[0].Name, err)
		}
		missing = missing[1:]
	}
	return nil
}

func (c *comparison) measure(ctx context.Context, features *recipeCache, r *Recipe) (*Result, error) {
	m, size, err := c.Cache.readModel(c.modelName(features, r))
	if err != nil {
		return nil, err
	}
	result := &Result{
		Recipe: r.Name, Settings: r.settings.String(), ModelBytes: size,
		FullDimensions: r.settings.FullDim(), Dimensions: r.settings.ShortDim(), CodeBytes: r.settings.Bytes,
	}
	name := digest(features.name, c.setsStamp, m.ID) + ".json"
	if c.Cache.readJSON(name, &result.Sets) != nil || len(result.Sets) != len(c.photos.Sets) {
		if result.Sets, err = c.scoreSets(ctx, features, r.Name, m); err != nil {
			return nil, err
		}
		if err := c.Cache.writeJSON(name, result.Sets); err != nil {
			return nil, err
		}
	}
	result.EncodeMilliseconds, err = c.timeEncoding(ctx, m)
	return result, err
}

// scoreSets scores a model on each set. A set's distractors are the other sets'
// references, and any that the user gave.
func (c *comparison) scoreSets(ctx context.Context, features *recipeCache, name string, m *model.Model) ([]Scores, error) {
	trials, scores := make([]*trial, len(c.photos.Sets)), make([]Scores, len(c.photos.Sets))
	for i, set := range c.photos.Sets {
		encodings, err := c.encode(ctx, features, name+": Encoding "+set.Name, m, set.shots(), true)
		if err != nil {
			return nil, err
		}
		if trials[i], err = newTrial(set, encodings); err != nil {
			return nil, err
		}
		scores[i] = trials[i].score(m.Quantizer)
		for _, e := range encodings {
			e.full = nil // the bulk of the memory, and done with
		}
	}
	extra, err := c.encode(ctx, features, name+": Encoding distractors", m, wholePhotos(c.photos.Distractors), false)
	if err != nil {
		return nil, err
	}
	for i, t := range trials {
		distractors := slices.Clone(extra)
		for _, other := range slices.Concat(trials[:i], trials[i+1:]) {
			distractors = append(distractors, other.references...)
		}
		scores[i].Distracted = t.distract(distractors)
	}
	return scores, nil
}
