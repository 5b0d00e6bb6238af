package sdk_test

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cairn/cairn/internal/testkit/testmodel"
	"github.com/cairn/cairn/sdk"
)

func TestRecognizeRefusesAnotherModelsSearcher(t *testing.T) {
	other := must(sdk.LoadModel(testmodel.Bytes(1)))
	for name, s := range map[string]sdk.Searcher{
		"catalogue": sdk.NewCatalogue(other),
		"matcher":   sdk.NewMatcher(other, funcSource{}, sdk.MatcherOptions{}),
		"merged":    sdk.Merge(newCity(), sdk.Merge(sdk.NewCatalogue(other))),
	} {
		_, err := sdk.Recognize(t.Context(), sharedEncoder(), s, photoOf(secondView()), sdk.Options{})
		if !errors.Is(err, sdk.ErrBadQuery) || !strings.Contains(err.Error(), other.ID()) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

type searcherFunc func(context.Context) (*sdk.Result, error)

func (f searcherFunc) Search(ctx context.Context, _ sdk.Query) (*sdk.Result, error) { return f(ctx) }

func TestMergeAsksTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // its clock moves only while every goroutine waits
		slow := searcherFunc(func(ctx context.Context) (*sdk.Result, error) {
			select {
			case <-time.After(time.Second):
				return &sdk.Result{}, nil
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		})
		if result := must(sdk.Merge(slow, slow, slow).Search(t.Context(), sdk.Query{})); result.Timings.Total != time.Second {
			t.Errorf("three searches of a second took %v", result.Timings.Total)
		}
		start, failing := time.Now(), searcherFunc(func(context.Context) (*sdk.Result, error) { return nil, io.EOF })
		if _, err := sdk.Merge(slow, failing).Search(t.Context(), sdk.Query{}); !errors.Is(err, io.EOF) || time.Since(start) > 0 {
			t.Errorf("got %v after %v", err, time.Since(start))
		}
	})
}

func TestMergeHandsAPanicToItsCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "bug" {
			t.Errorf("got %v", cause)
		}
	}()
	_, _ = sdk.Merge(newCity(), searcherFunc(func(context.Context) (*sdk.Result, error) { panic("bug") })).Search(t.Context(), sdk.Query{})
}

func TestADamagedSketchIsPassedOverAndCounted(t *testing.T) {
	source := funcSource{ownLandmark, func(n uint64) sdk.Description {
		d := someBuilding(n)
		if n == 2 {
			d.Sketch = d.Sketch[:100]
		}
		return d
	}}
	result := recognize(t, source.matcher(buildings, sdk.MatcherOptions{}), photoOf(secondView()), sdk.Options{SearchOptions: sdk.SearchOptions{Verify: buildings}})
	if wantRecognized(t, result, "1"); !slices.Equal(result.Damaged, []uint64{2}) || result.Checked != buildings-1 {
		t.Errorf("%d were checked, and %v damaged", result.Checked, result.Damaged)
	}
}

func TestChecksEndSoonAfterAClearAnswer(t *testing.T) {
	result := recognize(t, newCity(), photoOf(secondView()), sdk.Options{})
	if wantRecognized(t, result, buildingID(1)); result.Checked >= buildings {
		t.Errorf("%d of %d references were checked", result.Checked, buildings)
	}
}
