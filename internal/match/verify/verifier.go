package verify

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

const (
	// DescriptorSize is the bytes in a sketch's descriptor.
	DescriptorSize = 8
	// DescriptorBits is the same in bits.
	DescriptorBits = 8 * DescriptorSize
)

const (
	sectionVersion = 1
	// defaultThreshold suits the seeded projection, and errs on the strict side.
	defaultThreshold = 9
)

// Verifier is the learned part of verified mode. It is safe for concurrent use.
type Verifier struct {
	Layout Layout
	// Threshold is the evidence from which a landmark is recognised.
	Threshold float32
	// Projection is Dim × DescriptorBits. Bit j of a descriptor d is set if
	// d·column j + Offsets[j] is positive. If the layout turns, they must be tied: see TieTurns.
	Projection []float32
	Offsets    []float32
	// Decoder is DescriptorBits × Dim. Mean plus its rows, each times ±1 for
	// its bit, is an estimate of the descriptor.
	Decoder []float32
	Mean    []float32
	// SpreadDrift and ShortDrift are what vectors made from rebuilt features have
	// in common: the means of their Spread and of their short vectors. ShortDrift
	// is empty if there is none, or if the short vector is too long to be worth it.
	SpreadDrift, ShortDrift []float32
}

// Seeded returns a verifier that has learned nothing: its bits are random
// tests of the descriptor's shape.
func Seeded(l Layout) *Verifier {
	v := blank(l)
	v.Threshold = defaultThreshold
	// Magnitudes and histograms are positive, so they have a mean that tells nothing.
	for i := range v.Mean {
		if l.Cells != HaarCells || i%4 >= 2 {
			v.Mean[i] = 1
		}
	}
	kernel.Normalize(v.Mean)
	random := rand.NewPCG(0x636169726e, uint64(l.Dim))
	columns := make([]float32, DescriptorBits*l.Dim)
	for j := range DescriptorBits {
		column := columns[j*l.Dim:][:l.Dim]
		for i := range column {
			column[i] = float32(random.Uint64()>>48)/(1<<15) - 1
		}
		kernel.AddScaled(column, -kernel.Dot(column, v.Mean), v.Mean)
		kernel.Normalize(column)
	}
	v.Projection = kernel.Transpose(columns, DescriptorBits, l.Dim)
	v.TieTurns()
	v.Decoder = kernel.Transpose(v.Projection, l.Dim, DescriptorBits)
	kernel.Scale(v.Decoder, 0.5/kernel.Sqrt(float32(DescriptorBits)))
	kernel.Scale(v.Mean, 0.75)
	return v
}

func blank(l Layout) *Verifier {
	return &Verifier{
		Layout:      l,
		Projection:  make([]float32, l.Dim*DescriptorBits),
		Offsets:     make([]float32, DescriptorBits),
		Decoder:     make([]float32, DescriptorBits*l.Dim),
		Mean:        make([]float32, l.Dim),
		SpreadDrift: make([]float32, signatureBits),
	}
}

// TieTurns makes bit 4g+t the test of bit 4g on the descriptor after t quarter
// turns, which Sketch.Turned relies on. It does nothing if the layout has no turns.
func (v *Verifier) TieTurns() {
	if !v.Layout.Turns() {
		return
	}
	dim := v.Layout.Dim
	columns := kernel.Transpose(v.Projection, dim, DescriptorBits)
	for first := 0; first < DescriptorBits; first += 4 {
		// Testing a turned descriptor is testing with a column turned the other way.
		from := first
		for j := first + 3; j > first; j-- {
			v.Layout.TurnDescriptor(columns[j*dim:][:dim], columns[from*dim:][:dim])
			v.Offsets[j], from = v.Offsets[first], j
		}
	}
	v.Projection = kernel.Transpose(columns, DescriptorBits, dim)
}

// sectionHeader starts a model's verifier section. The arrays follow, as
// little-endian float32.
type sectionHeader struct {
	Version, Dim, Bits, ShortDim uint16
	Threshold                    float32
}

func (v *Verifier) arrays() [][]float32 {
	return [][]float32{v.Projection, v.Offsets, v.Decoder, v.Mean, v.SpreadDrift, v.ShortDrift}
}

// Marshal returns the verifier as a model's section.
func (v *Verifier) Marshal() []byte {
	header := sectionHeader{sectionVersion, uint16(v.Layout.Dim), DescriptorBits, uint16(len(v.ShortDrift)), v.Threshold}
	data, _ := binary.Append(nil, binary.LittleEndian, header) // fails only for types of no fixed size
	for _, array := range v.arrays() {
		data, _ = binary.Append(data, binary.LittleEndian, array)
	}
	return data
}

// Parse reads a model's verifier section. An empty one gives Seeded.
func Parse(l Layout, section []byte) (*Verifier, error) {
	if len(section) == 0 {
		return Seeded(l), nil
	}
	r := bytes.NewReader(section)
	var h sectionHeader
	switch err := binary.Read(r, binary.LittleEndian, &h); {
	case err != nil:
		return nil, errors.New("the verifier is cut short")
	case h.Version != sectionVersion:
		return nil, fmt.Errorf("the verifier is version %d, but this program reads version %d", h.Version, sectionVersion)
	case int(h.Dim) != l.Dim || int(h.Bits) != DescriptorBits:
		return nil, fmt.Errorf("the verifier turns %d numbers into %d bits, not %d into %d", h.Dim, h.Bits, l.Dim, DescriptorBits)
	case h.ShortDim != 0 && int(h.ShortDim) != l.ShortDim:
		return nil, fmt.Errorf("the verifier is for short vectors of %d numbers, not %d", h.ShortDim, l.ShortDim)
	case !(h.Threshold > 0) || !finite(h.Threshold):
		return nil, fmt.Errorf("the verifier's threshold %v is not a positive number", h.Threshold)
	}
	v := blank(l)
	v.Threshold, v.ShortDrift = h.Threshold, make([]float32, h.ShortDim)
	for _, array := range v.arrays() {
		if err := binary.Read(r, binary.LittleEndian, array); err != nil {
			return nil, errors.New("the verifier is cut short")
		}
		if !finite(array...) {
			return nil, errors.New("the verifier holds a number that is not finite")
		}
	}
	if r.Len() > 0 {
		return nil, fmt.Errorf("the verifier has %d bytes too many", r.Len())
	}
	return v, nil
}

func finite(values ...float32) bool {
	for _, value := range values {
		if !(abs(value) <= math.MaxFloat32) {
			return false
		}
	}
	return true
}

// Read unmarshals a sketch into s, and checks that the verifier's model could have made it.
func (v *Verifier) Read(s *Sketch, data []byte) error {
	if err := s.Unmarshal(data); err != nil {
		return err
	}
	if s.Oriented != v.Layout.Oriented {
		return fmt.Errorf("%w: one of it and the model has oriented features, the other upright; was it made with another model?", ErrBadSketch)
	}
	return nil
}
