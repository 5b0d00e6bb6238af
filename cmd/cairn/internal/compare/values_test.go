package compare

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

func openCache(t *testing.T) *Cache {
	t.Helper()
	cache, err := OpenCache(t.TempDir(), 1<<30)
	if err != nil {
		t.Fatal(err)
	}
	return cache
}

func TestValuesComeBackOnlyWhole(t *testing.T) {
	cache, got := openCache(t), make([]float32, 2)
	key := cache.Key("a", []float32{1})
	cache.Keep(key, []float32{3, 4})
	if !cache.Recall(key, got) || got[0] != 3 || got[1] != 4 {
		t.Fatalf("got %v", got)
	}
	if cache.Recall(cache.Key("a", []float32{2}), got) || cache.Recall(key, got[:1]) || cache.Recall(key, make([]float32, 3)) {
		t.Error("values came back under another key, or at another length")
	}
	path := filepath.Join(cache.dir, valuesFolder, key)
	file, _ := os.ReadFile(path)
	file[2] ^= 1
	if err := os.WriteFile(path, file, 0o600); err != nil || cache.Recall(key, got) {
		t.Errorf("damaged values came back, or %v", err)
	}
}

func TestRecipesShareVocabulariesAndBagsWithoutChangingAScore(t *testing.T) {
	photos, err := FindPhotos(smallSets(t), "", nil)
	if err != nil {
		t.Fatal(err)
	}
	// measure returns a recipe's scores, and how many files of values and folders of features the cache then has.
	measure := func(cache *Cache, name string) (scores []Scores, values, features int) {
		r, err := OpenRecipe(name + ":size=160:features=0:words=16:dimensions=8:bytes=4:windows=1")
		if err != nil {
			t.Fatal(err)
		}
		results, err := Run(t.Context(), photos, []*Recipe{r}, Options{cache, func(string, int, int) {}, func(string, error) {}})
		if err != nil {
			t.Fatal(err)
		}
		files, _ := os.ReadDir(filepath.Join(cache.dir, valuesFolder))
		folders, _ := filepath.Glob(filepath.Join(cache.dir, "*"+featureSuffix))
		return results[0].Sets, len(files), len(folders)
	}
	shared := openCache(t)
	measure(shared, "bow:detector=hessian-affine")
	got, values, features := measure(shared, "hessian-mser")
	want, valuesAlone, _ := measure(openCache(t), "hessian-mser")
	if !reflect.DeepEqual(got, want) || values != valuesAlone || features != 2 {
		t.Errorf("after a recipe of its first detector: %d values and %d folders, and %+v; want %d, 2 and %+v", values, features, got, valuesAlone, want)
	}
	got, _, _ = measure(shared, "hessian-mser:power=1")
	if want, _, _ = measure(openCache(t), "hessian-mser:power=1"); !reflect.DeepEqual(got, want) {
		t.Error("a recipe took the bags of another power law")
	}
}
