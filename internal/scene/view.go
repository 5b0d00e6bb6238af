package scene

import (
	"image"
	"math"
	"math/rand/v2"
)

// camera is a viewpoint and its light. Positions are in pixels from a picture's centre.
type camera struct {
	cos, sin       float64 // of the roll, divided by the zoom
	shiftX, shiftY float64
	tiltX, tiltY   float64 // perspective, per pixel
	gain, lift     float64
	shade          float64 // change of gain from the centre to the right edge
}

func newCamera(seed, view int) camera {
	random := rand.New(rand.NewPCG(uint64(seed), uint64(view)+3))
	within := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }
	roll, zoom := within(0.07), 1+within(0.18)
	return camera{
		cos: math.Cos(roll) / zoom, sin: math.Sin(roll) / zoom,
		shiftX: within(60), shiftY: within(40),
		tiltX: within(0.25 / Width), tiltY: within(0.15 / Height),
		gain: 0.9 + within(0.2), lift: 10 + within(15), shade: within(0.15),
	}
}

// View returns the building with this seed from another place, in other light
// and with sensor noise. View 0 is Render's picture.
func View(seed, view int) *image.Gray {
	front := Render(seed)
	if view == 0 {
		return front
	}
	c := newCamera(seed, view)
	dst := image.NewGray(front.Rect)
	noise := uint32(seed*7919 + view)
	for y := range Height {
		row, v := dst.Pix[y*Width:][:Width], float64(y)+0.5-Height/2
		for x := range row {
			u := float64(x) + 0.5 - Width/2
			scale := 1 / (1 + c.tiltX*u + c.tiltY*v)
			tone := sample(front, (c.cos*u-c.sin*v)*scale+c.shiftX, (c.sin*u+c.cos*v)*scale+c.shiftY)
			noise = noise*1664525 + 1013904223
			row[x] = clamp(int(tone*(c.gain+c.shade*u*(2.0/Width))+c.lift) + int(noise>>29) - 4)
		}
	}
	return dst
}

// Project returns where the point x, y of Render's picture lies in a view.
func Project(seed, view int, x, y float64) (float64, float64) {
	if view == 0 {
		return x, y
	}
	c := newCamera(seed, view)
	x, y = x-Width/2-c.shiftX, y-Height/2-c.shiftY
	norm := c.cos*c.cos + c.sin*c.sin
	u, v := (c.cos*x+c.sin*y)/norm, (c.cos*y-c.sin*x)/norm
	depth := 1 - c.tiltX*u - c.tiltY*v
	return u/depth + Width/2, v/depth + Height/2
}

// sample interpolates img at a position from its centre. Outside it is plain grey.
func sample(img *image.Gray, x, y float64) float64 {
	x, y = x+Width/2-0.5, y+Height/2-0.5
	if x < 0 || y < 0 || x >= Width-1 || y >= Height-1 {
		return 150
	}
	column, row := int(x*256), int(y*256)
	right, down := column&255, row&255
	p := img.Pix[row>>8*Width+column>>8:]
	above := int(p[0])*(256-right) + int(p[1])*right
	below := int(p[Width])*(256-right) + int(p[Width+1])*right
	return float64(above*(256-down)+below*down) / (1 << 16)
}
