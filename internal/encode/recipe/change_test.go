package recipe

import (
	"slices"
	"strings"
	"testing"
)

func TestCutChanges(t *testing.T) {
	for spec, want := range map[string][]string{
		"lcs":                    {"lcs"},
		"a=b":                    {"a=b"},
		"lcs:power=1:bytes=8":    {"lcs", "power=1", "bytes=8"},
		`C:\k=64\my.recipe:rn=0`: {`C:\k=64\my.recipe`, "rn=0"},
	} {
		if name, changes := CutChanges(spec); name != want[0] || !slices.Equal(changes, want[1:]) {
			t.Errorf("%s: got %q and %q", spec, name, changes)
		}
	}
}

func twoVocabularies(t *testing.T, changes ...string) (original, changed *Recipe, err error) {
	t.Helper()
	if original, err = Parse("r", "name = two\n[vocabulary]\n[vocabulary]\nwords = 16"); err != nil {
		t.Fatal(err)
	}
	changed, err = original.With(changes)
	return original, changed, err
}

func TestWith(t *testing.T) {
	// Neither of the first two changes is possible without the other.
	original, r, err := twoVocabularies(t, "dimensions=32", "bytes=16", "words=8")
	if err != nil || r.Name != "two:dimensions=32:bytes=16:words=8" || r.Dimensions != 32 || r.FullDim() != 2*8*64 {
		t.Fatalf("got %+v, %v", r, err)
	}
	if original.FullDim() != (64+16)*64 {
		t.Error("the original changed")
	}
	for change, want := range map[string]string{"wrods=8": `unknown key "wrods"`, "words=x": "whole number", "dimensions=32": "do not divide"} {
		if _, _, err := twoVocabularies(t, change); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", change, err, want)
		}
	}
}

func TestKeysTellWhatCanBeShared(t *testing.T) {
	for change, want := range map[string][2]bool{
		"bytes=32": {true, true}, "whitening=0": {true, true},
		"power=1": {true, false}, "seed=2": {true, false},
		"region=2": {false, false}, "oriented=true": {false, false}, "extractor=sift": {false, false},
		"detector=surf": {true, true},
	} {
		a, b, _ := twoVocabularies(t, change)
		if got := [2]bool{a.FeaturesKey(SURF) == b.FeaturesKey(SURF), a.FullVectorKey() == b.FullVectorKey()}; got != want {
			t.Errorf("%s: sharing features and full vectors is %v, want %v", change, got, want)
		}
	}
}
