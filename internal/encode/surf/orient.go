package surf

import (
	"math"
	"math/bits"
	"sync"
)

// A feature's direction is that of the longest sum of gradients within a sector
// of 60°, over a disc of samples around it.
const (
	discRadius = 6
	discSigma  = 2.5
	discScale  = 1.4 // the samples' spacing, in scales
	directions = 48
	sector     = directions / 6
	// discSamples is the 109 within the radius, and some of no weight to make whole blocks.
	discSamples = 7 * block
)

// disc is each sample's place, in spacings from the centre, and its weight.
type disc struct{ x, y, weights [discSamples]int32 }

// discVotes is what the samples of one disc say.
type discVotes struct {
	// x and y are the disc's centre. They and the spacing have 16 fractional bits.
	x, y, spacing int32
	slopes        [discSamples]int32
	weighted      [discSamples]vector
}

// slope returns the six leading bits of y, then those of x.
func slope(x, y int32) int32 {
	shift := uint(bits.Len32(uint32(x^x>>31)|uint32(y^y>>31)|31)-5) & 31
	return y>>shift&63<<6 | x>>shift&63
}

// vector is x + y·2³², so that one addition adds both.
type vector int64

func (v vector) parts() (x, y int64) {
	x = int64(int32(v))
	return x, (int64(v) - x) >> 32
}

// compass is the tables of orientation.
type compass struct {
	disc disc
	// directions tells which of the equal directions, from the x axis, holds a slope.
	directions [1 << 12]uint8
}

var theCompass = sync.OnceValue(func() *compass {
	c, n := &compass{}, 0
	for y := int32(-discRadius); y <= discRadius; y++ {
		for x := int32(-discRadius); x <= discRadius; x++ {
			if r := math.Hypot(float64(x), float64(y)); r < discRadius {
				c.disc.x[n], c.disc.y[n], c.disc.weights[n] = x, y, int32(256*gaussian(r, discSigma))
				n++
			}
		}
	}
	for y := -32; y < 32; y++ {
		for x := -32; x < 32; x++ {
			turns := math.Atan2(float64(y)+0.5, float64(x)+0.5)/(2*math.Pi) + 1
			c.directions[y&63<<6|x&63] = uint8(int(turns*directions) % directions)
		}
	}
	return c
})

func (e *Extractor) orientPoints(worker, task int) {
	c, votes := theCompass(), &e.workers[worker].votes
	from, to := e.pointRange(task)
	next := e.window(&e.points[from], discScale)
	for i := from; i < to; i++ {
		p := &e.points[i]
		w := next
		if i+1 < to {
			next = e.window(&e.points[i+1], discScale)
			next.prefetch(2*discRadius - 2)
		}
		votes.x, votes.y = w.centre()
		votes.spacing = int32(w.spacing * one)
		sampleDisc(votes, w.values, w.stride, &c.disc)
		p.Angle = c.dominantAngle(votes)
	}
}

func (c *compass) direction(slope int32) uint8 { return c.directions[slope&(1<<12-1)] & 63 }

func (c *compass) dominantAngle(votes *discVotes) float32 {
	var sums [64]vector // by direction, and then the first sector again
	// Eight directions are looked up at a time, since a load may wait for every earlier store's address.
	for i := 0; i < discSamples; i += 8 {
		s, w := (*[8]int32)(votes.slopes[i:]), (*[8]vector)(votes.weighted[i:])
		d0, d1, d2, d3 := c.direction(s[0]), c.direction(s[1]), c.direction(s[2]), c.direction(s[3])
		d4, d5, d6, d7 := c.direction(s[4]), c.direction(s[5]), c.direction(s[6]), c.direction(s[7])
		sums[d0] += w[0]
		sums[d1] += w[1]
		sums[d2] += w[2]
		sums[d3] += w[3]
		sums[d4] += w[4]
		sums[d5] += w[5]
		sums[d6] += w[6]
		sums[d7] += w[7]
	}
	var within vector
	for i, sum := range sums[:sector] {
		sums[directions+i] = sum
		within += sum
	}
	var best vector
	var longest int64
	for i := range directions {
		x, y := within.parts()
		length := x*x + y*y
		if length > longest {
			best = within
		}
		longest = max(longest, length)
		within += sums[i+sector] - sums[i]
	}
	x, y := best.parts()
	return float32(math.Atan2(float64(y), float64(x)))
}
