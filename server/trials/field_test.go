//go:build linux

package trials

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/testkit/testphotos"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server/internal/store"
)

var fieldSets = []string{"tilted", "books", "paintings", "streets"}

// parts is how many collections the field's landmarks are dealt into. A search
// of all the others is one for which the photo's landmark does not exist.
const parts = 10

// fieldPhoto is a reference or a query. One of no landmark in the catalogue has only a path.
type fieldPhoto struct{ path, landmark, collection string }

// fieldPhotos lists a set's "references" or "queries".
func fieldPhotos(t *testing.T, set, kind string) (photos []fieldPhoto) {
	for i, folder := range must(os.ReadDir(testphotos.Path(t, "field", set, "references"))) {
		for _, path := range must(eval.Photos(testphotos.Path(t, "field", set, kind, folder.Name()))) {
			photos = append(photos, fieldPhoto{path, set + "-" + folder.Name(), fmt.Sprint("part-", i%parts)})
		}
	}
	return photos
}

// collectionsBut names every collection of a field catalogue but one.
func collectionsBut(one string) []string {
	names := []string{"others"}
	for i := range parts {
		if name := fmt.Sprint("part-", i); name != one {
			names = append(names, name)
		}
	}
	return names
}

// fieldCatalogues returns two SQLite catalogues with the field's references. The large one has all the
// unrelated photos too, and the small one a tenth as many references. Those in CAIRN_TRIAL_KEEP are made only once.
func fieldCatalogues(t *testing.T) (small, large string) {
	others := os.Getenv("CAIRN_TRIAL_OTHERS")
	if others == "" {
		t.Skip("set CAIRN_TRIAL_OTHERS to a folder of some 20,000 unrelated photos")
	}
	var photos []fieldPhoto
	for _, set := range fieldSets {
		photos = append(photos, fieldPhotos(t, set, "references")...)
	}
	paths := must(eval.Photos(others))
	const stride = 7919 // a prime, so that the first tenth is spread over the folder
	for i := range paths {
		n := i * stride % len(paths)
		photos = append(photos, fieldPhoto{paths[n], fmt.Sprint("other-", n), "others"})
	}
	folder := cmp.Or(os.Getenv("CAIRN_TRIAL_KEEP"), t.TempDir())
	small, large = filepath.Join(folder, "small.db"), filepath.Join(folder, "large.db")
	if _, err := os.Stat(large); err == nil {
		return small, large
	}
	growing := filepath.Join(t.TempDir(), "growing.db")
	load(t, growing, photos[:len(photos)/10])
	cairn(t, "backup", "--db", growing, "--out", small, "--yes")
	load(t, growing, photos[len(photos)/10:])
	cairn(t, "backup", "--db", growing, "--out", large)
	return small, large
}

// load writes to the store itself, since `cairn add` would spend most of its time on a search for each photo.
func load(t *testing.T, db string, photos []fieldPhoto) {
	ctx, m := t.Context(), models.Default()
	catalogue := must(store.Open(ctx, db, func() store.Model { return store.ModelOf(m) }))
	defer catalogue.Close()
	var loaders errgroup.Group
	loaders.SetLimit(runtime.GOMAXPROCS(0))
	for batch := range slices.Chunk(photos, 128) {
		loaders.Go(func() error {
			encoder, described := sdk.NewEncoder(m, sdk.EncoderOptions{}), map[fieldPhoto]store.NewReference{}
			for _, p := range batch {
				file := must(os.ReadFile(p.path))
				decoded, digest := must(photo.Decode(file, m.WorkingSize())), sha256.Sum256(file)
				description, rating, err := encoder.DescribeReference(ctx, decoded)
				if errors.Is(err, sdk.ErrTooFewFeatures) { // some of any large folder are blank
					continue
				}
				size := admin.Size{Width: decoded.Width, Height: decoded.Height}
				described[p] = store.NewReference{
					Reference: admin.Reference{Name: filepath.Base(p.path), Width: size.Width, Height: size.Height, Original: size, Rating: rating.Score},
					Digest:    digest[:], Photo: file, Descriptions: map[string]sdk.Description{m.ID(): must(description, err)},
				}
			}
			return catalogue.Update(ctx, func(tx *store.Tx) error {
				for p, reference := range described {
					landmark, _, err := tx.PutLandmark(admin.Details{ID: p.landmark, Collection: p.collection}, nil)
					must(tx.AddReference(must(landmark, err), reference))
				}
				return nil
			})
		})
	}
	check(t, loaders.Wait())
}
