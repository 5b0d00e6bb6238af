package kernel

import (
	"math"
	"sync"
)

const leadingBits = 9 // of a mantissa, by which its power is looked up

// powerTable raises floats to one exponent, several times faster than math.Exp and
// math.Log. A float is 2ᵉ · lead · (1 + r), where r is under 2⁻⁹. The powers of the first
// two are looked up, and a cubic gives the third's to 12 digits.
type powerTable struct {
	ofExponent [256]float64
	leads      [1 << leadingBits]struct{ power, unit float64 } // unit is the r of a mantissa's last bit
	series     [3]float64
}

var powerTables struct {
	sync.Mutex
	byExponent map[float64]*powerTable
}

func powerTableFor(exponent float64) *powerTable {
	const mostTables = 64
	powerTables.Lock()
	defer powerTables.Unlock()
	if t := powerTables.byExponent[exponent]; t != nil {
		return t
	}
	if powerTables.byExponent == nil || len(powerTables.byExponent) == mostTables {
		powerTables.byExponent = map[float64]*powerTable{}
	}
	t := &powerTable{series: [3]float64{exponent, exponent * (exponent - 1) / 2, exponent * (exponent - 1) * (exponent - 2) / 6}}
	for e := 1; e < 255; e++ {
		t.ofExponent[e] = math.Exp2(float64(e-127) * exponent)
	}
	for i := range t.leads {
		lead := 1 + float64(i)/(1<<leadingBits)
		t.leads[i].power, t.leads[i].unit = math.Pow(lead, exponent), 1/lead/(1<<23)
	}
	powerTables.byExponent[exponent] = t
	return t
}

// tabledPower is Power for any exponent from 0 to 1. It takes what is too small
// for a normal float, or not finite, as zero.
func tabledPower(x []float32, exponent float64) {
	const signBit, restBits = 1 << 31, 23 - leadingBits
	t := powerTableFor(exponent)
	for i, v := range x {
		bits := math.Float32bits(v)
		lead := &t.leads[bits>>restBits%(1<<leadingBits)]
		r := float64(bits%(1<<restBits)) * lead.unit
		power := t.ofExponent[uint8(bits>>23)] * lead.power * (1 + r*(t.series[0]+r*(t.series[1]+r*t.series[2])))
		x[i] = math.Float32frombits(math.Float32bits(float32(power)) | bits&signBit)
	}
}
