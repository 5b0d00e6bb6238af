package verify

import (
	"math"

	"github.com/cairn/cairn/internal/encode/recipe"
	"github.com/cairn/cairn/internal/match/merit"
)

// Cells says what each of a descriptor's 4 × 4 cells holds. They come row by row.
type Cells uint8

// The kinds of cell.
const (
	UnknownCells   Cells = iota
	HaarCells            // SURF's dx, dy, |dx| and |dy|
	DirectionCells       // SIFT's histogram of directions, from the x axis towards the y axis
)

// Layout is what a Verifier must know of a model's features.
type Layout struct {
	// Dim is the length of a descriptor.
	Dim   int
	Cells Cells
	// Oriented features turn with the photo, so they need no quarter turns.
	Oriented bool
	// ShortDim is the length of the vector that is quantised.
	ShortDim int
	// Judged is whether the features are of the kind that package merit learned from.
	Judged bool
}

// LayoutOf returns the layout of a recipe's features.
func LayoutOf(r *recipe.Recipe) Layout {
	cells := map[string]Cells{recipe.SURF: HaarCells, recipe.SIFT: DirectionCells, recipe.DenseSIFT: DirectionCells}[r.Extractor]
	judged := r.Extractor == recipe.SURF && !r.Oriented && r.Vocabularies[0].Region == merit.Region
	return Layout{Dim: r.DescriptorDim(), Cells: cells, Oriented: r.Oriented, ShortDim: r.ShortDim(), Judged: judged}
}

// Turns reports whether photos must be, and can be, tried in each quarter turn.
func (l Layout) Turns() bool { return !l.Oriented && l.Cells != UnknownCells }

// TurnDescriptor writes to dst the upright descriptor that the same feature has
// once the photo is turned clockwise by a quarter.
func (l Layout) TurnDescriptor(dst, src []float32) {
	size := len(src) / 16
	for cell := range 16 {
		row, column := cell/4, cell%4
		from, to := src[cell*size:][:size], dst[(column*4+3-row)*size:][:size]
		if l.Cells == HaarCells {
			to[0], to[1], to[2], to[3] = -from[1], from[0], from[3], from[2]
			continue
		}
		for direction, value := range from {
			to[(direction+size/4)%size] = value
		}
	}
}

// Turned returns the sketch with the descriptors that the photo would have given
// after a clockwise quarter turn. Points stay where they are, so that geometry
// still maps to the photo as it was taken.
//
// A sketch's bits come in fours: one test of the descriptor in each of its
// turns. Turning the descriptor therefore rotates each nibble.
func (s *Sketch) Turned() *Sketch {
	t := *s
	t.Turn = (s.Turn + 1) % 4
	t.Bits = make([]byte, len(s.Bits))
	for i, b := range s.Bits {
		t.Bits[i] = b>>1&0x77 | b<<3&0x88
	}
	t.Points = make([]Point, len(s.Points))
	for i, p := range s.Points {
		p.Angle -= math.Pi / 2
		t.Points[i] = p
	}
	return &t
}
