package recipe

import (
	"reflect"
	"strings"
	"testing"
)

const bundle = "name = two # of them\r\nWords = 32\n\n[vocabulary]\nregion = 0.5\n[vocabulary]\naggregator = \"bow\"\nwords = 512\n"

func TestKeysAtTheTopApplyToEveryVocabulary(t *testing.T) {
	r, err := Parse("r", bundle)
	if err != nil {
		t.Fatal(err)
	}
	if r.Name != "two" || r.FullDim() != 32*64+512 || !reflect.DeepEqual(r.Regions(), []Region{{SURF, 0.5}, {SURF, 1}}) {
		t.Fatalf("got %+v", r)
	}
}

func TestEachDetectorsRegionsAreTogether(t *testing.T) {
	r, err := Parse("r", "extractor = sift\ndetector = mser\n[vocabulary]\n[vocabulary]\ndetector = surf\n[vocabulary]\nregion = 2\n[vocabulary]")
	if err != nil {
		t.Fatal(err)
	}
	if want := []Region{{MSER, 1}, {MSER, 2}, {SURF, 1}}; !reflect.DeepEqual(r.Regions(), want) || r.RegionOf(&r.Vocabularies[1]) != 2 {
		t.Errorf("got %v, want %v", r.Regions(), want)
	}
	if text := r.String(); strings.Count(text, "detector = mser") != 3 || strings.Contains(text, "detector = surf") {
		t.Errorf("want the detector written only where it is not the default, got\n%s", text)
	}
}

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"name = a\nwrods = 3":                     `r line 2: unknown key "wrods"`,
		"words 64":                                `r line 1: "words 64" is neither`,
		"\n\nwords = -1":                          `r line 3: words is "-1", but must be a whole number from 2`,
		"power = 0,5":                             `r line 1: power is "0,5", but must be a number`,
		"power = NaN":                             `r line 1: power is "NaN"`,
		"rn = perhaps":                            "must be true or false",
		"extractor = orb":                         "must be one of surf, sift, dense-sift",
		"name = a\x1b[2J":                         `r line 1: name is "a\x1b[2J"`,
		"seed = 1\nseed = 2":                      "r line 2: seed is already set on line 1",
		"[vocabulary]\nsize = 512":                "r line 2: size is a key of the whole recipe",
		"[vocabulary]\npca = 80\n[vocabulary]":    "r line 2: pca is 80, but a surf descriptor has only 64",
		"words = 2\ndimensions = 256\nseed = 3":   "r line 2: dimensions is 256, but the full vector has only 128",
		"name = a\nbytes = 48":                    "r line 2: a code of 48 bytes has 96 parts of 4 bits, which do not divide 128",
		"name = caf\xe9":                          "r line 1: the text is not UTF-8",
		"detector = orb":                          "must be one of surf, hessian-affine, harris-affine, mser",
		"[vocabulary]\ndetector = mser":           "r line 2: detector = mser needs extractor = sift, not surf",
		"bits = 5":                                "r line 1: bits must be 4 or 8",
		"name = a\nwords = 32768":                 "r line 2: the full vector would have 2097152 dimensions",
		"words = 4096\nname = a\ndimensions=4096": "r line 3: the model would take",
		"dimensions = 0":                          "needs rotation = none",
		"# nothing":                               "r: the recipe is empty",
		strings.Repeat("[vocabulary]\n", 40):      "r line 33: more than 32 vocabularies",
	} {
		if _, err := Parse("r", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(bundle)
	f.Add("extractor = dense-sift\npca = 80\nsubset = a b\ndimensions = 0\nrotation = none")
	f.Add("extractor = sift\ndetector = hessian-affine\n[vocabulary]\n[vocabulary]\ndetector = surf")
	f.Add("name =\npower = 1e-9")
	f.Fuzz(func(t *testing.T, text string) {
		r, err := Parse("r", text)
		if err != nil {
			return
		}
		if again, err := Parse("r", r.String()); err != nil || !reflect.DeepEqual(r, again) {
			t.Fatalf("%q does not survive printing: %v", text, err)
		}
	})
}
