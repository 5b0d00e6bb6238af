package report

import (
	"bytes"
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/cairn/cairn/cmd/cairn/internal/compare"
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart, with grey for its yellow.
var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff}, {0x99, 0x99, 0x99, 0xff},
}

// figure is a drawn chart.
type figure struct {
	Against, Note string
	// Wide panels have room for their points' numbers.
	Wide   bool
	Panels []panel
	Legend []legendEntry
}

type panel struct {
	Set   string
	Image template.URL
}

type legendEntry struct{ Name, Color string }

func (c chart) draw(sets []compare.Set) (figure, error) {
	f := figure{Against: c.against, Note: c.note}
	if len(c.series) == 0 {
		return f, nil
	}
	f.Wide = c.series[0].numbered
	for i, s := range c.series {
		ink := palette[i%len(palette)]
		f.Legend = append(f.Legend, legendEntry{s.name, fmt.Sprintf("#%02x%02x%02x", ink.R, ink.G, ink.B)})
	}
	for i, set := range sets {
		p, err := c.plot(i, set.Metric())
		if err != nil {
			return f, err
		}
		canvas := vgsvg.New(240, 190)
		if f.Wide {
			canvas = vgsvg.New(480, 320)
		}
		p.Draw(draw.Crop(draw.New(canvas), 0, -6, 0, -4))
		var svg bytes.Buffer
		if _, err := canvas.WriteTo(&svg); err != nil {
			return f, err
		}
		f.Panels = append(f.Panels, panel{set.Name, dataURL("image/svg+xml", svg.Bytes())})
	}
	return f, nil
}

func (c chart) plot(set int, metric string) (*plot.Plot, error) {
	p, grid := plot.New(), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xe4}, color.Gray{Y: 0xe4}
	p.Add(grid)
	p.X.Label.Text, p.Y.Label.Text = c.axis, metric
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font.Variant, axis.Label.TextStyle.Font.Size = "Sans", 10
		axis.Tick.Label.Font.Variant, axis.Tick.Label.Font.Size = "Sans", 9
	}
	for i, s := range c.series {
		if err := s.addTo(p, set, palette[i%len(palette)]); err != nil {
			return nil, err
		}
	}
	p.Y.Min, p.Y.Max = max(math.Floor(p.Y.Min-1), 0), min(math.Ceil(p.Y.Max+1), 100)
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	if c.logarithmic && p.X.Min > 0 {
		p.X.Min, p.X.Max = math.Exp2(math.Floor(math.Log2(p.X.Min))), math.Exp2(math.Ceil(math.Log2(p.X.Max)))
		p.X.Max = max(p.X.Max, 2*p.X.Min)
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(doublingTicks)
	}
	return p, nil
}

func (s series) addTo(p *plot.Plot, set int, ink color.Color) error {
	points := s.points(set)
	line, dots, err := plotter.NewLinePoints(points)
	if err != nil {
		return err
	}
	line.Color, line.Width = ink, 1.4
	dots.Color, dots.Shape, dots.Radius = ink, draw.CircleGlyph{}, 2.2
	if !s.numbered {
		p.Add(line, dots)
		return nil
	}
	numbers := plotter.XYLabels{XYs: points}
	for i := range points {
		numbers.Labels = append(numbers.Labels, strconv.Itoa(i+1))
	}
	labels, err := plotter.NewLabels(numbers)
	if err != nil {
		return err
	}
	labels.Offset = vg.Point{X: 3, Y: -2}
	for i := range labels.TextStyle {
		labels.TextStyle[i].Font.Variant, labels.TextStyle[i].Font.Size = "Sans", 7
	}
	p.Add(dots, labels)
	return nil
}

// roundTicks marks up to six multiples of 1, 2 or 5 times a power of ten.
func roundTicks(least, most float64) (ticks []plot.Tick) {
	step := 1.0
	for i := 0; (most-least)/step >= 6; i++ {
		step *= []float64{2, 2.5, 2}[i%3]
	}
	for n := math.Ceil(least / step); n*step <= most; n++ {
		ticks = append(ticks, tickAt(n*step))
	}
	return ticks
}

// doublingTicks marks the powers of two from least to most, and labels every other one if there are many.
func doublingTicks(least, most float64) (ticks []plot.Tick) {
	for x := least; x <= most; x *= 2 {
		tick := tickAt(x)
		if most > 32*least && len(ticks)%2 == 1 {
			tick.Label = ""
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

func tickAt(x float64) plot.Tick {
	return plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'f', -1, 64)}
}
