package training

import (
	"math/rand/v2"
	"testing"

	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/match/merit"
	"github.com/cairn/cairn/internal/match/verify"
)

// No linear rule can tell these apart: a feature is found if two of its traits have the same sign.
func TestMeritLearnsARuleThatNeedsItsHiddenLayer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	examples := make([]example, 3000)
	for i := range examples {
		e := &examples[i]
		for j := range e.descriptor {
			e.descriptor[j] = float32(random.NormFloat64()) / 8
		}
		e.traits = [merit.Traits]float32{2*random.Float32() - 1, 0, 2*random.Float32() - 1, 0, 1}
		if e.traits[0]*e.traits[2] > 0 {
			e.found = 1
		}
	}
	n := fitMerit(verify.Layout{Dim: merit.Dim, Cells: verify.HaarCells}, [2][]example{examples[:1000], examples[1000:2000]}, 200, random)
	right, hidden := 0, make([]float32, merit.Hidden)
	for _, e := range examples[2000:] {
		if n.Activate(hidden, e.descriptor[:], e.traits[:]); kernel.Dot(hidden, n.Out[:]) > 0 == (e.found == 1) {
			right++
		}
	}
	if right < 850 {
		t.Errorf("it is right for %d of 1,000 new features", right)
	}
}
