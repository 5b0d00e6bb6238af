package town

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"

	"git.sr.ht/~sbinet/gg"
)

// Width and Height are the size of a photo.
const (
	Width  = 1200
	Height = 900
)

// Camera is a viewpoint and its light. The zero value stands in front of the building at noon.
type Camera struct {
	// Turn is how far the camera has gone around the building, and Roll how far it leans, in degrees.
	Turn, Roll float64
	// Back is the extra distance, as a share of that at which the building fills the frame.
	Back float64
	// Evening gives low, warm light, and Tree puts one in the way.
	Evening, Tree bool
}

// Photo returns what a camera sees of the building.
func (d Building) Photo(c Camera) (*image.RGBA, error) {
	front, err := d.front()
	if err != nil {
		return nil, err
	}
	const (
		focal = 1500.0 // pixels
		eye   = 150.0  // the camera's height over the ground, in the street's pixels
		// The lens is shifted, as for architecture, so that the horizon is low and walls stay upright.
		horizon = 0.75 * Height
	)
	random := d.newRandom()
	distance := focal * (1 + c.Back)
	turnSin, turnCos := math.Sincos(c.Turn * math.Pi / 180)
	rollSin, rollCos := math.Sincos(c.Roll * math.Pi / 180)
	zenith, haze, light := rgb{96, 156, 222}, rgb{214, 232, 244}, rgb{1, 1, 1}
	if c.Evening {
		zenith, haze, light = rgb{84, 108, 170}, rgb{255, 204, 156}, rgb{0.98, 0.84, 0.74}
	}
	photo := image.NewRGBA(image.Rect(0, 0, Width, Height))
	for row := range Height {
		for column := range Width {
			dx, dy := float64(column)-Width/2, float64(row)-horizon
			u, v := (rollCos*dx+rollSin*dy)/focal, (rollCos*dy-rollSin*dx)/focal
			// The ray meets the plane of the front at this depth, and at x, y of the street's picture.
			depth := distance * turnCos / (turnCos + u*turnSin)
			x := streetWidth/2 + depth*u/turnCos
			y := ground - eye + depth*v
			tone := zenith.mix(haze, min(1, max(0, 1+v*focal/horizon)))
			if y >= ground-1 {
				tone = pavement(y - ground).times(light)
			} else {
				wall, cover := sample(front, x, y)
				tone = tone.mix(rgb{}, cover).plus(wall.times(light))
			}
			photo.SetRGBA(column, row, tone.colour(random.Float64()*4-2))
		}
	}
	if c.Tree {
		paintTree(gg.NewContextForRGBA(photo), random)
	}
	return photo, nil
}

// pavement returns the colour of the ground, so many pixels below the foot of the walls.
func pavement(below float64) rgb {
	return rgb{176, 172, 166}.mix(rgb{110, 110, 118}, min(1, max(0, below)/220))
}

// sample interpolates the front. Its colour is already multiplied by how much of the sky it covers.
func sample(front *image.RGBA, x, y float64) (tone rgb, cover float64) {
	left, top := math.Floor(x), math.Floor(y)
	for corner := range 4 {
		cornerX, cornerY := left+float64(corner%2), top+float64(corner/2)
		weight := (1 - math.Abs(x-cornerX)) * (1 - math.Abs(y-cornerY))
		p := front.RGBAAt(int(cornerX), int(cornerY))
		tone = tone.plus(rgb{weight * float64(p.R), weight * float64(p.G), weight * float64(p.B)})
		cover += weight * float64(p.A) / 255
	}
	return tone, cover
}

func paintTree(dc *gg.Context, random *rand.Rand) {
	const x, y, radius = 0.17 * Width, 0.56 * Height, 165
	dc.SetColor(color.NRGBA{62, 46, 38, 255})
	dc.DrawRectangle(x-13, y, 26, 0.41*Height)
	dc.Fill()
	for range 1500 {
		sin, cos := math.Sincos(random.Float64() * 2 * math.Pi)
		reach := math.Sqrt(random.Float64())
		dc.DrawCircle(x+cos*reach*radius, y+sin*reach*radius, 5+9*random.Float64())
		dc.SetColor(shade(color.NRGBA{66, 104, 52, 255}, 0.75+0.4*random.Float64()+0.25*reach*(cos-sin)))
		dc.Fill()
	}
}

// rgb is a colour from 0 to 255, or a light from 0 to 1.
type rgb [3]float64

func (a rgb) plus(b rgb) rgb  { return rgb{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }
func (a rgb) times(b rgb) rgb { return rgb{a[0] * b[0], a[1] * b[1], a[2] * b[2]} }

func (a rgb) mix(b rgb, share float64) rgb {
	return a.times(rgb{1 - share, 1 - share, 1 - share}).plus(b.times(rgb{share, share, share}))
}

func (a rgb) colour(noise float64) color.RGBA {
	level := func(v float64) uint8 { return uint8(min(255, max(0, v+noise))) }
	return color.RGBA{level(a[0]), level(a[1]), level(a[2]), 255}
}
