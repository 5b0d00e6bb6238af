package verify

import "math"

var (
	kCrowdR  = Knob("crowdr", 32)
	kCrowdP  = Knob("crowdp", 0.5)
	kSpread  = Knob("spread", 60)
	kSpreadP = Knob("spreadp", 0.5)
	kNorm    = Knob("norm", 0)
)

func (c *Checker) evidence(members []int32) float32 {
	var sum float32
	r2 := *kCrowdR * *kCrowdR
	for _, i := range members {
		p := &c.pairs[i]
		var a, b float32
		for _, j := range members {
			q := &c.pairs[j]
			a += max(0, 1-((p.x-q.x)*(p.x-q.x)+(p.y-q.y)*(p.y-q.y))/r2)
			b += max(0, 1-((p.u-q.u)*(p.u-q.u)+(p.v-q.v)*(p.v-q.v))/r2)
		}
		sum += p.weight * float32(math.Pow(float64(max(a, b)), -float64(*kCrowdP)))
	}
	m := momentsOf(c.pairs, members)
	xx, xy, yy := m.xx/m.weight, m.xy/m.weight, m.yy/m.weight
	narrow := math.Sqrt(max(0, float64(xx+yy)/2-math.Hypot(float64(xx-yy)/2, float64(xy))))
	sum *= float32(math.Pow(min(1, narrow/float64(*kSpread)), float64(*kSpreadP)))
	return sum * float32(math.Pow(300/float64(len(c.pairs)+30), float64(*kNorm)))
}
