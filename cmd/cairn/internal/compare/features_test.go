package compare

import (
	"bytes"
	"image"
	"os"
	"reflect"
	"testing"

	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/recipe"
)

func openFolder(tb testing.TB, cache *Cache, name string) *recipeCache {
	tb.Helper()
	r, err := OpenRecipe(name)
	if err != nil {
		tb.Fatal(err)
	}
	f, err := cache.openFeatures(tb.Context(), r.settings)
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

func dot(grey uint8) *image.Gray {
	return &image.Gray{Pix: []byte{grey}, Stride: 1, Rect: image.Rect(0, 0, 1, 1)}
}

// twoRegions takes a little over 1,000 bytes in a file.
func twoRegions() []feature.Set {
	sets := make([]feature.Set, 2)
	for i := range sets {
		sets[i] = feature.Set{Width: 9, Height: 7, Dim: 64, Points: []feature.Point{{X: 1, Bright: true}, {Scale: 2}}, Descriptors: make([]float32, 128)}
		sets[i].Descriptors[70] = float32(i + 1)
	}
	return sets
}

func TestFeaturesComeBackOnlyWhole(t *testing.T) {
	f, got := openFolder(t, &Cache{t.TempDir(), 1 << 20}, "surf-vlad:size=128"), make([]feature.Set, 2)
	f.Store(recipe.SURF, dot(1), twoRegions())
	if !f.Load(recipe.SURF, dot(1), got) || !reflect.DeepEqual(got, twoRegions()) {
		t.Fatalf("got %+v", got)
	}
	if f.Load(recipe.SURF, dot(2), got) {
		t.Error("another image has the same features")
	}
	file, err := os.ReadFile(f.pathOf(recipe.SURF, dot(1)))
	if err != nil {
		t.Fatal(err)
	}
	for i := range file {
		damaged := bytes.Clone(file)
		damaged[i] ^= 0x40
		if readSets(bytes.NewReader(damaged), int64(len(file)), 64, got) || readSets(bytes.NewReader(file[:i]), int64(i), 64, got) {
			t.Fatalf("a file changed or cut at byte %d was loaded", i)
		}
	}
}

func TestFullCacheDropsOtherExtractorsThenStops(t *testing.T) {
	cache, got := &Cache{t.TempDir(), 2500}, make([]feature.Set, 2)
	older := openFolder(t, cache, "surf-vlad:size=128")
	older.Store(recipe.SURF, dot(1), twoRegions())
	newer := openFolder(t, cache, "surf-vlad:size=128:features=100")
	if newer.Load(recipe.SURF, dot(1), got) {
		t.Error("one extractor got another's features")
	}
	newer.Store(recipe.SURF, dot(1), twoRegions())
	if !older.Load(recipe.SURF, dot(1), got) {
		t.Error("features were deleted while there was room")
	}
	newer.Store(recipe.SURF, dot(2), twoRegions())
	newer.Store(recipe.SURF, dot(3), twoRegions())
	has := []bool{older.Load(recipe.SURF, dot(1), got), newer.Load(recipe.SURF, dot(1), got), newer.Load(recipe.SURF, dot(2), got), newer.Load(recipe.SURF, dot(3), got)}
	if want := []bool{false, true, true, false}; !reflect.DeepEqual(has, want) {
		t.Errorf("the cache has %v, want %v", has, want)
	}
}

func FuzzReadFeatures(f *testing.F) {
	sets := twoRegions()
	f.Add(append(bytesOf(headerOf(sets)), bytes.Join(arraysOf(sets), nil)...))
	f.Add(bytes.Repeat([]byte{0xff}, 16))
	f.Fuzz(func(t *testing.T, file []byte) {
		got := make([]feature.Set, 2)
		if readSets(bytes.NewReader(file), int64(len(file)), 64, got) && !bytes.HasSuffix(file, bytes.Join(arraysOf(got), nil)) {
			t.Error("the features are not the file's")
		}
	})
}
