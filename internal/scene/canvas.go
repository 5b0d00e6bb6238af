package scene

import (
	"image"
	"math"
	"math/rand/v2"
)

// canvas paints shapes, clipped to its image.
type canvas struct {
	*image.Gray
	random *rand.Rand
}

// between returns a random number from low up to, but not including, high.
func (c *canvas) between(low, high int) int {
	return low + int(c.random.Uint64()%uint64(max(1, high-low)))
}

func clamp(tone int) byte { return byte(min(max(tone, 0), 255)) }

func (c *canvas) box(x, y, width, height, tone int) {
	r := image.Rectangle{Min: image.Pt(x, y), Max: image.Pt(x+width, y+height)}.Intersect(c.Rect)
	value := clamp(tone)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		row := c.Pix[c.PixOffset(r.Min.X, y):][:r.Dx()]
		for x := range row {
			row[x] = value
		}
	}
}

func (c *canvas) oval(x, y, radiusX, radiusY, tone int) {
	for dy := 1 - radiusY; dy < radiusY; dy++ {
		half := int(math.Sqrt(float64(radiusX * radiusX * (radiusY*radiusY - dy*dy) / (radiusY * radiusY))))
		c.box(x-half, y+dy, 2*half, 1, tone)
	}
}

// weather adds smooth stains, about cell pixels across and up to depth tones deep.
func (c *canvas) weather(cell, depth int) {
	above, below := make([]int, Width/cell+2), make([]int, Width/cell+2)
	scale := 1 << 16 / (cell * cell)
	for y := range Height {
		if y%cell == 0 {
			above, below = below, above
			for i := range below {
				below[i] = c.between(-depth, depth+1) * scale
			}
		}
		row, down := c.Pix[y*c.Stride:][:Width], y%cell
		for i := 0; i*cell < Width; i++ {
			left := above[i]*(cell-down) + below[i]*down
			step := above[i+1]*(cell-down) + below[i+1]*down - left
			for x, stain := i*cell, left*cell; x < min((i+1)*cell, Width); x, stain = x+1, stain+step {
				row[x] = clamp(int(row[x]) + stain>>16)
			}
		}
	}
}
