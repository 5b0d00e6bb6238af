package town

import "image/color"

// Each kind of window fills the box that it is given, and its frame lies around that.

func (b *builder) arched(x, y, width, height float64) {
	b.arch(x-5, y-13, width+10, height+18, stone)
	b.arch(x, y-8, width, height+8, glass)
	b.panes(x, y+height/3, width, height*2/3, 2, stone)
	b.flowers(x, y+height, width)
}

func (b *builder) pointed(x, y, width, height float64) {
	dark := shade(b.wall, 0.45)
	b.gable(x-4, y+14, width+8, 30, width/2+4, dark)
	b.box(x-4, y+14, width+8, height-8, dark)
	for range 7 {
		b.DrawRegularPolygon(4, x+b.between(6, width-6), y+b.between(16, height-4), 7, 0.78)
		b.fill(shade(color.NRGBA{240, 200, 110, 255}, b.between(0.6, 1.1)))
	}
}

func (b *builder) pillared(x, y, width, height float64) {
	b.box(x-14, y-22, width+28, height+56, shade(b.wall, 0.45))
	for flute := x + width/4; flute < x+width*0.75; flute += 7 {
		b.box(flute, y-22, 7, height+56, shade(stone, b.between(0.82, 1.04)))
	}
	b.box(x, y-22, width, 12, stone)
}

func (b *builder) round(x, y, width, height float64) {
	radius := min(width, height) * 0.62
	b.DrawCircle(x+width/2, y+height/2, radius)
	b.fill(b.roof)
	for spoke := range 8 {
		b.MoveTo(x+width/2, y+height/2)
		b.DrawArc(x+width/2, y+height/2, radius-7, float64(spoke)*0.785, float64(spoke)*0.785+0.66)
		b.fill(shade(color.NRGBA{190, 214, 232, 255}, b.between(0.5, 1.1)))
	}
}

func (b *builder) slit(x, y, width, height float64) {
	centre := x + width*b.between(0.2, 0.8)
	b.arch(centre-7, y, 14, height, glass)
	b.box(centre-18, y+height*b.between(0.3, 0.6), 36, 8, glass)
}

func (b *builder) timbered(x, y, width, height float64) {
	oak := color.NRGBA{84, 56, 40, 255}
	b.SetColor(oak)
	b.SetLineWidth(8)
	b.DrawRectangle(x-width/2, y-24, 2*width, height+50)
	b.DrawLine(x-width/2, y-24, x, y+height+26)
	b.DrawLine(x+width*1.5, y-24, x+width, y+height+26)
	b.Stroke()
	b.panes(x+6, y+6, width-12, height*0.6, 3, oak)
}

// panes are two columns of glass, some of which catch the light.
func (b *builder) panes(x, y, width, height float64, rows int, frame color.Color) {
	b.box(x-1, y-2, width+2, height+2, frame)
	pane := height / float64(rows)
	for i := range 2 * rows {
		b.box(x+float64(i%2)*(width/2+1), y+float64(i/2)*pane, width/2-1, pane-2, shade(glass, b.between(0.7, 3.2)))
	}
}

// flowers adds a window box to one window in three.
func (b *builder) flowers(x, y, width float64) {
	if b.random.IntN(3) > 0 {
		return
	}
	scatter := func(count int, radius float64, c color.Color) {
		for range count {
			b.DrawCircle(x+b.between(0, width), y+b.between(-7, 7), radius)
			b.fill(c)
		}
	}
	scatter(11, 6, color.NRGBA{58, 104, 52, 255})
	scatter(5, 3, color.NRGBA{222, 62, 72, 255})
}
