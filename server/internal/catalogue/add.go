package catalogue

import (
	"context"
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/server/internal/store"
)

// whileModelsChange repeats work that a reindex's start or end, or a repair, has overtaken.
func whileModelsChange[T any](work func() (T, error)) (result T, err error) {
	for range 10 {
		if result, err = work(); !errors.Is(err, store.ErrModelsChanged) && !errors.Is(err, store.ErrCollected) && !errors.As(err, new(*WrongModel)) {
			return result, err
		}
	}
	return result, admin.Errorf(admin.Unavailable, "the catalogue's model keeps changing; try again shortly")
}

// Add makes an image file a reference of a landmark, as adminclient.Client.AddReference describes.
func (c *Catalogue) Add(ctx context.Context, grant admin.Grant, landmark admin.Details, name string, file []byte, options admin.AddOptions) (admin.Added, error) {
	landmark, err := landmark.Clean()
	if err != nil {
		return admin.Added{}, err
	}
	if name, err = admin.CleanText("photo's name", name, admin.MaxName); err != nil {
		return admin.Added{}, err
	}
	s := c.store.Within(grant.Collections)
	// A run that is repeated after an interruption gets this far without decoding.
	digest := sha256.Sum256(file)
	known, err := s.Read(ctx).ReferenceFrom(landmark.ID, digest[:])
	if err != nil {
		return admin.Added{}, err
	}
	settled, err := c.isSettled(ctx, known, options)
	if err != nil {
		return admin.Added{}, err
	}
	if settled {
		return store.Write(ctx, s, func(t *store.Tx) (admin.Added, error) {
			_, _, err := t.PutLandmark(landmark, nil)
			return admin.Added{Reference: known, Duplicate: true}, err
		})
	}
	return c.addNew(ctx, grant, landmark, upload{name: name, file: file, AddOptions: options}, func(t *store.Tx, ready prepared) (admin.Added, error) {
		if options.MustMatch && !ready.recognized {
			if err := refuseStranger(t, landmark.ID, ready); err != nil {
				return admin.Added{}, err
			}
		}
		return put(t, landmark, ready)
	})
}

// refuseStranger fails if a landmark has references, and the photo is none of them.
func refuseStranger(t *store.Tx, id string, ready prepared) error {
	landmark, err := t.Landmark(id)
	if admin.CodeOf(err) == admin.NotFound || err == nil && landmark.References == 0 {
		return nil
	}
	if err != nil {
		return err
	}
	twin, err := t.Twin(id, ready.NewReference, ready.nearest)
	if err != nil || twin.ID != 0 {
		return err
	}
	return admin.Errorf(admin.Conflict, "landmark %q already has photos, and this one does not match them", id)
}

// isSettled reports whether a known reference has nothing to gain from its file and options.
func (c *Catalogue) isSettled(ctx context.Context, known admin.Reference, options admin.AddOptions) (bool, error) {
	if known.ID == 0 || options.Region == nil {
		return known.ID != 0, nil
	}
	models, err := c.modelsInUse(ctx)
	if err != nil {
		return false, err
	}
	region, misfit := options.Region.In(known.Original.Width, known.Original.Height) // decoding the file settles a misfit
	return misfit == nil && region.Equal(known.Region) && !isCoarse(known, workingSize(models)), nil
}

// addNew prepares a photo, has write store it, and says what else it shows.
func (c *Catalogue) addNew(ctx context.Context, grant admin.Grant, landmark admin.Details, u upload,
	write func(*store.Tx, prepared) (admin.Added, error),
) (admin.Added, error) {
	return whileModelsChange(func() (admin.Added, error) {
		ready, err := c.prepare(ctx, u)
		if err != nil {
			return admin.Added{}, err
		}
		if err := c.store.Stage(ctx, &ready.NewReference); err != nil {
			return admin.Added{}, err
		}
		own := &arrival{grant: grant, landmark: landmark, model: ready.live.Model, description: ready.Descriptions[ready.live.ID()]}
		earlier := c.arrivals.enter(own)
		defer c.arrivals.leave(own)
		result, arriving, err := c.lookalikes(ctx, own, earlier)
		if err != nil {
			return admin.Added{}, err
		}
		indexed := result.Matches
		ready.nearest = referenceOf(indexed, landmark.ID)
		ready.recognized = slices.ContainsFunc(indexed, func(m sdk.Match) bool { return m.Recognized && m.Landmark.ID == landmark.ID })
		added, err := store.Write(ctx, c.store.Within(grant.Collections), func(t *store.Tx) (admin.Added, error) {
			added, err := write(t, ready)
			// A search that saw only some collections, a part of the index, or references without a number yet, is not the last word.
			whole := len(grant.Collections) == 0 && !c.lackedIndex(result) && len(findings(arriving, landmark.ID)) == 0
			if err != nil || !whole || !isDescribed(added) {
				return added, err
			}
			return added, t.Examine(added.Reference.ID, own.description, findings(indexed, landmark.ID))
		})
		if err == nil && isDescribed(added) {
			for i := range arriving {
				arriving[i].Reference = 0
			}
			matches := slices.Concat(indexed, arriving)
			added.Resembles, added.SharedMarks = warnings(matches, landmark.ID, admin.Lookalike), warnings(matches, landmark.ID, admin.SharedMark)
			c.Wrote(ctx) // before leaving, so that a later arrival finds it in one place or the other
		}
		return added, err
	})
}

func put(t *store.Tx, landmark admin.Details, ready prepared) (added admin.Added, err error) {
	added.Note = ready.note
	if landmark, added.NewLandmark, err = t.PutLandmark(landmark, ready.position); err != nil {
		return added, err
	}
	twin, err := t.Twin(landmark.ID, ready.NewReference, ready.nearest)
	if err != nil {
		return added, err
	}
	if twin.ID == 0 {
		added.Reference, err = t.AddReference(landmark, ready.NewReference)
		return added, err
	}
	added.Reference, added.Duplicate = twin, true
	same, err := t.ReferenceFrom(landmark.ID, ready.Digest)
	if err != nil || same.ID == 0 || ready.Region == nil {
		return added, err
	}
	if ready.Width <= twin.Width {
		if ready.Region.Equal(twin.Region) {
			return added, nil
		}
		ready.Photo = nil // the stored one has at least as many pixels
	}
	added.RegionChanged = true
	added.Reference, err = t.SetRegion(twin.ID, ready.NewReference)
	return added, err
}

// isDescribed reports whether an add stored a description.
func isDescribed(added admin.Added) bool { return !added.Duplicate || added.RegionChanged }
