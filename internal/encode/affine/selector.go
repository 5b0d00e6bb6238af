package affine

import (
	"cmp"
	"math"
	"slices"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

// Selector chooses which frames to describe.
type Selector struct {
	// Cap is the most frames to keep, or 0 for all.
	Cap int
	// PerScale shares the cap equally among half octaves of scale. Otherwise the strongest are kept.
	PerScale bool

	claims []claim
}

// claim is a frame's place in the queue for the cap.
type claim struct{ frame, rank int }

// Select drops the frames that reach outside an image, and then those over the cap.
// It keeps their order, and overwrites frames.
func (s *Selector) Select(frames []Frame, width, height int) []Frame {
	frames = slices.DeleteFunc(frames, func(f Frame) bool { return !f.within(width, height) })
	if s.Cap == 0 || len(frames) <= s.Cap {
		return frames
	}
	s.claims = kernel.Resized(s.claims, len(frames))
	for i := range s.claims {
		s.claims[i] = claim{frame: i}
	}
	best := func(a, b claim) int {
		return cmp.Or(a.rank-b.rank, cmp.Compare(frames[b.frame].Response, frames[a.frame].Response), a.frame-b.frame)
	}
	slices.SortFunc(s.claims, best)
	if s.PerScale {
		var counts [32]int
		for i, c := range s.claims {
			_, exponent := math.Frexp(float64(frames[c.frame].Scale * frames[c.frame].Scale))
			count := &counts[min(max(exponent, 0), len(counts)-1)]
			s.claims[i].rank = *count
			*count++
		}
		slices.SortFunc(s.claims, best)
	}
	kept := s.claims[:s.Cap]
	slices.SortFunc(kept, func(a, b claim) int { return a.frame - b.frame })
	for i, c := range kept {
		frames[i] = frames[c.frame]
	}
	return frames[:s.Cap]
}

// within reports whether the frame's usual measurement region lies in an image.
func (f *Frame) within(width, height int) bool {
	across := Reach * f.Scale * f.Shape.XU
	down := Reach * f.Scale * kernel.Sqrt(f.Shape.YU*f.Shape.YU+f.Shape.YV*f.Shape.YV)
	return f.X >= across && f.Y >= down && f.X+across <= float32(width) && f.Y+down <= float32(height)
}
