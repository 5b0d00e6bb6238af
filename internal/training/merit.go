package training

import (
	"context"
	"image"
	"maps"
	"math"
	"math/rand/v2"
	"path"
	"slices"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/match/merit"
	"github.com/cairn/cairn/internal/match/verify"
)

const (
	// largestLandmark is the most photos in a folder that is taken to show one thing.
	largestLandmark = 100
	// Two such photos are a lesson from lessonEvidence on. With over copyInliers, one is a copy of the other.
	lessonEvidence, copyInliers = 14, 350
	// usualInliers is the size of a view whose inliers count once each. Those of a larger one came cheaper.
	usualInliers = 30
	// examplesPerCopy features of each photo are learned from its distorted copy, which is
	// so much easier than another photo that success there counts for copyWorth.
	examplesPerCopy, copyWorth = 300, 0.6

	meritSteps, meritBatch, meritRate = 16_000, 256, 0.005
)

// example is a feature, and how often it was found again, from 0 to 1.
type example struct {
	descriptor [merit.Dim]float32
	traits     [merit.Traits]float32
	found      float32
}

// sighting is all the features of a photo, with a sketch that leaves none out.
type sighting struct {
	features feature.Set
	sketch   verify.Sketch
	numbers  []int32 // of each of the sketch's points, among the features
}

// LearnMerit learns which of a model's features are found again: in other photos
// of the same folder, and in distorted copies.
func LearnMerit(ctx context.Context, photos []Photo, m *model.Model) (*merit.Network, error) {
	t := newTrainer(ctx, photos, m.Recipe, Options{})
	v, err := verify.Parse(verify.LayoutOf(m.Recipe), m.Verifier)
	if err != nil {
		return nil, err
	}
	folders := map[string][]int{}
	for i, p := range photos {
		folders[path.Dir(p.Name)] = append(folders[path.Dir(p.Name)], i)
	}
	var fromPhotos, fromCopies []example
	e, d := t.newExtractors()[0], v.NewDescriber()
	for _, folder := range slices.Sorted(maps.Keys(folders)) {
		var landmark []*sighting
		for _, i := range folders[folder] {
			img, err := photos[i].Load(m.Recipe.Size)
			if err != nil {
				return nil, err
			}
			s, err := t.sight(e, d, img)
			if err != nil {
				return nil, err
			}
			random := t.random(pairStream, i)
			twice := distort(distort(img, randomViewpoint(random, false), random), randomViewpoint(random, false), random)
			copied, err := t.sight(e, d, twice)
			if err != nil {
				return nil, err
			}
			fromCopies = append(fromCopies, s.foundInCopy(copied, random)...)
			if len(folders[folder]) <= largestLandmark {
				landmark = append(landmark, s)
			}
		}
		for _, s := range landmark {
			fromPhotos = append(fromPhotos, s.foundIn(landmark)...)
		}
	}
	if len(fromPhotos) == 0 || len(fromCopies) == 0 {
		return nil, ErrTooFewPhotos
	}
	return fitMerit(v.Layout, [2][]example{fromPhotos, fromCopies}, meritSteps, t.random(bitStream, 0)), nil
}

func (t *trainer) sight(e *pipeline.Extractor, d *verify.Describer, img *image.Gray) (*sighting, error) {
	sets, err := e.Extract(t.ctx, img)
	if err != nil {
		return nil, err
	}
	s := &sighting{features: sets[0]}
	s.features.Points, s.features.Descriptors = slices.Clone(sets[0].Points), slices.Clone(sets[0].Descriptors)
	s.sketch = *d.WholeSketch(&s.features)
	s.sketch.Points, s.sketch.Bits, s.numbers = slices.Clone(s.sketch.Points), slices.Clone(s.sketch.Bits), slices.Clone(d.Chosen())
	return s, nil
}

// examples returns one for each of the sketch's points.
func (s *sighting) examples() []example {
	examples, traits := make([]example, len(s.numbers)), merit.AppendTraits(nil, &s.features)
	for i, number := range s.numbers {
		copy(examples[i].descriptor[:], s.features.Descriptor(int(number)))
		copy(examples[i].traits[:], traits[int(number)*merit.Traits:])
	}
	return examples
}

// foundIn returns the photo's features with how often each is an inlier in the other photos that show it, or nil if none does.
func (s *sighting) foundIn(others []*sighting) []example {
	var checker verify.Checker
	examples, lessons := s.examples(), 0
	for _, other := range others {
		view := checker.Check(&s.sketch, &other.sketch)
		if other == s || view.Evidence < lessonEvidence || len(view.Inliers) > copyInliers {
			continue
		}
		lessons++
		for _, inlier := range view.Inliers {
			examples[inlier.Query].found += kernel.Sqrt(usualInliers / float32(len(view.Inliers)))
		}
	}
	if lessons == 0 {
		return nil
	}
	for i := range examples {
		examples[i].found = min(1, 3*examples[i].found/float32(lessons))
	}
	return examples
}

// foundInCopy returns some of the features that a distorted copy shows, with whether each is an inlier there.
func (s *sighting) foundInCopy(copied *sighting, random *rand.Rand) (shown []example) {
	view := new(verify.Checker).Check(&s.sketch, &copied.sketch)
	if view.Evidence < lessonEvidence {
		return nil
	}
	examples := s.examples()
	for _, inlier := range view.Inliers {
		examples[inlier.Query].found = copyWorth
	}
	outside, _ := view.Outside(&s.sketch)
	for _, i := range random.Perm(len(examples)) {
		if len(shown) < examplesPerCopy && !outside(i) {
			shown = append(shown, examples[i])
		}
	}
	return shown
}

// fitMerit is logistic regression through a hidden layer, by gradient descent. It draws
// equally on both sources, and turns and mirrors each example at random.
func fitMerit(l verify.Layout, sources [2][]example, steps int, random *rand.Rand) *merit.Network {
	const inputs = merit.Dim + merit.Traits
	n := new(merit.Network)
	copy(n.In[:], gaussianMatrix(inputs, merit.Hidden, random).data)
	copy(n.Out[:], gaussianMatrix(1, merit.Hidden, random).data)
	kernel.Scale(n.Out[:], 0.1)
	in, out := newAdam(n.In[:]), newAdam(n.Out[:])
	descriptors, traits := newMatrix(meritBatch, merit.Dim), newMatrix(meritBatch, merit.Traits)
	hidden, found := newMatrix(meritBatch, merit.Hidden), make([]float32, meritBatch)
	for step := range steps {
		for i := range meritBatch {
			e := &sources[i%2][random.IntN(len(sources[i%2]))]
			varyDescriptor(l, descriptors.row(i), e.descriptor, random.IntN(8))
			copy(traits.row(i), e.traits[:])
			found[i] = e.found
		}
		n.Activate(hidden.data, descriptors.data, traits.data)
		var byOut [merit.Hidden]float32
		for i := range meritBatch { // each row of hidden becomes the slope by its units' sums
			row := hidden.row(i)
			excess := float32(1/(1+math.Exp(-float64(kernel.Dot(row, n.Out[:]))))) - found[i]
			kernel.AddScaled(byOut[:], excess, row)
			for unit, value := range row {
				if value > 0 {
					row[unit] = excess * n.Out[unit]
				}
			}
		}
		rate := meritRate * (1 - float32(step)/float32(steps))
		in.step(n.In[:], slices.Concat(product(descriptors.transposed(), hidden).data, product(traits.transposed(), hidden).data), 6*rate)
		out.step(n.Out[:], byOut[:], rate)
	}
	return n
}

// varyDescriptor writes to dst a SURF descriptor after one of the eight ways to turn and mirror its photo.
func varyDescriptor(l verify.Layout, dst []float32, descriptor [merit.Dim]float32, way int) {
	for range way / 2 {
		l.TurnDescriptor(dst, descriptor[:])
		copy(descriptor[:], dst)
	}
	copy(dst, descriptor[:])
	if way%2 == 0 {
		return
	}
	for cell := range 16 {
		mirrored := dst[4*(cell^3):][:4]
		copy(mirrored, descriptor[4*cell:])
		mirrored[0] = -mirrored[0]
	}
}
