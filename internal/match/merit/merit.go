// Package merit predicts which features of a photo will be found again in another
// photo of the same thing, so that a sketch can spend its bytes on those. Strength
// alone picks foliage and glints, and passes over a doorway in the shade.
//
// The prediction is a small neural network's. It is no part of a model, since
// sketches can be compared whichever features they hold. To learn it again:
//
//	go run ./internal/training/learnmerit models/landmarks.model PHOTOS/train internal/match/merit/upright.weights
package merit

import (
	_ "embed" // for the weights
	"encoding/binary"
	"math"
	"sync"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/feature"
)

const (
	// Region is the size at which the descriptors that it learned from were taken.
	Region = 0.7
	// Dim is their length.
	Dim = 64
	// Traits is how many numbers besides the descriptor say what a feature is like. See AppendTraits.
	Traits = 5
	// Hidden is the number of units in the one hidden layer.
	Hidden = 32
)

// Network is a perceptron with rectified hidden units. Its file is these numbers, as little-endian float32.
type Network struct {
	// In is (Dim + Traits) × Hidden.
	In  [(Dim + Traits) * Hidden]float32
	Out [Hidden]float32
}

//go:embed upright.weights
var uprightWeights []byte

// Upright returns the network for upright SURF features, which must not be changed.
var Upright = sync.OnceValue(func() *Network {
	n := new(Network)
	if _, err := binary.Decode(uprightWeights, binary.LittleEndian, n); err != nil {
		panic("merit: the program's own weights are corrupt: " + err.Error())
	}
	return n
})

// Marshal returns the network's file.
func (n *Network) Marshal() []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, n) // fails only for types of no fixed size
	return data
}

// AppendTraits appends a row for each feature: its strength beside the others', its strength
// itself, its scale, its room to the photo's edge, and a constant. Each is within about ±1.
func AppendTraits(dst []float32, set *feature.Set) []float32 {
	const enoughRoom = 10 // scales, beyond which a descriptor sees nothing
	var mean float32
	for i := range set.Points {
		mean += kernel.Log2(set.Points[i].Response + 1e-3)
	}
	mean /= float32(len(set.Points))
	width, height := float32(set.Width), float32(set.Height)
	for i := range set.Points {
		p := &set.Points[i]
		strength := kernel.Log2(p.Response + 1e-3)
		room := min(p.X, p.Y, width-p.X, height-p.Y, enoughRoom*p.Scale) / p.Scale
		dst = append(dst, (strength-mean)/6, strength/15-0.3, kernel.Log2(p.Scale)/3-0.9, room/(2*enoughRoom)-0.5, 1)
	}
	return dst
}

// Activate sets hidden (rows × Hidden) from descriptors (rows × Dim) and their traits (rows × Traits).
func (n *Network) Activate(hidden, descriptors, traits []float32) {
	rows := len(hidden) / Hidden
	kernel.MatMul(hidden, descriptors, n.In[:Dim*Hidden], rows, Dim, Hidden)
	kernel.MulAdd(hidden, traits, n.In[Dim*Hidden:], rows, Traits, Hidden)
	for i, value := range hidden { // max(value, 0), without a branch
		bits := math.Float32bits(value)
		hidden[i] = math.Float32frombits(bits &^ uint32(int32(bits)>>31))
	}
}

// Judge applies a network. The zero value is ready, and reuses its memory. It is not for concurrent use.
type Judge struct {
	traits, odds []float32
	hidden       [blockRows * Hidden]float32
}

// blockRows features are judged at a time, which keeps them in the nearest cache.
const blockRows = 64

// LogOdds returns, for each feature, the log odds that it is found again, less a
// constant. The result lasts until the next call.
func (j *Judge) LogOdds(n *Network, set *feature.Set) []float32 {
	j.traits, j.odds = AppendTraits(j.traits[:0], set), kernel.Resized(j.odds, len(set.Points))
	for first := 0; first < len(j.odds); first += blockRows {
		rows := min(blockRows, len(j.odds)-first)
		n.Activate(j.hidden[:rows*Hidden], set.Descriptors[first*Dim:], j.traits[first*Traits:])
		for i := range rows {
			j.odds[first+i] = kernel.Dot(n.Out[:], j.hidden[i*Hidden:])
		}
	}
	return j.odds
}
