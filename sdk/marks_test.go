package sdk_test

import (
	"fmt"
	"image"
	"image/draw"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
)

// Marks stand for their kinds: something small on every photo, and a template around each.
var marks = map[string]func(*image.Gray) *image.Gray{
	"logo": func(luma *image.Gray) *image.Gray {
		return pasted(luma, scene.Render(50), image.Rect(30, 30, 300, 232))
	},
	"banner": func(luma *image.Gray) *image.Gray {
		return pasted(luma, patterns["text"](1).SubImage(image.Rect(0, 0, scene.Width, 90)).(*image.Gray), image.Rect(0, 678, scene.Width, scene.Height))
	},
	"template": func(luma *image.Gray) *image.Gray {
		return pasted(patterns["text"](1), luma, image.Rect(170, 130, 854, 640))
	},
}

func TestASharedMarkIsNotAMatchAndHidesNone(t *testing.T) {
	if testing.Short() {
		t.Skip("draws and describes 18 photos")
	}
	for name, mark := range marks {
		c, stranger := sdk.NewCatalogue(frozenModel()), photoOf(mark(scene.Render(100)))
		for seed := range 3 {
			must(c.Add(sdk.Landmark{ID: buildingID(seed)}, describe(mark(scene.Render(seed)))))
			if r := recognize(t, c, stranger, sdk.Options{}); r.Recognized || !r.Matches[0].SharedMark || r.Matches[0].Score >= 0.41 {
				t.Errorf("%s on %d references: a stranger gave %+v", name, seed+1, r.Matches[0])
			}
		}
		r := recognize(t, c, photoOf(mark(secondView())), sdk.Options{})
		if wantRecognized(t, r, buildingID(1)); r.Matches[1].Recognized {
			t.Errorf("%s: %+v is recognised too", name, r.Matches[1])
		}
	}
}

func TestWhatHidesPartOfALandmarkDoesNotSpeakAgainstIt(t *testing.T) {
	white := image.NewGray(image.Rect(0, 0, 64, 64))
	draw.Draw(white, white.Rect, image.White, image.Point{}, draw.Src)
	for name, luma := range map[string]*image.Gray{
		"people":   pasted(secondView(), patterns["foliage"](1), image.Rect(300, 280, 760, scene.Height)),
		"glare":    pasted(secondView(), white, image.Rect(260, 180, 760, 580)),
		"close-up": secondView().SubImage(image.Rect(280, 200, 740, 560)).(*image.Gray),
	} {
		if r := recognize(t, newCity(), photoOf(luma), sdk.Options{}); !r.Recognized || r.Matches[0].Landmark.ID != buildingID(1) {
			t.Errorf("%s: got %+v", name, r.Matches[0])
		}
	}
}

func TestOneThingUnderTwoIdsIsRecognisedAsBoth(t *testing.T) {
	c := newCity()
	must(c.Add(sdk.Landmark{ID: "again"}, describe(scene.View(1, 2))))
	if r := recognize(t, c, photoOf(secondView()), sdk.Options{}); !r.Matches[0].Recognized || !r.Matches[1].Recognized {
		t.Errorf("got %+v", r.Matches[:2])
	}
}

// word draws letters of 3 × 5 dots, each given by a number.
func word(letters ...uint64) *image.Gray {
	const dot, margin = 24, 80
	luma := image.NewGray(image.Rect(0, 0, 2*margin+len(letters)*4*dot, 2*margin+5*dot))
	for i := range luma.Pix {
		x, y := i%luma.Stride-margin, i/luma.Stride-margin
		inside := x >= 0 && y >= 0 && x < len(letters)*4*dot && y < 5*dot && x/dot%4 < 3
		if !inside || rand.NewPCG(letters[x/dot/4], 1).Uint64()>>(y/dot*3+x/dot%4)&1 == 0 {
			luma.Pix[i] = 255
		}
	}
	return luma
}

func TestAnotherWordInTheSameLettersIsNotAMatch(t *testing.T) {
	c := sdk.NewCatalogue(frozenModel())
	must(c.Add(sdk.Landmark{ID: "word"}, describe(word(1, 2, 3, 4, 5, 6))))
	wantRecognized(t, recognize(t, c, photoOf(new(resize.Scaler).Fit(word(1, 2, 3, 4, 5, 6), 600)), sdk.Options{}), "word")
	if r := recognize(t, c, photoOf(word(1, 2, 3, 7, 8, 9)), sdk.Options{}); r.Recognized {
		t.Errorf("got %+v", r.Matches[0])
	}
}

func TestWhatCannotBeToldApartIsRatedDown(t *testing.T) {
	code := pattern(1, image.Pt(28, 28), func(_, _ int, kind uint64) bool { return kind%2 == 0 })
	for name, luma := range map[string]*image.Gray{"a word": word(1, 2, 3, 4, 5, 6), "a QR code": code} {
		if _, rating, err := sharedEncoder().DescribeReference(t.Context(), photoOf(luma)); err != nil || rating.Reason == "" || rating.Score >= 50 {
			t.Errorf("%s: got %+v, %v", name, rating, err)
		}
	}
}

func write(luma *image.Gray, size float64, x, y int, text string) {
	face := must(opentype.NewFace(must(opentype.Parse(gobold.TTF)), &opentype.FaceOptions{Size: size, DPI: 72}))
	(&font.Drawer{Dst: luma, Src: image.Black, Face: face, Dot: fixed.P(x, y)}).DrawString(text)
}

func lettering(text string) *image.Gray {
	luma := image.NewGray(image.Rect(0, 0, 1000, 400))
	draw.Draw(luma, luma.Rect, image.White, image.Point{}, draw.Src)
	write(luma, 170, 60, 260, text)
	return luma
}

func TestAWordThatOnlyHasItsStemsInTheSamePlacesIsNotAMatch(t *testing.T) {
	c, wall := sdk.NewCatalogue(models.Default()), scene.Render(100)
	e := sdk.NewEncoder(models.Default(), sdk.EncoderOptions{})
	known := strings.Fields("harbour winter museum estate reserve marble canvas bequest garden station market castle island summer")
	for _, text := range known {
		d, _, err := e.DescribeReference(t.Context(), photoOf(lettering(text)))
		must(c.Add(sdk.Landmark{ID: text}, must(d, err)))
	}
	for _, text := range strings.Fields("winter canvas orange dragon engine needle oyster") {
		sign := photoOf(pasted(wall, new(resize.Scaler).Fit(lettering(text), 300), image.Rect(100, 200, 900, 520)))
		r := must(sdk.Recognize(t.Context(), e, c, sign, sdk.Options{}))
		if best := r.Matches[0]; r.Recognized != slices.Contains(known, text) || r.Recognized && best.Landmark.ID != text {
			t.Errorf("%s gave %s, with a score of %.2f", text, best.Landmark.ID, best.Score)
		}
	}
}

func TestAFewLikeWindowsInsideAClearLandmarkAreNotASecondOne(t *testing.T) {
	c, windows := newCity(), image.Rect(400, 280, 570, 450)
	must(c.Add(sdk.Landmark{ID: "other"}, describe(pasted(scene.Render(100), scene.View(1, 4).SubImage(windows).(*image.Gray), windows))))
	r := recognize(t, c, photoOf(secondView()), sdk.Options{})
	if wantRecognized(t, r, buildingID(1)); r.Matches[1].Landmark.ID != "other" || r.Matches[1].Score > 0.41 {
		t.Errorf("the second row is %+v", r.Matches[1])
	}
}

func TestAPatchyViewCountsForLessInALargeCatalogue(t *testing.T) {
	windows := image.Rect(400, 280, 570, 450)
	patch := describe(pasted(scene.Render(100), scene.View(1, 4).SubImage(windows).(*image.Gray), windows))
	scoreAmong := func(count uint64, own sdk.Description) float64 {
		source := funcSource{ownLandmark, func(n uint64) sdk.Description {
			if n == 0 {
				return own
			}
			return randomCode(n)
		}}
		return float64(recognize(t, source.matcher(count, sdk.MatcherOptions{}), photoOf(secondView()), sdk.Options{AskOnce: true}).Matches[0].Score)
	}
	if few, many := scoreAmong(10, patch), scoreAmong(20_000, patch); many > few-0.005 {
		t.Errorf("a patch scores %.3f among few references, and %.3f among many", few, many)
	}
	if few, many := scoreAmong(10, references()[1]), scoreAmong(20_000, references()[1]); many != few {
		t.Errorf("a whole view scores %.3f among few references, and %.3f among many", few, many)
	}
}

// label is a museum's label: its heading, and then lines of a few common words.
func label(seed uint64) *image.Gray {
	luma, random := image.NewGray(image.Rect(0, 0, 900, 600)), rand.New(rand.NewPCG(seed, 1))
	draw.Draw(luma, luma.Rect, image.White, image.Point{}, draw.Src)
	write(luma, 64, 40, 90, "TOWN GALLERY")
	words := strings.Fields("bronze cast lent by the heirs of a local maker who worked in stone timber glass and wool during later years abroad")
	for y := 170; y < 580; y += 38 {
		random.Shuffle(len(words), func(i, j int) { words[i], words[j] = words[j], words[i] })
		write(luma, 30, 40, y, strings.Join(words[:9], " "))
	}
	return luma
}

func TestALabelWithOtherTextIsNotAMatch(t *testing.T) {
	const known = 10
	c, wall := sdk.NewCatalogue(models.Default()), scene.Render(100)
	e := sdk.NewEncoder(models.Default(), sdk.EncoderOptions{})
	for seed := range uint64(known) {
		d, _, err := e.DescribeReference(t.Context(), photoOf(label(seed)))
		must(c.Add(sdk.Landmark{ID: fmt.Sprint(seed)}, must(d, err)))
	}
	for seed := uint64(known - 3); seed < known+6; seed++ {
		hung, _ := rolled(pasted(wall, label(seed), image.Rect(90, 100, 930, 660)), 0.06)
		r := must(sdk.Recognize(t.Context(), e, c, hung, sdk.Options{}))
		if best := r.Matches[0]; r.Recognized != (seed < known) || r.Recognized && best.Landmark.ID != fmt.Sprint(seed) {
			t.Errorf("label %d gave %s, with a score of %.2f", seed, best.Landmark.ID, best.Score)
		}
	}
}
