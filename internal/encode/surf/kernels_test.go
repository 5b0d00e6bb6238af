package surf

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// twins runs a kernel and its portable twin on n values between guards, at an
// odd alignment, and compares everything.
func twins[T comparable](t *testing.T, name string, n int, guard T, kernel, portable func(dst []T)) {
	t.Helper()
	got := slices.Repeat([]T{guard}, n+2*block+1)
	want := slices.Clone(got)
	kernel(got[block+1:][:n])
	portable(want[block+1:][:n])
	if !slices.Equal(got, want) {
		t.Fatalf("%s, length %d:\n got %v\nwant %v", name, n, got, want)
	}
}

// harsh returns pixels that are often 0 or 255, to reach the ends of every range.
func harsh(random *rand.Rand, n int) []uint8 {
	pixels := make([]uint8, n)
	for i := 0; i < n; {
		v := [...]uint8{0, 255, uint8(random.Uint32())}[random.IntN(3)]
		for end := min(n, i+1+random.IntN(20)); i < end; i++ {
			pixels[i] = v
		}
	}
	return pixels
}

func TestRowKernelsMatchTheirTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := block; n <= 7*block; n += block {
		l := level{width: 2*n - 3, height: 8, stride: 2 * n, pixels: harsh(random, 16*n)}
		top, bottom := l.pixels[1:], l.pixels[2*n:]
		twins(t, "halveRow", n, 77,
			func(dst []uint8) { halveRow(dst, top, bottom) },
			func(dst []uint8) { halveRowPortable(dst, top, bottom) })

		var in integral
		in.build(&l, 0, l.height)
		twins(t, "integrateRow", 2*n, 77,
			func(dst []uint16) { integrateRow(dst, in.row(9), top) },
			func(dst []uint16) { integrateRowPortable(dst, in.row(9), top) })

		for lobe := 3; lobe <= 9; lobe += 2 {
			f := newFilter(&in, lobe, lobe/2%2)
			twins(t, "hessianRow", n, 77,
				func(dst []float32) { hessianRow(dst, in.row(3), &f) },
				func(dst []float32) { hessianRowPortable(dst, in.row(3), &f) })
		}

		var m haarMap
		m.reset(&l)
		m.fill(&in, 4, 0, l.height)
		twins(t, "haarRow", n, gradient{7, 7},
			func(dst []gradient) { haarRow(dst, in.row(4), &in.wavelet) },
			func(dst []gradient) { haarRowPortable(dst, in.row(4), &in.wavelet) })
	}
}

func TestTurnedKernelsMatchTheirTwins(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	var m haarMap
	m.reset(&level{width: 70, height: 50})
	for i := range m.values {
		m.values[i] = gradient{int16(random.Uint32()) >> random.IntN(16), int16(random.Uint32()) >> random.IntN(16)}
	}
	for trial := range 200 {
		// The first windows reach furthest into the margins.
		w, angle := window{&m, float32(trial % 2 * m.width), float32(trial % 2 * m.height), maxSpacing}, float32(math.Pi/4)
		if trial > 1 {
			w = window{&m, random.Float32() * 35, random.Float32() * 25, minSpacing + random.Float32()*(maxSpacing-minSpacing)}
			angle = random.Float32() * 7
		}
		var got, want scratch
		w.turn(&got.patch, angle)
		want.patch = got.patch
		samplePatchPortable(&want.patch, m.values, m.stride)
		if got.patch != want.patch {
			t.Fatalf("the patch at %g, %g:\n got %v\nwant %v", w.x, w.y, got.patch, want.patch)
		}
		got.votes.x, got.votes.y = w.centre()
		got.votes.spacing = int32(w.spacing * one)
		want.votes = got.votes
		sampleDisc(&got.votes, m.values, m.stride, &theCompass().disc)
		sampleDiscPortable(&want.votes, m.values, m.stride, &theCompass().disc)
		if got.votes != want.votes {
			t.Fatalf("the disc at %g, %g:\n got %v\nwant %v", w.x, w.y, got.votes, want.votes)
		}
	}
}

// A lobe of 255s between two of 0s, and the reverse, give the Hessian's greatest sums.
func TestHessianKernelsAreExactAtFullContrast(t *testing.T) {
	const lobe, side, area = 9, 64, 9 * 17
	for _, tone := range []uint8{0, 255} {
		l := level{width: side, height: side, stride: side, pixels: slices.Repeat([]uint8{255 - tone}, side*side)}
		for y := side/2 - lobe/2; y <= side/2+lobe/2; y++ {
			fill(l.row(y), tone)
		}
		var in integral
		in.build(&l, 0, side)
		f := newFilter(&in, lobe, 0)
		if got, want := f.yy.weigh(in.row(side/2)), 2*area*(255-2*int32(tone)); got != want {
			t.Errorf("Dyy is %d, want %d", got, want)
		}
		f.xx = f.yy // or else the determinant would be zero
		twins(t, "hessianRow", block, 77,
			func(dst []float32) { hessianRow(dst, in.row(side/2), &f) },
			func(dst []float32) { hessianRowPortable(dst, in.row(side/2), &f) })
	}
}

func TestFindPeaksMatchesItsTwinOnTies(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	total := 0
	for trial := range 300 {
		n := block * (1 + trial%5)
		responses := make([]float32, 9*(n+block)+block)
		for i := range responses {
			responses[i] = float32(random.IntN(24) - 6)
		}
		var rows [9]int32
		for i, place := range random.Perm(9) {
			rows[i] = int32(block + place*(n+block))
		}
		got, want := make([]int32, n), make([]int32, n)
		threshold := float32(15 + trial%2)
		got = got[:findPeaks(got, responses, &rows, n, threshold)]
		want = want[:findPeaksPortable(want, responses, &rows, n, threshold)]
		if !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		total += len(want)
	}
	if total < 100 {
		t.Fatalf("only %d peaks were compared", total)
	}
}

func TestPoolCellsMatchesItsTwinAtEverySpacing(t *testing.T) {
	const stride, greatest = maxSpan + 3, 4 * 32 * 255
	random := rand.New(rand.NewPCG(3, 3))
	sources := [3][]gradient{make([]gradient, stride*stride), slices.Repeat([]gradient{{greatest, -greatest}}, stride*stride)}
	for range stride * stride {
		sources[2] = append(sources[2], gradient{int16(random.IntN(2*greatest) - greatest), int16(random.IntN(99) - 49)})
	}
	for _, axes := range axisTable()[int(minSpacing*spacingSteps):] {
		for phase := range phases {
			rows, columns := &axes[phase], &axes[(phase+3)%phases]
			if roundUp(int(columns.span), 8) > maxSpan || roundUp(int(columns.span), 8)+int(columns.first) >= margin {
				t.Fatalf("a window of %d from %d is beyond the strip or the margin", columns.span, columns.first)
			}
			var got, want [Dim + 2]float32
			poolCells((*[Dim]float32)(got[1:]), sources[phase%3][1:], stride, rows, columns)
			poolCellsPortable((*[Dim]float32)(want[1:]), sources[phase%3][1:], stride, rows, columns)
			if !slices.EqualFunc(got[:], want[:], func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-5 }) {
				t.Fatalf("got %v\nwant %v", got, want)
			}
		}
	}
}
