package training

import "github.com/cairn/cairn/internal/cpu/kernel"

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
