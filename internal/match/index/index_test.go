package index

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cairn/cairn/internal/cpu/simd"
	"github.com/cairn/cairn/internal/encode/pq"
)

func gaussian(rng *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(rng.NormFloat64())
	}
	return values
}

func randomQuantizer(rng *rand.Rand, dim, parts, bits int) *pq.Quantizer {
	q, err := pq.New(dim, parts, bits, gaussian(rng, dim<<bits))
	if err != nil {
		panic(err)
	}
	return q
}

func randomBytes(rng *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return data
}

// naiveSearch decodes every code, and sorts them all.
func naiveSearch(q *pq.Quantizer, codes map[uint32][]byte, query []float32, k int, keep func(uint32) bool) []Hit {
	var hits []Hit
	decoded := make([]float32, q.Dim())
	for id, code := range codes {
		if keep != nil && !keep(id) {
			continue
		}
		q.Decode(decoded, code)
		var dot, aa, bb float64
		for i := range query {
			a, b := float64(query[i]), float64(decoded[i])
			dot, aa, bb = dot+a*b, aa+a*a, bb+b*b
		}
		hits = append(hits, Hit{id, float32(dot / math.Sqrt(aa*bb))})
	}
	slices.SortFunc(hits, func(a, b Hit) int { return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.ID, b.ID)) })
	return hits[:min(k, len(hits))]
}

// sameScores allows for rounding, which may also swap ids whose scores all but tie.
func sameScores(a, b []Hit) bool {
	return slices.EqualFunc(a, b, func(x, y Hit) bool { return math.Abs(float64(x.Score-y.Score)) < 1e-5 })
}

// checkStore fails unless the index holds exactly codes, each in one place, and has lost no block.
func checkStore(t rapid.TB, ix *Index, codes map[uint32][]byte) {
	t.Helper()
	lists := []*list{&ix.unfiled}
	for _, file := range []*invertedFile{ix.file, ix.outgrown} {
		for i := 0; file != nil && i < len(file.lists); i++ {
			lists = append(lists, &file.lists[i])
		}
	}
	listed, blocks := 0, len(ix.store.free)
	for _, l := range lists {
		listed, blocks = listed+l.count, blocks+len(l.blocks)
		for i := range l.count {
			at := l.at(i)
			want := codes[ix.store.id(at)]
			got, _ := ix.Code(nil, ix.store.id(at))
			if !ix.store.holds(at) || !bytes.Equal(got, want) || ix.store.norm(at) != ix.norms.of(want) {
				t.Fatalf("id %d at %d has code %x, want %x", ix.store.id(at), at, got, want)
			}
		}
	}
	if listed != len(codes) || ix.Len() != len(codes) || blocks != int(ix.store.end().block()) {
		t.Fatalf("%d codes listed and %d counted, want %d; %d of %d blocks found",
			listed, ix.Len(), len(codes), blocks, ix.store.end().block())
	}
}

func TestSearchAgreesWithNaiveSearch(t *testing.T) {
	count := 3001
	if testing.Short() {
		count = 601
	}
	for _, shape := range [][3]int{{128, 128, 4}, {128, 64, 4}, {128, 16, 8}, {15, 5, 4}, {600, 600, 4}, {3, 1, 8}} {
		rng := rand.New(rand.NewPCG(1, 0))
		q := randomQuantizer(rng, shape[0], shape[1], shape[2])
		codes := map[uint32][]byte{}
		for id := range uint32(count) {
			codes[id*3] = randomBytes(rng, q.CodeSize())
		}
		for _, set := range simd.Available() {
			ix := New(q)
			if q.Bits() == 4 {
				ix.set = set
			}
			for id := range uint32(count) {
				ix.Add(id*3, codes[id*3])
			}
			for i, k := range []int{1, 10, 100, 10, 100, count + 1} {
				var keep func(uint32) bool
				if i == 3 || i == 4 {
					keep = func(id uint32) bool { return id%50 == 1 }
				}
				ix.longList = []int{2, count}[i%2]
				query := gaussian(rng, q.Dim())
				if got, want := ix.Search(query, k, keep), naiveSearch(q, codes, query, k, keep); !sameScores(got, want) {
					t.Fatalf("%v, shape %v, top %d:\ngot  %v\nwant %v", set, shape, k, got, want)
				}
			}
		}
	}
}

func TestIndexBehavesLikeAMap(t *testing.T) {
	q := randomQuantizer(rand.New(rand.NewPCG(2, 0)), 10, 5, 4)
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		ix, codes := New(q), map[uint32][]byte{}
		for range rapid.IntRange(1, 6).Draw(t, "runs") {
			first, length := rapid.Uint32Range(4000, 4200).Draw(t, "first"), rapid.Uint32Range(0, 140).Draw(t, "length")
			adding := rapid.Bool().Draw(t, "adding")
			for id := first; id < first+length; id++ {
				if adding {
					codes[id] = randomBytes(rng, q.CodeSize())
					ix.Add(id, codes[id])
					continue
				}
				if _, had := codes[id]; ix.Remove(id) != had {
					t.Fatalf("Remove(%d) = %v", id, !had)
				}
				delete(codes, id)
				if _, has := ix.Code(nil, id); has {
					t.Fatalf("id %d has a code after its removal", id)
				}
			}
		}
		checkStore(t, ix, codes)
		query := gaussian(rng, q.Dim())
		if got, want := ix.Search(query, 7, nil), naiveSearch(q, codes, query, 7, nil); !sameScores(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestEqualCodesComeInOrderOfID(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	ix, code := New(randomQuantizer(rng, 32, 32, 4)), randomBytes(rng, 16)
	for _, id := range rng.Perm(500) {
		ix.Add(uint32(id), code)
	}
	hits := ix.SearchCode(code, 3, nil)
	if len(hits) != 3 || hits[0].ID != 0 || hits[1].ID != 1 || hits[2].ID != 2 || hits[2].Score < 0.99999 {
		t.Errorf("got %v, want ids 0, 1 and 2 with score 1", hits)
	}
}

func TestQueriesThatFindNothing(t *testing.T) {
	ix := New(randomQuantizer(rand.New(rand.NewPCG(4, 0)), 2, 2, 4))
	ix.Add(0, []byte{0x21})
	for _, query := range [][]float32{{0, 0}, {1, float32(math.NaN())}, {1, float32(math.Inf(1))}} {
		if hits := ix.Search(query, 1, nil); len(hits) != 0 {
			t.Errorf("%v found %v", query, hits)
		}
	}
	if hits := ix.Search([]float32{1, 1}, 0, nil); len(hits) != 0 {
		t.Errorf("the top 0 is %v", hits)
	}
}

func TestZeroVectorsScoreZero(t *testing.T) {
	q, err := pq.New(2, 2, 4, make([]float32, 32))
	if err != nil {
		t.Fatal(err)
	}
	ix := New(q)
	ix.Add(5, []byte{0x21})
	if got, want := ix.Search([]float32{1, 1}, 3, nil), []Hit{{5, 0}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMemoryIsTheCodePlusTwelveBytes(t *testing.T) {
	if testing.Short() {
		t.Skip("adds many codes")
	}
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	const count = 200_000
	ix, code := New(randomQuantizer(rand.New(rand.NewPCG(5, 0)), 128, 128, 4)), make([]byte, 64)
	ix.SetInvertAt(math.MaxInt)
	before := heap()
	for id := range uint32(count) {
		ix.Add(id, code)
	}
	if extra := (heap()-before)/float64(ix.Len()) - 64; extra > 12 {
		t.Errorf("%.1f bytes beside each code", extra)
	}
	runtime.KeepAlive(ix)
}

func BenchmarkAdd(b *testing.B) {
	rng := rand.New(rand.NewPCG(6, 0))
	ix, codes := New(randomQuantizer(rng, 128, 128, 4)), randomBytes(rng, 64<<10)
	ix.SetInvertAt(math.MaxInt)
	for id := uint32(0); b.Loop(); id++ {
		ix.Add(id, codes[id%1024*64:][:64])
	}
}

func BenchmarkSearchTop100(b *testing.B) {
	rng := rand.New(rand.NewPCG(7, 0))
	q := randomQuantizer(rng, 128, 128, 4)
	for _, count := range []int{10_000, 1_000_000} {
		for _, set := range simd.Available() {
			b.Run(fmt.Sprintf("%d/%v", count, set), func(b *testing.B) {
				ix := New(q)
				ix.set = set
				ix.SetInvertAt(math.MaxInt)
				for id := range uint32(count) {
					ix.Add(id, randomBytes(rng, 64))
				}
				for b.Loop() {
					ix.Search(gaussian(rng, 128), 100, nil)
				}
			})
		}
	}
}
