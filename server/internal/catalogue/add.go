package catalogue

import (
	"context"
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server/internal/store"
)

// prepared is a photo that has been decoded and described, outside any transaction.
type prepared struct {
	store.NewReference
	position *photo.Position
	live     *model
	// nearest is the reference of its own landmark that it matches best, or 0.
	nearest uint64
	// recognized is whether it is recognised as its own landmark.
	recognized bool
	note       string
}

// badPhoto blames the photo for an error of decoding or describing.
func badPhoto(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil {
		return err
	}
	return admin.Errorf(admin.BadPhoto, "%v", err)
}

func decode(ctx context.Context, file []byte, maxSide int) (*photo.Photo, error) {
	p, err := photofile.Decode(file, maxSide)
	return p, badPhoto(ctx, err)
}

// upload is an image file as a curator or a phone sent it.
type upload struct {
	name string
	file []byte
	admin.AddOptions
	// stored is whether file is already as a catalogue keeps it. Compressing it again would only lose detail.
	stored bool
}

// prepare makes an upload ready to store under the catalogue's present models.
func (c *Catalogue) prepare(ctx context.Context, u upload) (prepared, error) {
	models, err := c.modelsInUse(ctx)
	if err != nil {
		return prepared{}, err
	}
	if err := c.cores.Acquire(ctx, 1); err != nil {
		return prepared{}, err
	}
	defer c.cores.Release(1)
	p, region, err := decodeReference(ctx, u.file, workingSize(models), u.AddOptions)
	if err != nil {
		return prepared{}, err
	}
	digest := sha256.Sum256(u.file)
	ready := prepared{position: p.Position, live: models[0], note: p.Note}
	ready.Name, ready.Width, ready.Height = u.name, p.Luma.Rect.Dx(), p.Luma.Rect.Dy()
	ready.Digest, ready.Original, ready.Region = digest[:], admin.Size{Width: p.Width, Height: p.Height}, region
	if err := describeInto(ctx, &ready.NewReference, p, models); err != nil {
		return prepared{}, err
	}
	ready.Photo = u.file
	if !u.stored {
		ready.Photo = photofile.WithColour(photo.Marshal(p), u.file)
	}
	return ready, nil
}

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
func (c *Catalogue) Add(ctx context.Context, grant admin.Grant, landmark admin.Details, name string, file []byte) (admin.Added, error) {
	return c.AddWith(ctx, grant, landmark, name, file, admin.AddOptions{})
}

// AddWith is Add with options.
func (c *Catalogue) AddWith(ctx context.Context, grant admin.Grant, landmark admin.Details, name string, file []byte, options admin.AddOptions) (admin.Added, error) {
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
