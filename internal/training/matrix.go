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
