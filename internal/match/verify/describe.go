package verify

import (
	"image"
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/match/merit"
	"github.com/cairn/cairn/internal/match/tuning"
)

// ReferenceSize is the most bytes in a reference's sketch. With its code,
// signature and landmark, a reference stays within 16,000.
const ReferenceSize = 14500

// Describer makes signatures and sketches. It reuses its memory, so it is not
// for concurrent use.
type Describer struct {
	verifier *Verifier

	sketch    Sketch
	judge     merit.Judge
	ranks     []int32
	chosen    []int32
	ordered   []int32
	block     []float32 // blockRows × Dim
	projected []float32 // blockRows × DescriptorBits
	spread    []float32
	flips     []float32 // ±1
	rebuilt   feature.Set
}

// blockRows descriptors are projected at a time, which keeps them in the nearest cache.
const blockRows = 48

// NewDescriber returns a describer for the verifier's model.
func (v *Verifier) NewDescriber() *Describer {
	return &Describer{
		verifier:  v,
		block:     make([]float32, blockRows*v.Layout.Dim),
		projected: make([]float32, blockRows*DescriptorBits),
	}
}

// Sketch returns the best features that fit in size bytes once marshalled. They
// were found in the frame of the user's photo. The result lasts until the next call.
func (d *Describer) Sketch(features *feature.Set, frame image.Rectangle, size int) *Sketch {
	d.rank(features)
	return d.sketchRanked(features, frame, d.capacity(size))
}

// WholeSketch is Sketch with every feature, which may be more than Unmarshal accepts.
func (d *Describer) WholeSketch(features *feature.Set) *Sketch {
	d.rank(features)
	return d.sketchRanked(features, image.Rect(0, 0, features.Width, features.Height), len(features.Points))
}

// capacity returns how many features fit in size bytes.
func (d *Describer) capacity(size int) int {
	return max(0, min(size, MaxSketchSize)-headerSize) / featureSize(d.verifier.Layout.Oriented)
}

// FairSketch is Sketch with a few features for each part of the photo, so that print or
// foliage cannot take them all, and a matcher can tell a part that differs from one that is blank.
// It chooses by package merit, where that knows the model's features.
func (d *Describer) FairSketch(features *feature.Set, frame image.Rectangle, size int) *Sketch {
	if d.verifier.Layout.Judged {
		d.rankByOdds(features)
	} else {
		d.rank(features)
	}
	var best [tuning.FairGrid * tuning.FairGrid][MaxSketchSize/tuning.FairBytes + 1]*int32
	places := min(size, MaxSketchSize)/tuning.FairBytes + 1
	for i, p := range features.Points {
		cell := &best[step(p.Y/float32(features.Height)*tuning.FairGrid, tuning.FairGrid)*tuning.FairGrid+step(p.X/float32(features.Width)*tuning.FairGrid, tuning.FairGrid)]
		for place, rank := 0, &d.ranks[i]; place < places && rank != nil; place++ {
			if cell[place] == nil || *rank < *cell[place] {
				cell[place], rank = rank, cell[place]
			}
		}
	}
	for _, cell := range best {
		for _, rank := range cell {
			if rank != nil {
				*rank = max(0, *rank-tuning.FairBonus*ranksPerMerit)
			}
		}
	}
	return d.sketchRanked(features, frame, d.capacity(size))
}

func (d *Describer) sketchRanked(features *feature.Set, frame image.Rectangle, count int) *Sketch {
	s := &d.sketch
	s.Frame, s.Oriented, s.Region = frame, d.verifier.Layout.Oriented, nil
	d.choose(features, count)

	width, height := s.Size()
	unitX, unitY := width/float32(features.Width), height/float32(features.Height)
	s.Points = kernel.Resized(s.Points, len(d.ordered))
	for i, number := range d.ordered {
		p := &features.Points[number]
		s.Points[i] = Point{X: p.X * unitX, Y: p.Y * unitY, Level: kernel.Log2(p.Scale * unitX), Angle: p.Angle}
	}
	s.Bits = kernel.Resized(s.Bits, len(d.ordered)*DescriptorSize)
	for first := 0; first < len(d.ordered); first += blockRows {
		d.project(s.Bits[first*DescriptorSize:], features, d.ordered[first:min(first+blockRows, len(d.ordered))])
	}
	return s
}

// Chosen returns the number, among the features, of each point of the last sketch.
func (d *Describer) Chosen() []int32 { return d.ordered }

const ranksPerMerit = 64

// rank puts in d.ranks a number for each feature: the lower, the stronger and larger it is.
func (d *Describer) rank(features *feature.Set) {
	d.ranks = kernel.Resized(d.ranks, len(features.Points))
	for i := range features.Points {
		p := &features.Points[i]
		d.ranks[i] = rankOf(features, p, kernel.Log2(p.Response+1e-3)+tuning.ScaleMerit*kernel.Log2(p.Scale))
	}
}

// rankByOdds is rank, mostly by the learned odds that a feature is found again.
func (d *Describer) rankByOdds(features *feature.Set) {
	d.ranks = kernel.Resized(d.ranks, len(features.Points))
	for i, odds := range d.judge.LogOdds(merit.Upright(), features) {
		p := &features.Points[i]
		d.ranks[i] = rankOf(features, p, tuning.OddsMerit*odds+tuning.JudgedStrengthMerit*kernel.Log2(p.Response+1e-3)+tuning.JudgedScaleMerit*kernel.Log2(p.Scale))
	}
}

func rankOf(features *feature.Set, p *feature.Point, merit float32) int32 {
	offCentre := squared(2*p.X/float32(features.Width)-1, 2*p.Y/float32(features.Height)-1)
	return int32(step(Excluded/2-ranksPerMerit*(merit-tuning.CentreMerit*offCentre), Excluded))
}

// choose puts in d.ordered the n features of the lowest ranks, dark ones first.
func (d *Describer) choose(features *feature.Set, n int) {
	d.chosen = Smallest(d.chosen[:0], d.ranks, n)
	d.ordered = d.ordered[:0]
	for _, bright := range [2]bool{false, true} {
		d.sketch.Dark = len(d.ordered)
		for _, number := range d.chosen {
			if features.Points[number].Bright == bright {
				d.ordered = append(d.ordered, number)
			}
		}
	}
}

func (d *Describer) project(dst []byte, features *feature.Set, numbers []int32) {
	v, rows := d.verifier, len(numbers)
	block, projected := d.block[:rows*features.Dim], d.projected[:rows*DescriptorBits]
	for i, number := range numbers {
		copy(block[i*features.Dim:], features.Descriptor(int(number)))
		copy(projected[i*DescriptorBits:], v.Offsets)
	}
	kernel.MulAdd(projected, block, v.Projection, rows, features.Dim, DescriptorBits)
	packSigns(dst[:rows*DescriptorSize], projected)
}

// Rebuild estimates the features behind those of a sketch's points that keep
// accepts, or all if it is nil. From them a matcher can make the code and the
// signature of another turn or a part of the photo, without asking again. The
// result lasts until the next call.
func (d *Describer) Rebuild(s *Sketch, keep func(i int) bool) *feature.Set {
	v, set := d.verifier, &d.rebuilt
	width, height := s.Size()
	set.Width, set.Height, set.Dim = max(1, int(width)), max(1, int(height)), v.Layout.Dim
	set.Points, set.Descriptors = set.Points[:0], kernel.Resized(set.Descriptors, len(s.Points)*set.Dim)
	rows := 0
	for i, p := range s.Points {
		if keep != nil && !keep(i) {
			continue
		}
		copy(set.Descriptor(len(set.Points)), v.Mean)
		scale := float32(math.Exp2(float64(p.Level)))
		set.Points = append(set.Points, feature.Point{X: p.X, Y: p.Y, Scale: scale, Response: 1, Bright: i >= s.Dark})
		for j, b := range s.Bits[i*DescriptorSize:][:DescriptorSize] {
			copy(d.projected[rows*DescriptorBits+8*j:], signsOfByte[b][:])
		}
		if rows++; rows == blockRows {
			d.decodeLast(rows)
			rows = 0
		}
	}
	d.decodeLast(rows)
	set.Descriptors = set.Descriptors[:len(set.Points)*set.Dim]
	return set
}

// decodeLast finishes the last rebuilt descriptors from the signs in d.projected.
func (d *Describer) decodeLast(rows int) {
	set := &d.rebuilt
	first := len(set.Points) - rows
	kernel.MulAdd(set.Descriptors[first*set.Dim:][:rows*set.Dim], d.projected[:rows*DescriptorBits], d.verifier.Decoder, rows, DescriptorBits, set.Dim)
	for i := range rows {
		kernel.Normalize(set.Descriptor(first + i))
	}
}

var signsOfByte = func() (signs [256][8]float32) {
	for b := range signs {
		for j := range 8 {
			signs[b][j] = float32(b>>j&1*2 - 1)
		}
	}
	return signs
}()
