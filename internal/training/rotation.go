package training

import (
	"github.com/cairn/cairn/internal/cpu/kernel"
	"github.com/cairn/cairn/internal/encode/recipe"
	"gonum.org/v1/gonum/mat"
)

const (
	opqSteps = 20
	// svdLimit is the widest matrix whose nearest rotation is found by its singular vectors.
	svdLimit = 512
)

// learnRotation returns a random rotation, which spreads variance evenly over
// the parts. OPQ (Ge, He, Ke and Sun, 2013) then takes turns at fitting the
// quantizer to the rotation, and the rotation to the quantizer.
func (t *trainer) learnRotation(x matrix) matrix {
	random := t.random(rotationStream, 0)
	rotation := t.nearestRotation(gaussianMatrix(x.columns, x.columns, random))
	if t.recipe.Rotation != recipe.OPQ {
		return rotation
	}
	parts := t.learnParts(t.mul(x, rotation))
	width, step := x.columns/len(parts), t.stage("Fitting the rotation", opqSteps)
	for range opqSteps {
		turned := t.mul(x, rotation)
		for i, centroids := range parts {
			values := turned.cut(i*width, (i+1)*width)
			t.refine(centroids, values, random)
			for row, choice := range t.assign(centroids, values) {
				copy(turned.row(row)[i*width:], centroids.row(int(choice.Word)))
			}
		}
		rotation = t.nearestRotation(t.transposeMul(x, turned))
		step()
	}
	return rotation
}

// nearestRotation returns the orthogonal matrix nearest to a square one.
func (t *trainer) nearestRotation(m matrix) matrix {
	if m.rows > svdLimit {
		if rotation, settled := t.iterateToRotation(m); settled || t.ctx.Err() != nil {
			return rotation
		}
	}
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

// iterateToRotation is the Newton-Schulz iteration, x ← x·(3 - xᵀ·x)/2, which takes each
// singular value up to 1. It needs only products, which are many times faster than gonum's
// SVD. It does not settle if a singular value is zero.
func (t *trainer) iterateToRotation(m matrix) (x matrix, settled bool) {
	const mostSteps, tolerance = 60, 1e-3
	x = m.clone()
	kernel.Normalize(x.data) // so that no singular value is over 1
	for step := 0; step < mostSteps && !settled; step++ {
		excess := t.transposeMul(x, x)
		for i := range excess.rows {
			excess.row(i)[i]--
		}
		kernel.AddScaled(x.data, -0.5, t.mul(x, excess).data)
		settled = kernel.Dot(excess.data, excess.data) < tolerance*tolerance
	}
	return x, settled
}
