package verify

import (
	"image"

	"github.com/cairn/cairn/internal/cpu/hamming"
	"github.com/cairn/cairn/internal/cpu/kernel"
)

// Qualities are what decides whether a photo will serve as a reference.
type Qualities struct {
	// Sharpness is about 1 for hard edges, and falls to 0.25 with blur.
	Sharpness float32
	// Detail is the share of the photo's tiles that hold any contrast.
	Detail float32
	// Features is the number in its sketch.
	Features int
	// Repeated is the share of those that another one closely resembles.
	Repeated float32
	// Word is whether it is a plain word, and Blocks the share of it that is squares of two inks, as in a QR code.
	Word   bool
	Blocks float32
}

// Measure returns the qualities of a photo and its sketch.
func Measure(luma *image.Gray, s *Sketch) Qualities {
	return Qualities{Sharpness: sharpness(luma), Detail: detail(luma), Features: len(s.Points), Repeated: repeated(s), Word: s.IsPlainWord(), Blocks: blocks(luma)}
}

// Rate returns a score from 0 to 100, which is that of the photo's worst
// quality, and below 50 that quality's name. That takes a blur of about 2.5
// pixels in 1,024, detail in under 15% of the frame, or twins for 55% of the features.
func (q Qualities) Rate() (score int, reason string) {
	sharp := between(kernel.Log2(max(q.Sharpness-0.25, 0.01)), -5.6, -0.7)
	full := min(between(q.Detail, 0, 0.3), between(float32(q.Features), 0, 500))
	varied := between(q.Repeated, 1, 0.1)
	switch worst := min(sharp, full, varied); {
	case q.Word || q.Blocks > 0.8 && varied >= 50: // others of its kind are made of the same few shapes
		return min(worst, 30), "indistinct"
	case worst >= 50:
		return worst, ""
	case sharp < 50 && q.Detail >= 0.05: // blur also takes features away, and makes the rest alike
		return worst, "blurred"
	case varied < min(50, full):
		return worst, "repetitive"
	default:
		return worst, "blank"
	}
}

// between places a value on a scale from 0 at worst to 100 at best.
func between(value, worst, best float32) int { return step(100*(value-worst)/(best-worst)+0.5, 101) }

// sharpness compares the energy of differences over a short distance with that
// over four times as far, in the direction where that is worst: shake blurs only one.
func sharpness(luma *image.Gray) float32 {
	width, height := luma.Rect.Dx(), luma.Rect.Dy()
	near := max(1, (max(width, height)+320)/640) // finer detail than this is of no use to features
	var short, long [4]int64
	offsets := [4]int{near, near * luma.Stride, near * (luma.Stride + 1), near * (luma.Stride - 1)}
	for y := 0; y < height-4*near; y += 3 * near {
		for x := 4*near + y%5; x < width-4*near; x += 3 * near {
			at := y*luma.Stride + x
			for i, offset := range offsets {
				a, b := int64(luma.Pix[at+offset])-int64(luma.Pix[at]), int64(luma.Pix[at+4*offset])-int64(luma.Pix[at])
				short[i], long[i] = short[i]+a*a, long[i]+b*b
			}
		}
	}
	worst := float32(1)
	for i := range offsets {
		if long[i] > 0 {
			worst = min(worst, 4*float32(short[i])/float32(long[i]))
		}
	}
	return worst
}

// detail ignores slopes, as of a sky or a lit wall, by taking second differences.
func detail(luma *image.Gray) float32 {
	const tiles, samples, leastContrast = 16, 8, 12 // a side; a tile's side; grey levels
	at := func(x, y int) int {
		return int(luma.Pix[y*(luma.Rect.Dy()-1)/(tiles*samples)*luma.Stride+x*(luma.Rect.Dx()-1)/(tiles*samples)])
	}
	detailed := 0
	for tile := range tiles * tiles {
		bends := 0
		for i := range (samples - 1) * (samples - 1) {
			x, y := tile%tiles*samples+1+i%(samples-1), tile/tiles*samples+1+i/(samples-1)
			if bend := 4*at(x, y) - at(x-1, y) - at(x+1, y) - at(x, y-1) - at(x, y+1); max(bend, -bend) > 2*leastContrast {
				bends++
			}
		}
		if bends >= 3 {
			detailed++
		}
	}
	return float32(detailed) / (tiles * tiles)
}

func repeated(s *Sketch) float32 {
	const alike = 3 // bits; the same feature in two photos usually differs by more
	neighbors := make([]hamming.Neighbor, len(s.Points))
	hamming.Nearest(neighbors, s.Bits, s.Bits, DescriptorSize)
	count := 0
	for _, n := range neighbors {
		if n.Second <= alike { // the best is the feature itself
			count++
		}
	}
	return float32(count) / float32(max(1, len(neighbors)))
}

// blocks returns the share of a photo's edges that are upright or level and lie between
// its darkest and its lightest, or 0 if it has much besides those two inks.
func blocks(luma *image.Gray) float32 {
	const samples = 192 // a side
	width, height := luma.Rect.Dx(), luma.Rect.Dy()
	at := func(x, y int) int { return int(luma.Pix[y*(height-1)/samples*luma.Stride+x*(width-1)/samples]) }
	darkest, lightest := 255, 0
	for i := range samples * samples / 16 {
		grey := at(i%(samples/4)*4, i/(samples/4)*4)
		darkest, lightest = min(darkest, grey), max(lightest, grey)
	}
	span, grey, edges, straight := lightest-darkest, 0, 0, 0
	for y := range samples - 2 {
		for x := range samples - 2 {
			here := at(x, y)
			if 4*(here-darkest) > span && 4*(lightest-here) > span {
				grey++
			}
			differs := func(a, b int) bool { return 2*max(a-b, b-a) > span }
			// An edge is straight if it goes on one sample further along.
			for _, step := range [2][2]int{{1, 0}, {0, 1}} {
				if dx, dy := step[0], step[1]; differs(here, at(x+dx, y+dy)) {
					edges++
					if differs(at(x+dy, y+dx), at(x+1, y+1)) {
						straight++
					}
				}
			}
		}
		if grey > samples*samples/6 {
			return 0
		}
	}
	if edges < samples*samples/16 {
		return 0
	}
	return float32(straight) / float32(edges)
}
