package features

import (
	"context"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/cairn/cairn/internal/cpu/hamming"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

const (
	minWidth, maxWidth = 16, 512
	// samplesPerWord are enough to place a leaf, and samplesPerBranch a branch.
	samplesPerWord, samplesPerBranch = 8, 128
	clusteringRounds                 = 4
)

// ReadSketches returns the sketch of each reference, or nil for one that has none.
type ReadSketches func(ctx context.Context, references []uint64) ([][]byte, error)

// readSize is how many sketches are asked for at a time.
const readSize = 32

// Learn makes a vocabulary that suits a catalogue, from a sample of its sketches.
// The references are in order, and the same sketches give the same vocabulary.
func Learn(ctx context.Context, layout verify.Layout, references []uint64, read ReadSketches) (*Vocabulary, error) {
	return LearnFiner(ctx, layout, references, read, 1)
}

// LearnFiner is Learn with so many times the words, as far as a vocabulary's size allows.
func LearnFiner(ctx context.Context, layout verify.Layout, references []uint64, read ReadSketches, times int) (*Vocabulary, error) {
	width := int(math.Sqrt(float64(times*len(references))*tuning.WidthGain)) / 16 * 16
	v := &Vocabulary{width: min(max(width, minWidth), maxWidth), turns: 1, learnedFrom: len(references)}
	if layout.Turns() {
		v.turns = 4
	}
	samples, err := sample(ctx, references, read, samplesPerWord*v.Words())
	if err != nil {
		return nil, err
	}
	for _, rows := range samples {
		branches := inEveryTurn(cluster(spaced(rows, samplesPerBranch*v.width), v.width, v.turns), v.turns)
		v.branches = append(v.branches, branches...)
		for _, members := range group(rows, branches, v.width) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			v.leaves = append(v.leaves, cluster(members, v.width, 1)...)
		}
	}
	return v, nil
}

// sample returns about n descriptors, the dark and the bright apart, from references all through the list.
func sample(ctx context.Context, references []uint64, read ReadSketches, n int) (rows [2][]byte, err error) {
	const perSketch = 256
	var chosen []uint64
	for i, count := 0, min(len(references), n/perSketch); i < count; i++ {
		chosen = append(chosen, references[int64(i)*int64(len(references))/int64(count)])
	}
	share := n / 2 / max(len(chosen), 1)
	rows = [2][]byte{make([]byte, 0, n/2*size), make([]byte, 0, n/2*size)}
	var s verify.Sketch
	for batch := range slices.Chunk(chosen, readSize) {
		sketches, err := read(ctx, batch)
		if err != nil {
			return rows, err
		}
		for _, data := range sketches {
			if s.Unmarshal(data) == nil {
				rows[0] = append(rows[0], spaced(s.Bits[:s.Dark*size], share)...)
				rows[1] = append(rows[1], spaced(s.Bits[s.Dark*size:], share)...)
			}
		}
	}
	return rows, nil
}

// spaced returns a copy of at most n rows, evenly spaced.
func spaced(rows []byte, n int) []byte {
	count := len(rows) / size
	n = min(n, count)
	picked := make([]byte, 0, n*size)
	for i := range n {
		picked = append(picked, rows[int64(i)*int64(count)/int64(n)*size:][:size]...)
	}
	return picked
}

// group returns the rows that are nearest to each of k centres, turned to face it.
// The centres come as inEveryTurn gives them.
func group(rows, centres []byte, k int) [][]byte {
	nearest, counts := make([]uint16, 0, len(rows)/size), make([]int, k)
	var neighbors [1024]hamming.Neighbor
	for batch := range slices.Chunk(rows, len(neighbors)*size) {
		found := neighbors[:len(batch)/size]
		hamming.Nearest(found, batch, centres, size)
		for _, n := range found {
			nearest = append(nearest, uint16(n.Index))
			counts[int(n.Index)%k]++
		}
	}
	groups, room := make([][]byte, k), make([]byte, len(rows))
	for i, count := range counts {
		groups[i], room = room[:0:count*size], room[count*size:]
	}
	for i, centre := range nearest {
		members := &groups[int(centre)%k]
		*members = binary.LittleEndian.AppendUint64(*members, turned(descriptorAt(rows, i), int(centre)/k))
	}
	return groups
}

// cluster returns k centres of the rows, by k-majority: k-means in which each bit
// of a centre is that of most of its members.
func cluster(rows []byte, k, turns int) []byte {
	centres := spaced(rows, k)
	for i := uint64(1); len(centres) < k*size; i++ { // with too few rows, arbitrary ones fill up
		centres = binary.LittleEndian.AppendUint64(centres, bits.ReverseBytes64(i*0x9e3779b97f4a7c15))
	}
	for range clusteringRounds {
		for i, members := range group(rows, inEveryTurn(centres, turns), k) {
			binary.LittleEndian.PutUint64(centres[i*size:], majority(members, descriptorAt(centres, i)))
		}
	}
	return centres
}

// majority returns the bits that most rows have. A tie keeps the old bit.
func majority(rows []byte, old uint64) (centre uint64) {
	const ones = 0x0101010101010101
	var counts [64]int
	for batch := range slices.Chunk(rows, 255*size) {
		var lanes [8]uint64 // byte j of lane b counts bit 8j+b
		for i := range len(batch) / size {
			row := descriptorAt(batch, i)
			for b := range lanes {
				lanes[b] += row >> b & ones
			}
		}
		for bit := range counts {
			counts[bit] += int(uint8(lanes[bit%8] >> (bit &^ 7)))
		}
	}
	for bit, count := range counts {
		if 2*count+int(old>>bit&1) > len(rows)/size {
			centre |= 1 << bit
		}
	}
	return centre
}
