package words

import (
	"math"
	"unsafe"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

const (
	// sieveUnit is the byte that stands for 1. The product of two rounded vectors of
	// length up to 1.01 then fits 16 bits, at up to 128 dimensions.
	sieveUnit, mostSquares, mostDim = 172, 1.02, 128
	// sieveMargin is six deviations of what rounding adds to the difference of two scores.
	sieveMargin = sieveUnit * sieveUnit / 64

	// The kernel scores this many descriptors against this many words at once.
	sieveRows, sieveWords = 4, 32
)

// The sieve's kernels, or nil where the processor has none: in plain Go, bytes are no faster than floats.
var (
	// scoreBytes sets scores (sieveRows × len(bias)) to bias plus the products of the
	// descriptors in pairs with the words in strips.
	scoreBytes func(scores, bias []int16, strips []int8, pairs [][sieveRows]uint32)
	// nearBest writes to dst the places of the scores within margin of the greatest, and returns how many.
	nearBest func(dst []int32, scores []int16, margin int) int
)

// sieve finds the nearest of many words in a third of the time. It scores all of
// them in bytes, and then in floats only the few that rounding leaves in doubt.
// It suits descriptors such as SIFT's, which have unit length and no negative value.
type sieve struct {
	// strips is, for each sieveWords words and each pair of dimensions, those words' two values.
	strips []int8
	bias   []int16
}

// newSieve returns the sieve of a vocabulary, or nil if it cannot have one.
func newSieve(v *Vocabulary) *sieve {
	if scoreBytes == nil || v.Dim%2 != 0 || v.Dim > mostDim {
		return nil
	}
	padded := (v.Size + sieveWords - 1) / sieveWords * sieveWords
	s := &sieve{make([]int8, padded*v.Dim), make([]int16, padded)}
	for w := range padded {
		if w >= v.Size {
			s.bias[w] = math.MinInt16
			continue
		}
		if short := -2*v.bias[w] <= mostSquares; !short {
			return nil
		}
		s.bias[w] = int16(v.bias[w] * sieveUnit * sieveUnit)
		for j, c := range v.Word(w) {
			if c < 0 || c*sieveUnit > math.MaxInt8 {
				return nil
			}
			s.strips[w/sieveWords*sieveWords*v.Dim+j/2*2*sieveWords+w%sieveWords*2+j%2] = int8(c*sieveUnit + 0.5)
		}
	}
	return s
}

// assign is Assign for the nearest word alone. It reports false if a descriptor does not suit it.
func (s *sieve) assign(v *Vocabulary, dst []Choice, descriptors []float32, scratch *[]float32) bool {
	width := len(s.bias)
	*scratch = kernel.Resized(*scratch, 3*width+2*v.Dim)
	scores, doubtful := reuse[int16]((*scratch)[:2*width]), reuse[int32]((*scratch)[2*width:3*width])
	pairs := reuse[[sieveRows]uint32]((*scratch)[3*width:])
	for from, n := 0, len(descriptors)/v.Dim; from < n; from += sieveRows {
		rows := min(sieveRows, n-from)
		var squares [sieveRows]float32
		for i := range rows {
			x := descriptors[(from+i)*v.Dim:][:v.Dim]
			squares[i] = kernel.Dot(x, x)
			if suits := squares[i] <= mostSquares && round(pairs, i, x); !suits {
				return false
			}
		}
		scoreBytes(scores, s.bias, s.strips, pairs)
		for i := range rows {
			x, word, best := descriptors[(from+i)*v.Dim:][:v.Dim], int32(0), float32(never)
			for _, w := range doubtful[:nearBest(doubtful, scores[i*width:][:width], sieveMargin)] {
				if score := kernel.Dot(x, v.Word(int(w))) + v.bias[w]; score > best {
					word, best = w, score
				}
			}
			dst[from+i] = Choice{word, max(squares[i]-2*best, 0)}
		}
	}
	return true
}

// round puts x in one row of pairs, each two values twice over, and reports whether none is negative.
func round(pairs [][sieveRows]uint32, row int, x []float32) bool {
	var signs uint32
	for j := range pairs {
		first, second := x[2*j], x[2*j+1]
		signs |= math.Float32bits(first) | math.Float32bits(second)
		pairs[j][row] = (uint32(int32(first*sieveUnit+0.5)) | uint32(int32(second*sieveUnit+0.5))<<8) * 0x10001
	}
	return signs>>31 == 0
}

// reuse returns the memory of some floats as whole numbers.
func reuse[T int16 | int32 | [sieveRows]uint32](floats []float32) []T {
	var one T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(floats))), 4*uintptr(len(floats))/unsafe.Sizeof(one))
}
