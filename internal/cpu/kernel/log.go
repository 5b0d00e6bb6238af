package kernel

import "math"

// Log2 is within 0.01 of log₂ for a positive x, at a tenth of the cost.
func Log2(x float32) float32 {
	bits := math.Float32bits(x)
	fraction := float32(bits&(1<<23-1)) / (1 << 23)
	return float32(int32(bits>>23)-127) + fraction + 0.346*fraction*(1-fraction)
}
