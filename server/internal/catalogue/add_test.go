package catalogue

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/testkit/testdb"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server/internal/store"
)

func TestAddToALargeCatalogueStillFindsTwinsAndLookalikes(t *testing.T) {
	if testing.Short() {
		t.Skip("fills a catalogue")
	}
	c, _ := open(t, testdb.New(t))
	file := photo.Marshal(photoOf(1, 0))
	resaved := photo.Marshal(must(photo.Decode(file, 0)))
	add := func(grant admin.Grant, landmark string, file []byte) admin.Added {
		return must(c.Add(t.Context(), grant, admin.Details{ID: landmark}, "", file, admin.AddOptions{}))
	}
	first := add(admin.Grant{}, "0", file)

	// Landmark 0 gets three in four, more than store.Twin reads.
	random := rand.New(rand.NewPCG(1, 2))
	check(t, c.store.Update(t.Context(), func(tx *store.Tx) error {
		for i := range 400 {
			check(t, addRandom(tx, random, admin.Details{ID: fmt.Sprint(i % 4 / 3 * i)}))
		}
		return nil
	}))
	check(t, c.Refresh(t.Context()))

	if twin := add(admin.Grant{}, "0", resaved); !twin.Duplicate || twin.Reference != first.Reference {
		t.Errorf("the photo saved again gave %+v", twin)
	}
	if hidden := add(admin.Grant{Collections: []string{"apart"}}, "hidden", file); hidden.Resembles != nil {
		t.Errorf("a limited token was told of %+v", hidden.Resembles)
	}
	if other := add(admin.Grant{}, "other", resaved); len(other.Resembles) != 2 {
		t.Errorf("the photo under a third landmark resembles %+v", other.Resembles)
	}
}
