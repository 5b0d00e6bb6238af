package train_test

import (
	"bytes"
	"context"
	"errors"
	"image"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/models/train"
	"github.com/cairn/cairn/sdk"
)

func TestTheSeedAloneDecidesTheModel(t *testing.T) {
	trained := func(processors int, seed int32) []byte {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(processors))
		file, err := train.Train(t.Context(), facades(), shrunk(t, "landmarks", ":zooms=1").WithSeed(seed), train.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return file
	}
	if first := trained(1, 1); !bytes.Equal(first, trained(3, 1)) || bytes.Equal(first, trained(2, 2)) {
		t.Fatal("want the same file on 1 and 3 processors, and another from another seed")
	}
}

func TestBadPhotosAreSkippedAndEveryStageFinishes(t *testing.T) {
	photos := append(slices.Clone(facades()),
		train.Photo{Name: "broken", Load: func(int) (*image.Gray, error) { return nil, errors.New("cut short") }},
		train.Photo{Name: "blank", Load: func(int) (*image.Gray, error) { return image.NewGray(image.Rect(0, 0, 90, 90)), nil }})
	var skipped []string
	left := map[string]int{}
	file, err := train.Train(t.Context(), photos, shrunk(t, "any-angle", ""), train.Options{
		Progress: func(stage string, done, total int) { left[stage] = total - done },
		Skipped:  func(name string, _ error) { skipped = append(skipped, name) },
	})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := sdk.LoadModel(file); err != nil || !slices.Equal(skipped, []string{"broken", "blank"}) || len(left) < 4 {
		t.Errorf("skipped %q in %d stages, with error %v", skipped, len(left), err)
	}
	for stage, steps := range left {
		if steps != 0 {
			t.Errorf("%s ended with %d steps left", stage, steps)
		}
	}
}

func TestTooFewPhotosSaysHowManyAreNeeded(t *testing.T) {
	r, err := train.OpenRecipe("landmarks")
	if err != nil {
		t.Fatal(err)
	}
	_, err = train.Train(t.Context(), facades(), r, train.Options{})
	if !errors.Is(err, train.ErrTooFewPhotos) || !strings.Contains(err.Error(), "at least 129 usable photos, and there are 16") {
		t.Fatalf("got %v", err)
	}
}

func TestTrainingCanBeCancelledInAnyStage(t *testing.T) {
	for stopAt := 1; ; stopAt++ {
		ctx, cancel := context.WithCancel(t.Context())
		stages := 0
		_, err := train.Train(ctx, facades(), shrunk(t, "landmarks", ":mirror=false:zooms=0"), train.Options{Progress: func(_ string, done, _ int) {
			if done == 0 {
				if stages++; stages == stopAt {
					cancel()
				}
			}
		}})
		cancel()
		if stages < stopAt && err == nil {
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled in stage %d: got %v", stopAt, err)
		}
	}
}

func TestARecipeFileMayHaveAByteOrderMark(t *testing.T) {
	const text = "\ufeffname = café\r\nwords = 32\r\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(text)
	for _, contents := range []string{text, utf16} {
		path := filepath.Join(t.TempDir(), "mine.recipe")
		if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
			t.Fatal(err)
		}
		if r, err := train.OpenRecipe(path); err != nil || r.Name() != "café" {
			t.Errorf("%q: got %v", contents, err)
		}
	}
}

func TestBuiltInModelsWereTrainedFromTheirRecipes(t *testing.T) {
	for _, name := range []string{models.Landmarks, models.AnyAngle} {
		m, err := models.Open(name)
		if err != nil {
			t.Fatal(err)
		}
		r, err := train.OpenRecipe(name)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Contains(m.Bytes(), []byte(r.String())) {
			t.Errorf("%s.model holds another recipe than %s.recipe", name, name)
		}
	}
}
