package index

// centroids is the unit vectors that an inverted file's lists gather around.
type centroids struct {
	dim, count int
	values     []float32
}

// newCentroids takes count × dim values.
func newCentroids(values []float32, dim int) centroids {
	return centroids{dim: dim, count: len(values) / dim, values: values}
}

// score writes to dst the dot product of vector with each centroid.
func (c centroids) score(dst, vector []float32) {
	for i := range dst {
		var sum float32
		for j, v := range c.values[i*c.dim:][:c.dim] {
			sum += v * vector[j]
		}
		dst[i] = sum
	}
}

// assign returns the number of each vector's nearest centroid.
func (c centroids) assign(vectors []float32) []int {
	nearest, scores := make([]int, len(vectors)/c.dim), make([]float32, c.count)
	for i := range nearest {
		c.score(scores, vectors[i*c.dim:][:c.dim])
		for j, score := range scores {
			if score > scores[nearest[i]] {
				nearest[i] = j
			}
		}
	}
	return nearest
}
