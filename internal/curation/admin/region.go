package admin

import (
	"image"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/cairn/cairn/sdk"
)

// MaxRegionPoints bounds the corners of a region.
const MaxRegionPoints = 64

// Region is the part of a photo that shows the landmark.
type Region struct {
	// Points are the corners of a polygon, in order: x and y from the top left of the upright photo.
	Points [][2]float64 `json:"points"`
	// Width and Height are the whole photo's size in the units of Points. Left out,
	// Points are in the pixels of the file that was added.
	Width  int `json:"width,omitempty"`
	Height int `json:"height,omitempty"`
}

const regionForms = `write X,Y,WIDTH,HEIGHT, or a polygon's corners as "X,Y X,Y X,Y"`

// ParseRegion reads a rectangle, "X,Y,WIDTH,HEIGHT", or three or more corners,
// "X,Y X,Y X,Y". The numbers are pixels, or all percentages of the photo's sides.
// Commas, semicolons, spaces and brackets all separate them.
func ParseRegion(text string) (*Region, error) {
	fields := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;()[]", r) })
	numbers, percentages := make([]float64, len(fields)), 0
	for i, field := range fields {
		digits, percentage := strings.CutSuffix(field, "%")
		if percentage {
			percentages++
		}
		var err error
		if numbers[i], err = strconv.ParseFloat(digits, 64); err != nil {
			return nil, Errorf(Invalid, "the region %.60q has %.20q, which is not a number; %s", text, field, regionForms)
		}
	}
	r := &Region{}
	switch n := len(numbers); {
	case percentages != 0 && percentages != n:
		return nil, Errorf(Invalid, "the region %.60q mixes pixels and percentages; use one or the other", text)
	case n == 4 && (numbers[2] <= 0 || numbers[3] <= 0):
		return nil, Errorf(Invalid, "the region %.60q needs a width and a height above 0", text)
	case n == 4:
		r.Points = rectangle(numbers[0], numbers[1], numbers[0]+numbers[2], numbers[1]+numbers[3])
	case n >= 6 && n%2 == 0:
		for pair := range slices.Chunk(numbers, 2) {
			r.Points = append(r.Points, [2]float64(pair))
		}
	default:
		return nil, Errorf(Invalid, "the region %.60q has %d numbers; %s", text, n, regionForms)
	}
	if percentages > 0 {
		r.Width, r.Height = 100, 100
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	return r, nil
}

func rectangle(left, top, right, bottom float64) [][2]float64 {
	return [][2]float64{{left, top}, {right, top}, {right, bottom}, {left, bottom}}
}

// String returns the points as ParseRegion reads them.
func (r *Region) String() string {
	if p := r.Points; len(p) == 4 && p[0][0] < p[2][0] && p[0][1] < p[2][1] && slices.Equal(p, rectangle(p[0][0], p[0][1], p[2][0], p[2][1])) {
		return numbersText(p[0][0], p[0][1], p[2][0]-p[0][0], p[2][1]-p[0][1])
	}
	corners := make([]string, len(r.Points))
	for i, p := range r.Points {
		corners[i] = numbersText(p[0], p[1])
	}
	return strings.Join(corners, " ")
}

func numbersText(numbers ...float64) string {
	texts := make([]string, len(numbers))
	for i, n := range numbers {
		texts[i] = strconv.FormatFloat(hundredths(n), 'f', -1, 64)
	}
	return strings.Join(texts, ",")
}

func hundredths(n float64) float64 { return math.Round(n*100) / 100 }

// check finds what is wrong with a region in any photo.
func (r *Region) check() error {
	if n := len(r.Points); n < 3 || n > MaxRegionPoints {
		return Errorf(Invalid, "a region has 3 to %d corners, not %d", MaxRegionPoints, n)
	}
	if r.Width < 0 || r.Height < 0 || (r.Width == 0) != (r.Height == 0) {
		return Errorf(Invalid, "a region's width and height are those of the whole photo; give both, above 0, or neither")
	}
	const farthest = 1e6 // no photo has a side near it
	for _, p := range r.Points {
		if !(math.Abs(p[0]) < farthest && math.Abs(p[1]) < farthest) {
			return Errorf(Invalid, "the region's corner %g,%g is in no photo", p[0], p[1])
		}
	}
	if r.crossesItself() {
		return Errorf(Invalid, "the sides of the region %.60q cross; list its corners in order around it", r)
	}
	if r.area() == 0 {
		return Errorf(Invalid, "the region %.60q has no area", r)
	}
	return nil
}

// side is positive or negative as c is to one side or the other of the line from a to b.
func side(a, b, c [2]float64) float64 { return (b[0]-a[0])*(c[1]-a[1]) - (b[1]-a[1])*(c[0]-a[0]) }

func (r *Region) crossesItself() bool {
	for i, a := range r.Points {
		b := r.Points[(i+1)%len(r.Points)]
		for j, c := range r.Points[:i] {
			d := r.Points[j+1]
			if side(a, b, c)*side(a, b, d) < 0 && side(c, d, a)*side(c, d, b) < 0 {
				return true
			}
		}
	}
	return false
}

// area is by the shoelace formula.
func (r *Region) area() float64 {
	var twice float64
	for i := 2; i < len(r.Points); i++ {
		twice += side(r.Points[0], r.Points[i-1], r.Points[i])
	}
	return math.Abs(twice) / 2
}

// Limits of a region in its photo.
const (
	// minRegionSide is that of the smallest photo, in pixels.
	minRegionSide = 32
	// overhang is the share of a side by which a corner may miss the photo. More
	// than a slip of the hand means that it was measured on another picture.
	overhang = 0.02
)

// In returns the region in the pixels of an upright photo of a size, or says why
// it does not fit there. A nil region, which is the whole photo, stays nil.
func (r *Region) In(width, height int) (*Region, error) {
	if r == nil {
		return nil, nil
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	size, units := [2]float64{float64(width), float64(height)}, [2]float64{float64(r.Width), float64(r.Height)}
	if r.Width == 0 {
		units = size
	}
	fitted := &Region{Width: width, Height: height}
	for _, p := range r.Points {
		for axis := range p {
			share := p[axis] / units[axis]
			if share < -overhang || share > 1+overhang {
				return nil, Errorf(Invalid, "the region %.60q reaches outside the photo, which is %g×%g when upright", r, units[0], units[1])
			}
			p[axis] = hundredths(min(max(share, 0), 1) * size[axis])
		}
		fitted.Points = append(fitted.Points, p)
	}
	if b := fitted.Bounds(); min(b.Dx(), b.Dy()) < minRegionSide {
		return nil, Errorf(Invalid, "the region %.60q covers %d×%d pixels, and needs at least %d a side; for shares of the photo, write percentages such as 25%%",
			r, b.Dx(), b.Dy(), minRegionSide)
	}
	return fitted, fitted.check()
}

// Bounds returns the whole units around the region. It is empty for a nil region.
func (r *Region) Bounds() image.Rectangle {
	if r == nil || len(r.Points) == 0 {
		return image.Rectangle{}
	}
	low, high := r.Points[0], r.Points[0]
	for _, p := range r.Points {
		low, high = [2]float64{min(low[0], p[0]), min(low[1], p[1])}, [2]float64{max(high[0], p[0]), max(high[1], p[1])}
	}
	return image.Rect(int(math.Floor(low[0])), int(math.Floor(low[1])), int(math.Ceil(high[0])), int(math.Ceil(high[1])))
}

// Corners returns the points as an encoder takes them. It is nil for a nil region.
func (r *Region) Corners() (corners []sdk.Point) {
	if r == nil {
		return nil
	}
	for _, p := range r.Points {
		corners = append(corners, p)
	}
	return corners
}

// Equal reports whether two regions, either of which may be nil, are written alike.
func (r *Region) Equal(other *Region) bool {
	if r == nil || other == nil {
		return r == other
	}
	return r.Width == other.Width && r.Height == other.Height && slices.Equal(r.Points, other.Points)
}
