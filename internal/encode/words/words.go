// Package words assigns descriptors to the nearest words of a vocabulary.
package words

import (
	"math"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

// Vocabulary is a set of words. It never changes, so goroutines may share it.
type Vocabulary struct {
	Size, Dim int
	// Centroids is Size × Dim.
	Centroids []float32

	// The nearest word c has the greatest x·c - |c|²/2: a matrix product and a bias.
	columns []float32      // Dim × len(bias)
	panels  *kernel.Panels // take the place of columns that would not stay in cache
	sieve   *sieve         // or nil
	bias    []float32      // padded to whole blocks with words that never win
}

// Choice is a word for a descriptor.
type Choice struct {
	Word int32
	// Distance is the squared distance between them.
	Distance float32
}

const (
	// How many descriptors are scored at once, by columns and by panels.
	columnBatch, panelBatch = 4, 32
	// manyWords is the size from which a vocabulary is kept in panels, and may have a sieve.
	manyWords = 256
	never     = -math.MaxFloat32
)

// New returns the vocabulary of centroids, which it keeps.
func New(centroids []float32, dim int) *Vocabulary {
	v := &Vocabulary{Size: len(centroids) / dim, Dim: dim, Centroids: centroids}
	padded := (v.Size + 15) &^ 15
	v.columns, v.bias = make([]float32, dim*padded), make([]float32, padded)
	for w := range padded {
		if w >= v.Size {
			v.bias[w] = never
			continue
		}
		word := v.Word(w)
		v.bias[w] = -kernel.Dot(word, word) / 2
		for j, c := range word {
			v.columns[j*padded+w] = c
		}
	}
	if v.Size >= manyWords {
		v.columns, v.panels = nil, kernel.NewPanels(v.columns, dim, padded)
		v.sieve = newSieve(v)
	}
	return v
}

// Word returns the centroid of word w.
func (v *Vocabulary) Word(w int) []float32 { return v.Centroids[w*v.Dim:][:v.Dim] }

// Assign writes the nearest words of each of the descriptors to dst, which is
// descriptors × nearest, best first. It grows scratch as needed.
func (v *Vocabulary) Assign(dst []Choice, descriptors []float32, nearest int, scratch *[]float32) {
	if v.sieve != nil && nearest == 1 && v.sieve.assign(v, dst, descriptors, scratch) {
		return
	}
	width, batch := len(v.bias), columnBatch
	if v.panels != nil {
		batch = panelBatch
	}
	*scratch = kernel.Resized(*scratch, batch*width)
	scores := *scratch
	for from, n := 0, len(descriptors)/v.Dim; from < n; from += batch {
		rows := min(batch, n-from)
		for i := range rows {
			copy(scores[i*width:], v.bias)
		}
		if v.panels != nil {
			v.panels.MulAdd(scores, descriptors[from*v.Dim:], rows)
		} else {
			kernel.MulAdd(scores, descriptors[from*v.Dim:], v.columns, rows, v.Dim, width)
		}
		for i := range rows {
			x, row := descriptors[(from+i)*v.Dim:][:v.Dim], scores[i*width:][:width]
			v.choose(dst[(from+i)*nearest:][:nearest], row, kernel.Dot(x, x))
		}
	}
}

// choose fills dst from one descriptor's scores and squared length. It may overwrite the scores.
func (v *Vocabulary) choose(dst []Choice, scores []float32, squares float32) {
	choice := func(w int) Choice {
		w = min(w, v.Size-1) // a damaged model's NaN may pick padding
		return Choice{int32(w), max(squares-2*scores[w], 0)}
	}
	if len(dst) > 1 && len(dst) <= kernel.MostGreatest && len(scores)%64 == 0 {
		best := kernel.Greatest(scores)
		for j := range dst {
			dst[j] = choice(best[j])
		}
		return
	}
	for j := range dst {
		dst[j] = choice(kernel.ArgMax(scores))
		scores[dst[j].Word] = never
	}
}
