package sdk_test

import (
	"bytes"
	"errors"
	"image"
	"math"
	"testing"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/sdk"
)

func TestARegionIsAllThatIsDescribedAndIsTheOutline(t *testing.T) {
	wall, into := scene.Render(100), image.Rect(300, 200, 812, 584)
	hung := photoOf(pasted(wall, scene.Render(2), into))
	for name, region := range map[string][]sdk.Point{
		"rectangle": {{300, 200}, {812, 200}, {812, 584}, {300, 584}},
		"polygon":   {{556, 200}, {812, 330}, {760, 584}, {350, 584}, {300, 330}},
	} {
		d, _, err := sharedEncoder().DescribeRegion(t.Context(), hung, region)
		c := sdk.NewCatalogue(frozenModel())
		must(c.Add(sdk.Landmark{ID: name}, must(d, err)))
		if result := recognize(t, c, photoOf(pasted(wall, scene.Render(3), into)), sdk.Options{}); result.Recognized {
			t.Errorf("%s: another picture on the same wall gave %+v", name, result.Matches[0])
		}
		best := wantRecognized(t, recognize(t, c, photoOf(scene.Render(2)), sdk.Options{}), name)
		for i, corner := range region {
			if got := best.Outline[i]; len(best.Outline) != len(region) || math.Hypot(got[0]-2*(corner[0]-300), got[1]-2*(corner[1]-200)) > 12 {
				t.Errorf("%s: the outline is %.0f", name, best.Outline)
			}
		}
	}
}

func TestImpossibleRegionsAreRefused(t *testing.T) {
	for _, region := range [][]sdk.Point{
		{{0, 0}, {9, 9}}, make([]sdk.Point, 65), {{5, 0}, {5, 9}, {5, 4}}, {{0, 0}, {9, 0}, {math.NaN(), 9}}, {{2000, 0}, {2100, 0}, {2000, 90}},
	} {
		if _, _, err := sharedEncoder().DescribeRegion(t.Context(), photoOf(secondView()), region); !errors.Is(err, sdk.ErrBadQuery) {
			t.Errorf("%v gave %v", region, err)
		}
	}
}

func TestTheBoxIsInsideThePhotoAroundWhatWasMatched(t *testing.T) {
	into := image.Rect(600, 450, 1112, 834) // partly out of the frame
	p := photoOf(pasted(scene.Render(100), scene.Render(2), into).SubImage(scene.Render(2).Rect).(*image.Gray))
	box, seen := wantRecognized(t, recognize(t, newCity(), p, sdk.Options{}), buildingID(2)).Box, into.Intersect(p.Luma.Rect)
	if !box.In(p.Luma.Rect) || !box.In(into.Inset(-20)) || box.Dx()*box.Dy() < seen.Dx()*seen.Dy()/2 {
		t.Errorf("the box is %v, for a picture at %v", box, seen)
	}
}

func TestALandmarkInDeepShadeIsRecognisedInTheLight(t *testing.T) {
	dark := scene.Render(1)
	for i, grey := range dark.Pix {
		dark.Pix[i] = 1 + grey/20
	}
	c := sdk.NewCatalogue(frozenModel())
	must(c.Add(sdk.Landmark{ID: "shaded"}, describe(pasted(dark, patterns["foliage"](1), image.Rect(600, 0, scene.Width, scene.Height)))))
	if best := wantRecognized(t, recognize(t, c, photoOf(secondView()), sdk.Options{}), "shaded"); best.Inliers < 60 {
		t.Errorf("got a score of %.2f, from %d inliers", best.Score, best.Inliers)
	}
}

func TestAShadedPhotoKeepsItsCodeAndIsTheSameAsItsPlainSketch(t *testing.T) {
	luma := scene.Render(1)
	for i, grey := range luma.Pix[len(luma.Pix)/2:] {
		luma.Pix[len(luma.Pix)/2+i] = 2 + grey/5
	}
	reference, plain := describe(luma), must(sharedEncoder().DescribeQuery(t.Context(), photoOf(luma), sdk.Options{Budget: sdk.MaxBudget}))
	if !bytes.Equal(reference.Code, plain.Code) || !bytes.Equal(reference.Signature, plain.Signature) {
		t.Error("its code or signature is not a query's")
	}
	if !reference.SamePhoto(plain.Description) {
		t.Error("it would be added twice to a catalogue of the first release")
	}
}
