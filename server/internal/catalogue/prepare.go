package catalogue

import (
	"context"
	"crypto/sha256"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/photofile"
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
