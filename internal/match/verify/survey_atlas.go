package verify

import (
	"encoding/binary"
	"math/bits"

	"github.com/cairn/cairn/internal/cpu/hamming"
	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/tuning"
)

const bucketsPerSide = 16

// atlas has a sketch's features in order of place: the dark ones and then the bright, each by rows of buckets.
type atlas struct {
	spots  []spot
	starts [2*bucketsPerSide*bucketsPerSide + 2]int32 // of each bucket, in spots
}

type spot struct {
	x, y, level float32
	feature     int32
	descriptor  uint64
}

func bucketOf(x float32) int { return step(x*bucketsPerSide/Side, bucketsPerSide) }

// firstRowOf returns the row of buckets at which those of a feature's kind begin.
func firstRowOf(s *Sketch, feature int) int {
	if feature < s.Dark {
		return 0
	}
	return bucketsPerSide
}

func (a *atlas) fill(s *Sketch) {
	bucket := func(i int) int {
		return (firstRowOf(s, i)+bucketOf(s.Points[i].Y))*bucketsPerSide + bucketOf(s.Points[i].X)
	}
	clear(a.starts[:])
	for i := range s.Points { // a counting sort
		a.starts[bucket(i)+2]++
	}
	for b := 2; b < len(a.starts); b++ {
		a.starts[b] += a.starts[b-1]
	}
	a.spots = kernel.Resized(a.spots, len(s.Points))
	for i, p := range s.Points {
		at := &a.starts[bucket(i)+1]
		a.spots[*at] = spot{p.X, p.Y, p.Level, int32(i), binary.LittleEndian.Uint64(s.Bits[i*DescriptorSize:])}
		*at++
	}
}

// coincide fills s.distances and s.shown.
func (s *Surveyor) coincide(v *View, query, reference *Sketch) {
	s.atlas.fill(query)
	s.distances = kernel.Resized(s.distances, len(query.Points))
	for i := range s.distances {
		s.distances[i] = hamming.None
	}
	width, height := query.Size()
	s.shown = kernel.Resized(s.shown, len(reference.Points))
	for j, from := range reference.Points {
		x, y, _ := v.Transform.Apply(from.X, from.Y)
		m := v.Transform.local(from.X, from.Y)
		level := from.Level + kernel.Log2(m[0]*m[3]-m[1]*m[2])/2
		s.shown[j] = Box{0, 0, width, height}.Contains(x, y) && level > tuning.LeastLevel && level < tuning.GreatestLevel
		if !s.shown[j] {
			continue
		}
		reach := tuning.CoincideReach + tuning.CoincideScales*exp2(level)
		own, first := binary.LittleEndian.Uint64(reference.Bits[j*DescriptorSize:]), firstRowOf(reference, j)
		left, right, bottom := bucketOf(x-reach), bucketOf(x+reach), first+bucketOf(y+reach)
		for row := first + bucketOf(y-reach); row <= bottom; row++ {
			starts := s.atlas.starts[row*bucketsPerSide:]
			for _, p := range s.atlas.spots[starts[left]:starts[right+1]] {
				if kernel.Bit(abs(p.level-level) < tuning.CoincideZoom)&kernel.Bit(squared(p.x-x, p.y-y) < reach*reach) != 0 {
					s.distances[p.feature] = min(s.distances[p.feature], uint8(bits.OnesCount64(own^p.descriptor)))
				}
			}
		}
	}
}

// exp2 is within 1% of 2 to the power x, for x from 0 to 30.
func exp2(x float32) float32 {
	whole := int(x)
	fraction := x - float32(whole)
	return float32(int(1)<<whole) * (1 + fraction*(0.656+0.344*fraction))
}
