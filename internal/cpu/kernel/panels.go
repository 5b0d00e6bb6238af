package kernel

const panelWidth = 16

// Panels is a matrix stored as strips of 16 columns. A product with a wide matrix
// is several times faster that way, since each strip is one run of memory, where
// the matrix's rows would evict each other from the cache.
type Panels struct {
	rows, columns int
	values        []float32
}

// NewPanels copies b (rows × columns), where columns is a multiple of 16.
func NewPanels(b []float32, rows, columns int) *Panels {
	if columns%panelWidth != 0 {
		panic("kernel: the columns do not fill whole panels")
	}
	p := &Panels{rows, columns, make([]float32, rows*columns)}
	for i := range rows {
		for j := 0; j < columns; j += panelWidth {
			copy(p.values[j*rows+i*panelWidth:], b[i*columns+j:][:panelWidth])
		}
	}
	return p
}

// MulAdd adds a (m × rows) times the matrix to c (m × columns). It gives the same bits as the function MulAdd.
func (p *Panels) MulAdd(c, a []float32, m int) {
	k, n := p.rows, p.columns
	c, a = c[:m*n], a[:m*k]
	const depth = 256 // rows of a panel that stay in cache while a passes
	for from := 0; from < k; from += depth {
		d := min(depth, k-from)
		for j := 0; j < n; j += panelWidth {
			panel, i := p.values[j*k+from*panelWidth:], 0
			for ; i+4 <= m; i += 4 {
				mulAdd4(c[i*n+j:], a[i*k+from:], panel, n, k, panelWidth, d, panelWidth)
			}
			for ; i < m; i++ { // with no strides, the four rows are one
				mulAdd4(c[i*n+j:], a[i*k+from:], panel, 0, 0, panelWidth, d, panelWidth)
			}
		}
	}
}
