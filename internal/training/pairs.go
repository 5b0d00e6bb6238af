package training

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"

	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/pipeline"
)

// truePairs distorts a photo as another viewpoint and light would, and returns
// up to limit features that the detector finds in both: their descriptors in the
// photo, and in the copy, at each region. It reuses the memory of sets.
func (t *trainer) truePairs(e *pipeline.Extractor, img *image.Gray, sets []feature.Set, limit int, random *rand.Rand) (originals, twins [][]float32) {
	kept := make([]feature.Set, len(sets))
	for i, set := range sets {
		kept[i] = feature.Set{Points: slices.Clone(set.Points), Descriptors: slices.Clone(set.Descriptors), Dim: set.Dim}
	}
	change := randomViewpoint(random, t.recipe.Oriented)
	sets, err := e.Extract(t.ctx, distort(img, change, random))
	if err != nil {
		return nil, nil
	}
	var from, to []int
	toCopy, regions := about(change, float64(sets[0].Width)/2, float64(sets[0].Height)/2), t.recipe.Regions()
	for i := range kept {
		if i == 0 || regions[i].Detector != regions[i-1].Detector {
			from, to = t.pairUp(kept[i].Points, toCopy, sets[i].Points, limit, random)
		}
		originals, twins = append(originals, pick(&kept[i], from)), append(twins, pick(&sets[i], to))
	}
	return originals, twins
}

// pairUp returns the numbers of up to limit points, and of their twins among the copies.
func (t *trainer) pairUp(points []feature.Point, toCopy f64.Aff3, copies []feature.Point, limit int, random *rand.Rand) (from, to []int) {
	for _, i := range random.Perm(len(points)) {
		if len(from) == limit {
			break
		}
		if j := findTwin(points[i], toCopy, copies, t.recipe.Oriented); j >= 0 {
			from, to = append(from, i), append(to, j)
		}
	}
	return from, to
}

// randomViewpoint returns a linear map that turns, shears, narrows and zooms.
func randomViewpoint(random *rand.Rand, oriented bool) f64.Aff3 {
	turn := 0.07 * random.NormFloat64()
	if oriented {
		turn = 2 * math.Pi * random.Float64()
	}
	sin, cos := math.Sincos(turn)
	zoom := math.Exp(0.2 * random.NormFloat64())
	wide, shear := math.Exp(0.2*random.NormFloat64()), 0.15*random.NormFloat64()
	return f64.Aff3{
		zoom * (cos*wide - sin*shear), -zoom * sin, 0,
		zoom * (sin*wide + cos*shear), zoom * cos, 0,
	}
}

// about returns the linear map m, moved so that it keeps (x, y) in place.
func about(m f64.Aff3, x, y float64) f64.Aff3 {
	m[2], m[5] = x-m[0]*x-m[1]*y, y-m[3]*x-m[4]*y
	return m
}

// distort applies a linear map about the image's centre, a gamma and noise.
func distort(img *image.Gray, change f64.Aff3, random *rand.Rand) *image.Gray {
	canvas := image.NewRGBA(img.Rect) // the type that draw has fast loops for
	centre := img.Rect.Min.Add(img.Rect.Max)
	draw.ApproxBiLinear.Transform(canvas, about(change, float64(centre.X)/2, float64(centre.Y)/2), img, img.Rect, draw.Src, nil)
	var light [256]int
	gamma := math.Exp(0.4 * random.NormFloat64())
	for v := range light {
		light[v] = int(255 * math.Pow(float64(v)/255, gamma))
	}
	out := image.NewGray(img.Rect)
	for i := range out.Pix {
		out.Pix[i] = uint8(min(max(light[canvas.Pix[4*i]]+int(random.Uint32()%8)-4, 0), 255))
	}
	return out
}

// findTwin returns which of points is p after the map, or -1.
func findTwin(p feature.Point, m f64.Aff3, points []feature.Point, oriented bool) int {
	x, y := float32(m[0]*float64(p.X)+m[1]*float64(p.Y)+m[2]), float32(m[3]*float64(p.X)+m[4]*float64(p.Y)+m[5])
	scale := p.Scale * float32(math.Sqrt(m[0]*m[4]-m[1]*m[3]))
	angle := float64(p.Angle) + math.Atan2(m[3]-m[1], m[0]+m[4])
	twin, nearest := -1, 2*scale*scale
	for j, q := range points {
		distance := (q.X-x)*(q.X-x) + (q.Y-y)*(q.Y-y)
		if distance < nearest && q.Bright == p.Bright && q.Scale < 1.4*scale && scale < 1.4*q.Scale &&
			(!oriented || math.Cos(float64(q.Angle)-angle) > 0.9) {
			twin, nearest = j, distance
		}
	}
	return twin
}
