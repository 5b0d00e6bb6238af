package plane

// Map takes a grid's (u, v) to a plane's (X + XU·u + XV·v, Y + YU·u + YV·v).
type Map struct{ X, XU, XV, Y, YU, YV float32 }

// Grid is the places at which Warp samples: a square of unit steps around (0, 0), row by row.
type Grid struct{ u, v []float32 }

// NewGrid returns a grid with side × side places.
func NewGrid(side int) Grid {
	padded, middle := (side*side+7)&^7, float32(side-1)/2
	g := Grid{make([]float32, padded), make([]float32, padded)}
	for i := range side * side {
		g.u[i], g.v[i] = float32(i%side)-middle, float32(i/side)-middle
	}
	return g
}

// Len returns how many values Warp writes: the grid's places, rounded up to whole vectors.
func (g Grid) Len() int { return len(g.u) }

// warp is the kernel in use.
var warp = warpPortable

// warping is a kernel's arguments, in pixels counted from the first one's centre.
type warping struct {
	Map
	right, bottom float32
	// The last pixel from which a square of four can be read.
	lastX, lastY int32
	stride       int32
}

// Warp samples the plane, which is at least 2×2, at the grid's places under m, with
// bilinear interpolation. A place outside the plane takes the value of the nearest edge.
func (p *Plane) Warp(dst []float32, g Grid, m Map) {
	if p.Width < 2 || p.Height < 2 {
		panic("plane: too small to interpolate")
	}
	m.X, m.Y = m.X-0.5, m.Y-0.5
	w := warping{m, float32(p.Width - 1), float32(p.Height - 1), int32(p.Width - 2), int32(p.Height - 2), int32(p.Width)}
	warp(dst[:g.Len()], g.u, g.v, p.Pixels[:p.Width*p.Height], w)
}

func warpPortable(dst, us, vs, pixels []float32, w warping) {
	for i := range dst {
		x, right := split(w.X+w.XU*us[i]+w.XV*vs[i], w.right, w.lastX)
		y, down := split(w.Y+w.YU*us[i]+w.YV*vs[i], w.bottom, w.lastY)
		top, bottom := pixels[y*w.stride+x:][:2], pixels[(y+1)*w.stride+x:][:2]
		upper, lower := top[0]+right*(top[1]-top[0]), bottom[0]+right*(bottom[1]-bottom[0])
		dst[i] = upper + down*(lower-upper)
	}
}

// split returns the pixel before a position from 0 to limit, and the way from it to the next.
func split(position, limit float32, last int32) (int32, float32) {
	switch {
	case position >= limit:
		return last, 1
	case position > 0:
		return int32(position), position - float32(int32(position))
	default: // also NaN
		return 0, 0
	}
}
