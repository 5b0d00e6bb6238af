package kernel

import (
	"math"
	"testing"
)

func TestLog2IsWithinItsBound(t *testing.T) {
	for x := float32(1e-6); x < 1e9; x *= 1.013 {
		if got := Log2(x); math.Abs(float64(got)-math.Log2(float64(x))) > 0.01 {
			t.Fatalf("Log2(%v) = %v", x, got)
		}
	}
}
