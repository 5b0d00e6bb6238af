package town

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/gofont/gobold"
)

// A street is one flat picture of this size, with its building in the middle.
const (
	streetWidth  = 3000
	streetHeight = 900
	// ground is the height at which the building stands.
	ground = streetHeight
)

var (
	stone = color.NRGBA{244, 236, 218, 255}
	glass = color.NRGBA{38, 52, 72, 255}
)

// front paints the building, and leaves the sky transparent.
func (d Building) front() (*image.RGBA, error) {
	front := image.NewRGBA(image.Rect(0, 0, streetWidth, streetHeight))
	b := &builder{Context: gg.NewContextForRGBA(front), Building: d, random: d.newRandom()}
	if err := b.LoadFontFaceFromBytes(gobold.TTF, 30); err != nil {
		return nil, err
	}
	b.skyline()
	x := streetWidth / 2.0
	for _, part := range d.parts {
		x -= part.width / 2
	}
	for _, part := range d.parts {
		b.part(x, part)
		x += part.width
	}
	return front, nil
}

type builder struct {
	*gg.Context
	Building
	random *rand.Rand
}

func (b *builder) between(low, high float64) float64 { return low + (high-low)*b.random.Float64() }

// shade makes a colour darker with a factor below 1, and lighter with one above.
func shade(c color.NRGBA, factor float64) color.NRGBA {
	scale := func(v uint8) uint8 { return uint8(min(255, float64(v)*factor)) }
	return color.NRGBA{scale(c.R), scale(c.G), scale(c.B), c.A}
}

func (b *builder) fill(c color.Color) {
	b.SetColor(c)
	b.Fill()
}

func (b *builder) box(x, y, width, height float64, c color.Color) {
	b.DrawRectangle(x, y, width, height)
	b.fill(c)
}

// arch is a box whose top is a half circle.
func (b *builder) arch(x, y, width, height float64, c color.Color) {
	b.DrawArc(x+width/2, y+width/2, width/2, math.Pi, 2*math.Pi)
	b.LineTo(x+width, y+height)
	b.LineTo(x, y+height)
	b.fill(c)
}

// gable is a roof that narrows by inset on each side as it rises from y.
func (b *builder) gable(x, y, width, rise, inset float64, c color.Color) {
	b.MoveTo(x, y)
	b.LineTo(x+inset, y-rise)
	b.LineTo(x+width-inset, y-rise)
	b.LineTo(x+width, y)
	b.fill(c)
}

// skyline is the rest of the town, too hazy to be matched.
func (b *builder) skyline() {
	for x := 0.0; x < streetWidth; {
		width, height := b.between(60, 170), b.between(110, 300)
		haze := color.NRGBA{120, 140, 170, uint8(b.between(40, 70))}
		b.box(x, ground-height, width, height, haze)
		b.gable(x, ground-height, width, b.between(0, 40), b.between(0, width/2), haze)
		x += width
	}
}

func (b *builder) part(x float64, p part) {
	top := ground - float64(p.storeys)*b.storey - 30
	p.crown(b, x, top, p.width)
	b.masonry(x, top, p.width)
	bay := (p.width - 12) / float64(p.bays)
	for storey := range p.storeys {
		y := top + 30 + float64(storey)*b.storey
		if p.entrance && storey == p.storeys-1 {
			b.entrance(x, y, p.width)
			continue
		}
		for i := range p.bays {
			b.window(b, x+6+bay*(float64(i)+0.25), y+b.storey*0.2, bay/2, b.storey*0.58)
		}
	}
	b.eaves(b, x, top, p.width)
}

func (b *builder) entrance(x, y, width float64) {
	b.window(b, x+width*0.3, y+b.storey*0.42, width*0.4, b.storey*0.6)
	b.ivy(x+b.between(0.05, 0.12)*width, b.between(90, 150))
	length, _ := b.MeasureString(b.Name)
	b.box(x+(width-length)/2-14, y-14, length+28, 44, shade(b.roof, 0.55))
	b.SetColor(color.NRGBA{250, 222, 140, 255})
	b.DrawStringAnchored(b.Name, x+width/2, y+4, 0.5, 0.4)
}

func (b *builder) ivy(x, height float64) {
	for range int(height) {
		rise := b.between(0, 1)
		b.DrawCircle(x+b.between(-34, 34)*(1.1-rise), ground-rise*height, b.between(3, 7))
		b.fill(shade(color.NRGBA{62, 112, 56, 255}, b.between(0.6, 1.4)))
	}
}

// The eaves run along the top of a wall.

func (b *builder) cornice(x, y, width float64) {
	b.frieze(x, y+6, width, 26)
	b.box(x-8, y-5, width+16, 11, stone)
}

func (b *builder) dentils(x, y, width float64) {
	for left := x; left < x+width-8; left += b.course * b.between(1, 1.6) {
		b.box(left, y, 8, b.between(10, 22), shade(b.wall, 0.5))
	}
}

func (b *builder) shadow(x, y, width float64) {
	b.box(x, y, width, b.course/3, color.NRGBA{0, 0, 0, 40})
}

func (b *builder) masonry(left, top, width float64) {
	b.box(left, top, width, ground-top, shade(b.wall, 0.88))
	for y := top; y < ground; y += b.course {
		for x := left; x < left+width; {
			length := min(b.between(1.2, 3)*b.course, left+width-x)
			b.box(x, y, length-1, b.course-1, shade(b.wall, b.between(0.84, 1.1)))
			x += length
		}
	}
}

// frieze is a band of carvings, of which no two stretches are alike.
func (b *builder) frieze(left, y, width, height float64) {
	b.box(left, y, width, height, shade(stone, 0.92))
	for x := left + 12; x < left+width-10; x += b.between(13, 28) {
		b.DrawRegularPolygon(3+b.random.IntN(5), x, y+height*b.between(0.45, 0.65), b.between(4, 10), b.between(0, 3))
		b.fill(shade(b.wall, b.between(0.4, 0.8)))
	}
}

// The crowns stand on a wall whose top left corner is x, y.

func (b *builder) mansard(x, y, width float64) {
	for range 2 {
		b.box(x+b.between(30, width-50), y-b.between(80, 100), 20, 60, shade(b.wall, 0.7))
	}
	b.gable(x-6, y, width+12, 62, 26, b.roof)
}

func (b *builder) dome(x, y, width float64) {
	centre, radius := x+width/2, width*0.42
	b.arch(centre-14, y-radius-56, 28, 60, stone)
	b.arch(centre-radius, y-radius-14, 2*radius, radius+14, b.roof)
	b.SetColor(shade(b.roof, 0.7))
	b.SetLineWidth(3)
	for _, share := range []float64{0.25, 0.65} {
		b.DrawEllipticalArc(centre, y-14, radius*share, radius, math.Pi, 2*math.Pi)
		b.Stroke()
	}
}

func (b *builder) spire(x, y, width float64) {
	b.gable(x-8, y, width+16, 190, width/2+8, b.roof)
	b.clock(x+width/2, y-46, 28)
}

func (b *builder) pediment(x, y, width float64) {
	b.gable(x-14, y, width+28, 112, width/2+14, stone)
	b.gable(x+26, y-10, width-52, 86, width/2-26, b.roof)
	b.clock(x+width/2, y-44, 24)
}

func (b *builder) steps(x, y, width float64) {
	for step := range 5 {
		inset := float64(step) * width / 11
		b.box(x+inset, y-float64(step+1)*26, width-2*inset, 27, shade(b.wall, b.between(0.85, 1)))
	}
}

func (b *builder) battlements(x, y, width float64) {
	for left := x; left < x+width-20; left += 44 {
		b.box(left, y-30, 26, 30, shade(b.wall, 0.9))
	}
}

func (b *builder) clock(x, y, radius float64) {
	b.DrawCircle(x, y, radius)
	b.fill(stone)
	b.SetColor(glass)
	b.SetLineWidth(4)
	for _, length := range []float64{0.55, 0.85} {
		sin, cos := math.Sincos(b.between(0, 2*math.Pi))
		b.DrawLine(x, y, x+cos*radius*length, y+sin*radius*length)
		b.Stroke()
	}
}
