package training

import (
	"fmt"
	"image"
	"math/rand/v2"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/imaging/resize"
)

// viewBudget bounds the floats of all full vectors together: 2.4 GB.
const viewBudget = 600 << 20

// A training photo is seen in several ways, since the projection has far more
// dimensions to learn than there are photos. An image is the photo, or a part of
// it zoomed to the working size, and perhaps its mirror image. A view is all the
// features of an image, or those within a window.
func (t *trainer) imagesPerPhoto() int {
	if t.recipe.Mirror {
		return 2 * (1 + t.recipe.Zooms)
	}
	return 1 + t.recipe.Zooms
}

func (t *trainer) viewsPerPhoto() int { return t.imagesPerPhoto() * (1 + t.recipe.Windows) }

// describeViews computes the full vectors that the projection and the quantizer
// learn from. Past the budget it takes fewer views of each photo, then fewer photos.
func (t *trainer) describeViews() error {
	rows := min(len(t.photos)*t.viewsPerPhoto(), viewBudget/t.recipe.FullDim())
	photos := min(len(t.photos), rows)
	each := rows / photos
	t.views = newMatrix(photos*each, t.recipe.FullDim())
	viewers := make([]viewer, t.workers)
	for i, extractor := range t.newExtractors() {
		viewers[i] = viewer{trainer: t, extractor: extractor, bundle: pipeline.NewBundle(t.model, parallel.NewTeam(1)).Cached(t.options.Cache)}
	}
	step, failures := t.stage("Describing photos", photos), make([]error, photos)
	t.each(photos, func(worker, i int) {
		defer step()
		p := t.photos[int64(i)*int64(len(t.photos))/int64(photos)]
		if err := viewers[worker].describe(t.views.slice(i*each, (i+1)*each), p, t.random(viewStream, i)); err != nil {
			failures[i] = fmt.Errorf("%s: %w", p.Name, err)
		}
	})
	for _, err := range failures {
		if err != nil && t.ctx.Err() == nil {
			return err
		}
	}
	return t.ctx.Err()
}

// viewer is one worker's means to describe views.
type viewer struct {
	*trainer
	extractor *pipeline.Extractor
	bundle    *pipeline.Bundle
	window    []feature.Set
}

// describe fills the rows of dst with views of a photo, shared among its images.
func (v *viewer) describe(dst matrix, p Photo, random *rand.Rand) error {
	whole, err := p.Load(v.recipe.Size)
	if err != nil {
		return err
	}
	images := v.imagesPerPhoto()
	for i := range min(images, dst.rows) {
		sets, err := v.extractor.Extract(v.ctx, v.image(whole, i, random))
		if err == nil && len(sets[0].Points) < pipeline.MinFeatures {
			sets, err = v.extractor.Extract(v.ctx, whole)
		}
		for row := i; row < dst.rows && err == nil; row += images {
			view := sets
			if row > i {
				view = v.within(sets, randomWindow(image.Rect(0, 0, sets[0].Width, sets[0].Height), random))
			}
			var full []float32
			full, err = v.bundle.Aggregate(v.ctx, view)
			copy(dst.row(row), full)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *viewer) image(whole *image.Gray, i int, random *rand.Rand) *image.Gray {
	const mirrored = 2 // as an EXIF orientation
	if v.recipe.Mirror {
		if i%2 == 1 {
			whole = resize.Orient(whole, mirrored)
		}
		i /= 2
	}
	if i == 0 {
		return whole
	}
	return whole.SubImage(randomWindow(whole.Rect, random)).(*image.Gray)
}

// randomWindow returns a part of r with 40 to 80% of each side.
func randomWindow(r image.Rectangle, random *rand.Rand) image.Rectangle {
	side := func(length int) (from, to int) {
		part := max(int(float64(length)*(0.4+0.4*random.Float64())), 1)
		from = random.IntN(length - part + 1)
		return from, from + part
	}
	left, right := side(r.Dx())
	top, bottom := side(r.Dy())
	return image.Rect(left, top, right, bottom).Add(r.Min)
}

// within returns the features in a window, as if it were the image; or all, if it has too few.
func (v *viewer) within(sets []feature.Set, window image.Rectangle) []feature.Set {
	if v.window == nil {
		v.window = make([]feature.Set, len(sets))
	}
	for region, all := range sets {
		w := &v.window[region]
		*w = feature.Set{Width: window.Dx(), Height: window.Dy(), Dim: all.Dim, Points: w.Points[:0], Descriptors: w.Descriptors[:0]}
		for i, p := range all.Points {
			if image.Pt(int(p.X), int(p.Y)).In(window) {
				p.X, p.Y = p.X-float32(window.Min.X), p.Y-float32(window.Min.Y)
				w.Points, w.Descriptors = append(w.Points, p), append(w.Descriptors, all.Descriptor(i)...)
			}
		}
	}
	if len(v.window[0].Points) < pipeline.MinFeatures {
		return sets
	}
	return v.window
}
