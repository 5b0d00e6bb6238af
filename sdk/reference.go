package sdk

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/imaging/imagefile"
	"github.com/cairn/cairn/internal/match/look"
	"github.com/cairn/cairn/internal/match/verify"
	"github.com/cairn/cairn/sdk/photo"
)

// Rating says how well a photo will serve as a reference.
type Rating struct {
	// Score is from 0 to 100. Below 50 is poor.
	Score int `json:"score"`
	// Reason is "blurred", "blank", "repetitive" or "indistinct" for a poor photo, else empty.
	Reason string `json:"reason,omitempty"`
}

// DescribeReference describes a photo for a catalogue, in under 16,000 bytes,
// and rates it.
func (e *Encoder) DescribeReference(ctx context.Context, p *photo.Photo) (Description, Rating, error) {
	return e.DescribeRegion(ctx, p, nil)
}

// DescribeRegion is DescribeReference for the part of a photo that is the landmark:
// a polygon of 3 to 64 corners, in the pixels of Photo.Width and Photo.Height, or nil
// for all of it. A match's Outline is then that polygon, with corners outside the
// photo moved to its edge. The part is brought to the working size, so decode the
// photo with pixels to spare. An impossible region gets ErrBadQuery.
func (e *Encoder) DescribeRegion(ctx context.Context, p *photo.Photo, region []Point) (Description, Rating, error) {
	bounds, err := boundsOf(region)
	if err != nil {
		return Description{}, Rating{}, err
	}
	luma, frame, err := crop(p, bounds)
	if err != nil {
		return Description{}, Rating{}, err
	}
	polygon := polygonIn(frame, bounds, region)
	out, sketch, err := e.describeAt(ctx, luma, frame, polygon, e.model.WorkingSize())
	// A plain word is long too, but has no finer detail to find.
	if size := imagefile.ReferenceSide(e.model.WorkingSize(), frame.Size()); err == nil && size > e.model.WorkingSize() && !sketch.IsPlainWord() {
		out, sketch, err = e.describeAt(ctx, luma, frame, polygon, size)
	}
	if err != nil {
		return Description{}, Rating{}, err
	}
	width, height := sketch.Size()
	for _, corner := range polygon {
		sketch.Region = append(sketch.Region, [2]float32{corner[0] * width, corner[1] * height})
	}
	d := Description{Code: slices.Clone(out.Code), Signature: e.describer.Signature(out.Full), Sketch: sketch.Marshal()}
	score, reason := verify.Measure(luma, sketch).Rate()
	return d, Rating{Score: score, Reason: reason}, nil
}

// describeAt finds a reference's features with the luma's long side brought to size.
func (e *Encoder) describeAt(ctx context.Context, luma *image.Gray, frame image.Rectangle, polygon verify.Polygon, size int) (*pipeline.Output, *verify.Sketch, error) {
	o := pipeline.Options{Size: size, Keep: keeper(polygon, size > e.model.WorkingSize())}
	out, err := e.pipeline.RunWith(ctx, luma, o)
	if err != nil {
		return nil, nil, err
	}
	// The code and the signature stay those of the photo as it is, like a query's.
	features := out.Features
	if brighter := look.LiftShadows(luma); brighter != nil {
		if features, err = e.pipeline.Features(ctx, brighter, o); err != nil {
			return nil, nil, err
		}
	}
	return out, e.describer.FairSketch(features, frame, verify.ReferenceSize), nil
}

// keeper returns a test for the features inside a polygon, if there is one. Of an
// enlarged photo it leaves out those that are too small for a sketch to hold.
func keeper(polygon verify.Polygon, enlarged bool) func(*feature.Set, feature.Point) bool {
	if polygon == nil && !enlarged {
		return nil
	}
	return func(set *feature.Set, p feature.Point) bool {
		if enlarged && p.Scale*verify.Side < 0.9*float32(max(set.Width, set.Height)) {
			return false
		}
		return polygon == nil || polygon.Contains(p.X/float32(set.Width), p.Y/float32(set.Height))
	}
}

// boundsOf returns the whole pixels around a region, or the zero rectangle for none.
func boundsOf(region []Point) (bounds image.Rectangle, err error) {
	if len(region) == 0 {
		return bounds, nil
	}
	if len(region) < 3 || len(region) > verify.MaxCorners {
		return bounds, fmt.Errorf("%w: a region needs 3 to %d corners, not %d", ErrBadQuery, verify.MaxCorners, len(region))
	}
	for _, c := range region {
		if !(math.Abs(c[0])+math.Abs(c[1]) < 1<<24) {
			return bounds, fmt.Errorf("%w: the region's corner %v is not a place in a photo", ErrBadQuery, c)
		}
	}
	if bounds = around(region); bounds.Dx() < 2 || bounds.Dy() < 2 {
		return bounds, fmt.Errorf("%w: the region has no area", ErrBadQuery)
	}
	return bounds, nil
}

// polygonIn returns a region in fractions of the frame, or nil if it is just its
// bounds, clockwise from the top left.
func polygonIn(frame, bounds image.Rectangle, region []Point) (polygon verify.Polygon) {
	near := func(a, b Point) bool { return math.Abs(a[0]-b[0]) < 1 && math.Abs(a[1]-b[1]) < 1 }
	if slices.EqualFunc(region, cornersOf(bounds), near) {
		return nil
	}
	for _, c := range region {
		x, y := (c[0]-float64(frame.Min.X))/float64(frame.Dx()), (c[1]-float64(frame.Min.Y))/float64(frame.Dy())
		polygon = append(polygon, [2]float32{float32(x), float32(y)})
	}
	return polygon
}
