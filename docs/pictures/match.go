package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"os"
	"path/filepath"
	"slices"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/draw"
	"golang.org/x/image/font/gofont/gomedium"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/scene/town"
)

// The picture has two panels side by side. Sizes are in pixels.
const (
	panelWidth  = 780
	panelHeight = panelWidth * town.Height / town.Width
	gap         = 12
	// spacing is the least distance between the points that get a line: more lines would hide the photos.
	spacing = 62
)

// drawMatch draws the server's real answer for street.jpg, beside the reference that it chose.
func (s setting) drawMatch(ctx context.Context) error {
	client, err := adminclient.New(s.server, s.token, nil)
	if err != nil {
		return err
	}
	query, err := os.ReadFile(filepath.Join(s.samples, "street.jpg"))
	if err != nil {
		return err
	}
	answer, err := client.Try(ctx, admin.Query{Top: 1}, bytes.NewReader(query))
	if err != nil {
		return err
	}
	if !answer.Recognized || answer.Matches[0].Box == nil {
		return errors.New("street.jpg was not recognised")
	}
	match := answer.Matches[0]
	reference, err := client.Reference(ctx, match.Reference)
	if err != nil {
		return err
	}
	original, err := os.ReadFile(filepath.Join(s.samples, "photos", match.Landmark, filepath.Base(reference.Name)))
	if err != nil {
		return err
	}

	picture := image.NewRGBA(image.Rect(0, 0, 2*panelWidth+gap, panelHeight))
	draw.Draw(picture, picture.Rect, image.White, image.Point{}, draw.Src)
	for i, file := range [][]byte{query, original} {
		photo, err := jpeg.Decode(bytes.NewReader(file))
		if err != nil {
			return err
		}
		panel := image.Rect(0, 0, panelWidth, panelHeight).Add(image.Pt(i*(panelWidth+gap), 0))
		draw.CatmullRom.Scale(picture, panel, photo, photo.Bounds(), draw.Src, nil)
	}
	dc := gg.NewContextForRGBA(picture)
	if err := dc.LoadFontFaceFromBytes(gomedium.TTF, 26); err != nil {
		return err
	}
	queryScale := panelWidth / float64(answer.Width)
	drawPoints(dc, match.Points, queryScale, panelWidth/float64(reference.Width))
	drawBox(dc, match, queryScale)
	label(dc, "What the phone sees", 16, 16, "#101828b0")
	label(dc, "A reference in the catalogue", panelWidth+gap+16, 16, "#101828b0")
	return s.save("match.jpg", picture)
}

func drawPoints(dc *gg.Context, points [][4]float64, queryScale, referenceScale float64) {
	var joined []gg.Point
	for _, p := range points {
		from := gg.Point{X: p[0] * queryScale, Y: p[1] * queryScale}
		to := gg.Point{X: panelWidth + gap + p[2]*referenceScale, Y: p[3] * referenceScale}
		if slices.ContainsFunc(joined, func(other gg.Point) bool { return from.Distance(other) < spacing }) {
			continue
		}
		joined = append(joined, from)
		dc.SetHexColor("#ffffffc0")
		dc.SetLineWidth(1.5)
		dc.DrawLine(from.X, from.Y, to.X, to.Y)
		dc.Stroke()
		dc.DrawCircle(from.X, from.Y, 5)
		dc.DrawCircle(to.X, to.Y, 5)
		dc.SetHexColor("#ffffff")
		dc.FillPreserve()
		dc.SetHexColor("#101828")
		dc.Stroke()
	}
}

func drawBox(dc *gg.Context, match admin.Match, scale float64) {
	at := func(i int) float64 { return math.Round(float64(match.Box[i]) * scale) }
	dc.SetHexColor("#12a150")
	dc.SetLineWidth(4)
	dc.DrawRectangle(at(0), at(1), at(2), at(3))
	dc.Stroke()
	label(dc, fmt.Sprintf("%s, score %.2f", match.Name, match.Score), at(0)-2, at(1)-labelHeight, "#12a150")
}

const labelHeight = 44

func label(dc *gg.Context, text string, x, y float64, background string) {
	width, _ := dc.MeasureString(text)
	dc.SetHexColor(background)
	dc.DrawRectangle(x, y, width+28, labelHeight)
	dc.Fill()
	dc.SetHexColor("#ffffff")
	dc.DrawString(text, x+14, y+31)
}
