package training

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/cairn/cairn/internal/cpu/kernel"
)

// matrix is row-major. The large products use the encoder's float32 kernels,
// which are many times faster than gonum's; gonum does the decompositions.
type matrix struct {
	rows, columns int
	data          []float32
}

func newMatrix(rows, columns int) matrix { return matrix{rows, columns, make([]float32, rows*columns)} }

func matrixOf(data []float32, columns int) matrix { return matrix{len(data) / columns, columns, data} }

func gaussianMatrix(rows, columns int, random *rand.Rand) matrix {
	m := newMatrix(rows, columns)
	for i := range m.data {
		m.data[i] = float32(random.NormFloat64())
	}
	return m
}

func (m matrix) row(i int) []float32 { return m.data[i*m.columns:][:m.columns] }

// slice shares rows from to to, or as many as there are.
func (m matrix) slice(from, to int) matrix {
	return matrixOf(m.data[from*m.columns:min(to, m.rows)*m.columns], m.columns)
}

// cut copies columns from to to.
func (m matrix) cut(from, to int) matrix {
	part := newMatrix(m.rows, to-from)
	for i := range m.rows {
		copy(part.row(i), m.row(i)[from:])
	}
	return part
}

func (m matrix) clone() matrix { return matrixOf(slices.Clone(m.data), m.columns) }

func (m matrix) transposed() matrix {
	return matrix{m.columns, m.rows, kernel.Transpose(m.data, m.rows, m.columns)}
}

// centre subtracts the mean row from every row, and returns it.
func (m matrix) centre() []float32 {
	mean := make([]float32, m.columns)
	for i := range m.rows {
		kernel.AddScaled(mean, 1/float32(m.rows), m.row(i))
	}
	for i := range m.rows {
		kernel.AddScaled(m.row(i), -1, mean)
	}
	return mean
}

// scaleColumns multiplies each column by its variance raised to exponent. A
// variance near zero, which is rounding error, is raised to a floor first.
func (m matrix) scaleColumns(variances []float64, exponent float64) {
	gains := make([]float32, m.columns)
	for j := range gains {
		gains[j] = float32(math.Pow(max(variances[j], 1e-6*variances[0], 1e-20), exponent))
	}
	for i := range m.rows {
		for j, gain := range gains {
			m.data[i*m.columns+j] *= gain
		}
	}
}

func (m matrix) dense() *mat.Dense {
	data := make([]float64, len(m.data))
	for i, v := range m.data {
		data[i] = float64(v)
	}
	return mat.NewDense(m.rows, m.columns, data)
}

func fromDense(d *mat.Dense) matrix {
	m := newMatrix(d.Dims())
	for i := range m.data {
		m.data[i] = float32(d.At(i/m.columns, i%m.columns))
	}
	return m
}

// eigen returns the eigenvalues of a symmetric matrix, greatest first, and their
// eigenvectors as columns.
func (m matrix) eigen() ([]float64, matrix) {
	var decomposition mat.EigenSym
	if !decomposition.Factorize(mat.NewSymDense(m.rows, m.dense().RawMatrix().Data), true) {
		panic("train: a covariance of finite numbers has no eigenvectors")
	}
	values, vectors := decomposition.Values(nil), fromDense(decomposition.RawQ().(*mat.Dense))
	slices.Reverse(values)
	for i := range vectors.rows {
		slices.Reverse(vectors.row(i))
	}
	return values, vectors
}

// nearestRotation returns the orthogonal matrix nearest to a square one.
func (m matrix) nearestRotation() matrix {
	var svd mat.SVD
	if !svd.Factorize(m.dense(), mat.SVDThin) {
		panic("train: a matrix of finite numbers has no singular vectors")
	}
	var u, v, product mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	product.Mul(&u, v.T())
	return fromDense(&product)
}

// mul returns a·b.
func (t *trainer) mul(a, b matrix) matrix {
	const rows = 128
	c, panels := newMatrix(a.rows, b.columns), b.panels()
	t.each(ceilDiv(a.rows, rows), func(_, i int) {
		dst, part := c.data[i*rows*c.columns:], a.slice(i*rows, (i+1)*rows)
		if panels != nil {
			panels.MulAdd(dst, part.data, part.rows)
		} else {
			kernel.MulAdd(dst, part.data, b.data, part.rows, a.columns, b.columns)
		}
	})
	return c
}

// panels returns the matrix in panels, or nil if it is too narrow to gain by them or does not fill them.
func (m matrix) panels() *kernel.Panels {
	if m.columns < 256 || m.columns%16 != 0 {
		return nil
	}
	return kernel.NewPanels(m.data, m.rows, m.columns)
}

// transposeMul returns aᵀ·b, where b may be huge: it passes through the cache in tiles.
func (t *trainer) transposeMul(a, b matrix) matrix {
	const tileRows, tileColumns = 256, 256
	var blocks []matrix
	for from := 0; from < a.rows; from += tileRows {
		blocks = append(blocks, a.slice(from, from+tileRows).transposed())
	}
	c := newMatrix(a.columns, b.columns)
	t.each(ceilDiv(b.columns, tileColumns), func(_, i int) {
		left := i * tileColumns
		width := min(tileColumns, b.columns-left)
		sum, tile := newMatrix(c.rows, width), newMatrix(tileRows, width)
		for n, block := range blocks {
			for r := range block.columns {
				copy(tile.row(r), b.row(n*tileRows + r)[left:])
			}
			kernel.MulAdd(sum.data, block.data, tile.data, block.rows, block.columns, width)
		}
		for r := range c.rows {
			copy(c.row(r)[left:], sum.row(r))
		}
	})
	return c
}

// covariance returns xᵀ·x over the number of rows.
func (t *trainer) covariance(x matrix) matrix {
	c := t.transposeMul(x, x)
	kernel.Scale(c.data, 1/float32(max(x.rows, 1)))
	return c
}
