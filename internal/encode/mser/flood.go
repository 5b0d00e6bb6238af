package mser

import (
	"image"
	"math/bits"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

const (
	none    = -1  // for a region's number
	reached = -1  // for a pixel's level
	dry     = 256 // a level above every pixel's
)

// moments is a set of pixels: their number, and the sums of their coordinates and of their products.
type moments struct{ area, x, y, xx, xy, yy int64 }

func (m *moments) add(o *moments) {
	*m = moments{m.area + o.area, m.x + o.x, m.y + o.y, m.xx + o.xx, m.xy + o.xy, m.yy + o.yy}
}

// region is a connected set of all the pixels up to a grey level.
type region struct {
	moments
	level int32
	// parent is the next region that holds this one. Until that is known, sibling
	// links the regions that wait for the same parent.
	parent, sibling int32

	response float32
	beaten   bool
	// enclosing is the area of the smallest chosen region that holds this one, or is it.
	enclosing int64
}

// pool is a region that is still filling.
type pool struct {
	moments
	level int32
	// first starts the list of the regions within it that have no parent yet.
	first int32
}

// flood lists an image's regions in linear time (Nistér and Stewénius, 2008). It pours
// water on one pixel, which runs downhill, fills that basin, and spills into the next.
type flood struct {
	// regions has those of at least leastArea, each before its parent.
	regions []region

	levels []int16 // of the pixels, within a frame of reached ones
	stride int32
	pools  []pool // from the highest to the lowest

	// shore has a stack for each level, of the pixels that the water has reached but not covered.
	shore        []int32
	bottom, top  [dry]int32
	shoreAtLevel [dry / 64]uint64
}

// run finds the dark regions of img, or the bright ones.
func (f *flood) run(img *image.Gray, bright bool) {
	f.load(img, bright)
	at := f.stride + 1
	level := int32(f.levels[at])
	f.levels[at] = reached
	f.regions = f.regions[:0]
	f.pools = append(f.pools[:0], pool{level: dry + 1}, pool{level: level, first: none})
	for level != dry {
		at = f.descend(at, level)
		x, y := int64(uint32(at)%uint32(f.stride))-1, int64(uint32(at)/uint32(f.stride))-1
		p := &f.pools[len(f.pools)-1]
		p.area++
		p.x += x
		p.y += y
		p.xx += x * x
		p.xy += x * y
		p.yy += y * y
		at, level = f.pop()
		if level > p.level {
			f.rise(level)
		}
	}
}

func (f *flood) load(img *image.Gray, bright bool) {
	width, height := img.Rect.Dx(), img.Rect.Dy()
	f.stride = int32(width + 2)
	f.levels, f.shore = kernel.Resized(f.levels, (width+2)*(height+2)), kernel.Resized(f.shore, width*height)
	for i := range f.levels {
		f.levels[i] = reached
	}
	var invert uint8
	if bright {
		invert = 255
	}
	var counts [dry]int32
	for y := range height {
		row := f.levels[(y+1)*(width+2)+1:][:width]
		for x, v := range img.Pix[y*img.Stride:][:width] {
			row[x] = int16(v ^ invert)
			counts[v^invert]++
		}
	}
	var start int32
	for level, count := range counts {
		f.bottom[level], f.top[level] = start, start
		start += count
	}
}

// descend runs downhill from a pixel, starting a pool at each step, to one with no lower
// neighbour left. The pixels that it passes and sees go on the shore.
func (f *flood) descend(at, level int32) int32 {
	steps := [...]int32{1, -1, f.stride, -f.stride}
	for side := 0; side < len(steps); side++ {
		next := at + steps[side]
		nextLevel := int32(f.levels[next])
		if nextLevel == reached {
			continue
		}
		f.levels[next] = reached
		if nextLevel >= level {
			f.push(next, uint8(nextLevel))
			continue
		}
		f.push(at, uint8(level))
		f.pools = append(f.pools, pool{level: nextLevel, first: none})
		at, level, side = next, nextLevel, -1
	}
	return at
}

func (f *flood) push(at int32, level uint8) {
	f.shore[f.top[level]] = at
	f.top[level]++
	f.shoreAtLevel[level/64] |= 1 << (level % 64)
}

// pop takes the lowest pixel from the shore. Its level is dry if there is none.
func (f *flood) pop() (at, level int32) {
	for i, word := range &f.shoreAtLevel {
		if word == 0 {
			continue
		}
		lowest := uint8(64*i + bits.TrailingZeros64(word))
		f.top[lowest]--
		if f.top[lowest] == f.bottom[lowest] {
			f.shoreAtLevel[i] = word & (word - 1)
		}
		return f.shore[f.top[lowest]], int32(lowest)
	}
	return 0, dry
}

// rise records the lowest pool as a region, and lifts it to a level. That is the next
// pool's level at most, since a pixel of that pool is on the shore. There the two join.
func (f *flood) rise(level int32) {
	p, next := &f.pools[len(f.pools)-1], &f.pools[len(f.pools)-2]
	if p.area >= leastArea {
		number := int32(len(f.regions))
		for child := p.first; child != none; child = f.regions[child].sibling {
			f.regions[child].parent = number
		}
		f.regions = append(f.regions, region{moments: p.moments, level: p.level, parent: none, sibling: none})
		p.first = number
	}
	if level < next.level {
		p.level = level
		return
	}
	next.add(&p.moments)
	if p.first != none {
		f.regions[p.first].sibling, next.first = next.first, p.first
	}
	f.pools = f.pools[:len(f.pools)-1]
}
