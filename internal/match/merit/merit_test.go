package merit

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/cairn/cairn/internal/encode/feature"
)

func TestTheWeightsAreWhatMarshalWrites(t *testing.T) {
	if !bytes.Equal(Upright().Marshal(), uprightWeights) || *Upright() == (Network{}) {
		t.Error("the file is not a learned network")
	}
}

func TestLogOddsAreThoseOfThePlainLoop(t *testing.T) {
	random, n := rand.New(rand.NewPCG(1, 1)), Upright()
	var judge Judge
	for _, count := range []int{2*blockRows + 1, 0, 1, blockRows} {
		set := &feature.Set{Width: 640, Height: 480, Dim: Dim}
		for range count {
			set.Points = append(set.Points, feature.Point{X: 640 * random.Float32(), Y: 480 * random.Float32(), Scale: 1 + 20*random.Float32(), Response: 500 * random.Float32()})
		}
		for range count * Dim {
			set.Descriptors = append(set.Descriptors, float32(random.NormFloat64())/8)
		}
		odds, traits := judge.LogOdds(n, set), AppendTraits(nil, set)
		if len(odds) != count {
			t.Fatalf("got %d odds for %d features", len(odds), count)
		}
		for i, got := range odds {
			var want float32
			for unit, weight := range n.Out {
				var sum float32
				for j, input := range append(set.Descriptor(i)[:Dim:Dim], traits[i*Traits:][:Traits]...) {
					sum += input * n.In[j*Hidden+unit]
				}
				want += weight * max(sum, 0)
			}
			if !(math.Abs(float64(got-want)) < 1e-3) {
				t.Fatalf("feature %d of %d: got %v, want %v", i, count, got, want)
			}
		}
	}
}
