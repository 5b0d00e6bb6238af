package index

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	samplesPerList = 48
	trainingRounds = 8

	// An inverted file's reach is set so that it finds targetRecall of the true top
	// calibrationTop, when calibrationQueries of the index's own codes look for their neighbours.
	targetRecall       = 0.97
	calibrationTop     = 10
	calibrationQueries = 300
)

// train returns an empty inverted file that suits the codes in the index. It returns nil if the
// index is closed or emptied meanwhile.
func (ix *Index) train() *invertedFile {
	rng := rand.New(rand.NewPCG(1, 1))
	count := ix.Len()
	// With √count lists, choosing among them costs little beside scanning those chosen.
	lists := panelSize * int(math.Ceil(math.Sqrt(float64(count))/panelSize))
	_, codes := ix.sample(rng, lists*samplesPerList)
	if len(codes) == 0 {
		return nil
	}
	file := &invertedFile{lists: make([]list, lists), madeFor: count}
	file.centroids = ix.cluster(rng, codes, lists)
	file.reach = ix.calibrate(rng, file.centroids)
	if ix.filer.closed.Load() {
		return nil
	}
	return file
}

// sample draws n codes at random, with replacement, or none from an empty index.
func (ix *Index) sample(rng *rand.Rand, n int) (ids []uint32, codes []byte) {
	for len(ids) < n {
		ix.mu.RLock()
		if ix.store.count == 0 {
			ix.mu.RUnlock()
			return nil, nil
		}
		for range min(filingBatch, n-len(ids)) {
			if at := position(rng.IntN(len(ix.store.blocks) * slots)); ix.store.holds(at) {
				ids, codes = append(ids, ix.store.id(at)), ix.store.appendCode(codes, at)
			}
		}
		ix.mu.RUnlock()
	}
	return ids, codes
}

// cluster is k-means on the sphere. It decodes a batch at a time, since vectors take far more
// room than their codes.
func (ix *Index) cluster(rng *rand.Rand, codes []byte, k int) centroids {
	dim, size := ix.quantizer.Dim(), ix.quantizer.CodeSize()
	current := newCentroids(ix.decode(codes[:k*size]), dim)
	for range trainingRounds {
		sums := make([]float32, k*dim)
		for batch := range slices.Chunk(codes, filingBatch*size) {
			if ix.filer.closed.Load() {
				return current
			}
			vectors := ix.decode(batch)
			for i, nearest := range current.assign(vectors) {
				sum := sums[nearest*dim:][:dim]
				for j, v := range vectors[i*dim:][:dim] {
					sum[j] += v
				}
			}
		}
		for sum := range slices.Chunk(sums, dim) {
			if !normalize(sum) { // an empty cluster starts again from some code
				copy(sum, ix.decode(codes[rng.IntN(len(codes)/size)*size:][:size]))
			}
		}
		current = newCentroids(sums, dim)
	}
	return current
}

// calibrate returns the greatest reach that meets targetRecall.
func (ix *Index) calibrate(rng *rand.Rand, c centroids) float32 {
	var reaches []float32 // for each true neighbour, the greatest reach that finds it
	ids, codes := ix.sample(rng, calibrationQueries)
	queries, scores := ix.decode(codes), make([]float32, c.count)
	for i, self := range ids {
		if ix.filer.closed.Load() {
			break
		}
		query := queries[i*c.dim:][:c.dim]
		hits := ix.SearchAll(query, calibrationTop, func(id uint32) bool { return id != self })
		if len(hits) == 0 || hits[len(hits)-1].Score <= 0 {
			continue
		}
		var neighbours []byte
		for _, hit := range hits {
			neighbours, _ = ix.Code(neighbours, hit.ID)
		}
		c.score(scores, query)
		for _, list := range c.assign(ix.decode(neighbours)) {
			reaches = append(reaches, scores[list]/hits[len(hits)-1].Score)
		}
	}
	if len(reaches) == 0 {
		return 0
	}
	slices.Sort(reaches)
	return reaches[int(float64(len(reaches))*(1-targetRecall))]
}
