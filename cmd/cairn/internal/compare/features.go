package compare

import (
	"context"
	"fmt"
	"hash/crc32"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/pipeline"
	"github.com/cairn/cairn/internal/encode/recipe"
	"github.com/cairn/cairn/internal/scene"
)

const featureSuffix = ".features"

// recipeCache is the pipeline.Cache of recipes that extract the same features. Each
// detector has a folder, with a file an image. When the cache is full it deletes other
// recipes' folders, least lately used first, and then stops storing.
type recipeCache struct {
	*Cache
	name  string
	paths map[string]string // by detector
	dim   int

	mu     sync.Mutex
	room   int64
	others []folder // oldest first
}

type folder struct {
	path  string
	used  time.Time
	bytes int64
}

// openFeatures returns the cache for a recipe. A folder's name depends on what its
// detector makes of a fixed image, so a change of code or processor is noticed.
func (c *Cache) openFeatures(ctx context.Context, r *recipe.Recipe) (*recipeCache, error) {
	probe, err := pipeline.NewExtractor(r, parallel.NewTeam(1), nil).Extract(ctx, scene.Render(1))
	if err != nil {
		return nil, err
	}
	f := &recipeCache{Cache: c, paths: map[string]string{}, dim: r.DescriptorDim(), room: c.featureBytes}
	for _, detector := range r.Detectors() {
		sets := probe[:len(r.SizesOf(detector))]
		probe = probe[len(sets):]
		facts := []string{r.FeaturesKey(detector), fmt.Sprint(unsafe.Sizeof(feature.Point{}), sets[0].Points)}
		for _, set := range sets {
			facts = append(facts, c.Key("", set.Descriptors))
		}
		name := digest(facts...) + featureSuffix
		f.name, f.paths[detector] = f.name+name, filepath.Join(c.dir, name)
		if err := os.MkdirAll(f.paths[detector], 0o700); err != nil {
			return nil, err
		}
		_ = os.Chtimes(f.paths[detector], time.Time{}, time.Now()) // if this fails, it is only deleted sooner
	}
	return f, f.measureFolders()
}

// measureFolders finds how much room is left, and which folders could make more.
func (f *recipeCache) measureFolders() error {
	entries, err := os.ReadDir(f.dir)
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil || len(entry.Name()) != len(digest()+featureSuffix) || !strings.HasSuffix(entry.Name(), featureSuffix) {
			continue
		}
		found := folder{path: filepath.Join(f.dir, entry.Name()), used: info.ModTime()}
		found.bytes = folderBytes(found.path)
		f.room -= found.bytes
		if !strings.Contains(f.name, entry.Name()) {
			f.others = append(f.others, found)
		}
	}
	slices.SortFunc(f.others, func(a, b folder) int { return a.used.Compare(b.used) })
	return err
}

func folderBytes(path string) (bytes int64) {
	entries, _ := os.ReadDir(path) // what cannot be listed cannot be deleted either
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}

// reserve reports whether there is room for a file, or could be made.
func (f *recipeCache) reserve(bytes int64) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	for ; f.room < bytes && len(f.others) > 0; f.others = f.others[1:] {
		if os.RemoveAll(f.others[0].path) == nil {
			f.room += f.others[0].bytes
		}
	}
	if f.room < bytes {
		return false
	}
	f.room -= bytes
	return true
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// pathOf names an image's file by its size and two unlike checksums of its pixels.
func (f *recipeCache) pathOf(detector string, img *image.Gray) string {
	var first, second uint32
	for y := range img.Rect.Dy() {
		row := img.Pix[y*img.Stride:][:img.Rect.Dx()]
		first, second = crc32.Update(first, crc32.IEEETable, row), crc32.Update(second, castagnoli, row)
	}
	return filepath.Join(f.paths[detector], fmt.Sprintf("%dx%d-%08x%08x", img.Rect.Dx(), img.Rect.Dy(), first, second))
}

// Store keeps an image's features if it can. A file that is cut short is never loaded.
func (f *recipeCache) Store(detector string, img *image.Gray, sets []feature.Set) {
	header := headerOf(sets)
	if !f.reserve(fileSize(header, f.dim)) {
		return
	}
	file, err := os.Create(f.pathOf(detector, img))
	if err != nil {
		return
	}
	defer file.Close()
	for _, array := range slices.Insert(arraysOf(sets), 0, bytesOf(header)) {
		if _, err := file.Write(array); err != nil {
			return
		}
	}
}

// Load fills sets with an image's features, and reports whether it has them whole.
func (f *recipeCache) Load(detector string, img *image.Gray, sets []feature.Set) bool {
	file, err := os.Open(f.pathOf(detector, img))
	if err != nil {
		return false
	}
	defer file.Close()
	info, err := file.Stat()
	return err == nil && readSets(file, info.Size(), f.dim, sets)
}
