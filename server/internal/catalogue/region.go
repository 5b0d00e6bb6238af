package catalogue

import (
	"context"
	"image"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/imaging/imagefile"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server/internal/store"
)

// regionHeadroom times the pixels that a region needs are kept, so that it can later shrink by as much and stay sharp.
const regionHeadroom = 2

// maxStoredSide bounds what headroom alone may add, in pixels.
const maxStoredSide = 4096

// sideFor returns the long side at which a region of a photo, or all of it, fills the working size.
func sideFor(workingSize int, original admin.Size, region *admin.Region) int {
	return imagefile.RegionSide(workingSize, image.Pt(original.Width, original.Height), region.Bounds())
}

// decodeReference decodes a file as it is to be stored, and fits the region to it.
// The photo's Width and Height are the original's.
func decodeReference(ctx context.Context, file []byte, workingSize int, options admin.AddOptions) (*photo.Photo, *admin.Region, error) {
	p, err := decode(ctx, file, workingSize)
	if err != nil {
		return nil, nil, err
	}
	sent, original := admin.Size{Width: p.Width, Height: p.Height}, options.Original
	if original == (admin.Size{}) {
		original = sent
	}
	if !isReduction(sent, original) {
		return nil, nil, admin.Errorf(admin.Invalid, "a photo of %d×%d pixels is not a reduced copy of one of %d×%d", sent.Width, sent.Height, original.Width, original.Height)
	}
	region, err := options.Region.In(original.Width, original.Height)
	if err != nil {
		return nil, nil, err
	}
	side := sideFor(workingSize, original, region)
	if region != nil {
		side = max(side, min(side*regionHeadroom, maxStoredSide))
	}
	if side > workingSize && max(sent.Width, sent.Height) > workingSize {
		if p, err = decode(ctx, file, side); err != nil {
			return nil, nil, err
		}
	}
	p.Width, p.Height = original.Width, original.Height
	return p, region, nil
}

// isReduction allows for a pixel of rounding.
func isReduction(small, large admin.Size) bool {
	if large.Width < small.Width || large.Height < small.Height || max(large.Width, large.Height) > imagefile.MaxSide {
		return false
	}
	skew := int64(small.Width)*int64(large.Height) - int64(small.Height)*int64(large.Width)
	return max(skew, -skew) <= int64(max(large.Width, large.Height))
}

// EditReference renames or moves a reference, or changes its region, in one transaction.
func (c *Catalogue) EditReference(ctx context.Context, grant admin.Grant, id uint64, edit admin.ReferenceEdit) (admin.Reference, error) {
	s := c.store.Within(grant.Collections)
	if edit.Region == nil && !edit.ClearRegion {
		return store.Write(ctx, s, func(t *store.Tx) (admin.Reference, error) { return t.EditReference(id, edit) })
	}
	if edit.Region != nil && edit.ClearRegion {
		return admin.Reference{}, admin.Errorf(admin.Invalid, "the edit both sets and clears the region")
	}
	return whileModelsChange(func() (admin.Reference, error) { return c.editRegion(ctx, s, id, edit) })
}

func (c *Catalogue) editRegion(ctx context.Context, s *store.Store, id uint64, edit admin.ReferenceEdit) (admin.Reference, error) {
	old, file, err := s.WithPhoto(ctx, id)
	if err != nil {
		return old, err
	}
	r := old
	if r.Region, err = edit.Region.In(r.Original.Width, r.Original.Height); err != nil {
		return old, err
	}
	models, err := c.modelsInUse(ctx)
	if err != nil {
		return old, err
	}
	var n store.NewReference
	changed := !r.Region.Equal(old.Region)
	if changed {
		if n, err = c.describeAgain(ctx, r, file, models...); err != nil {
			return old, err
		}
	}
	r, err = store.Write(ctx, s, func(t *store.Tx) (admin.Reference, error) {
		if r, err := t.EditReference(id, edit); err != nil || !changed {
			return r, err
		}
		return t.SetRegion(id, n)
	})
	r.Coarse = isCoarse(r, models[0].WorkingSize())
	return r, err
}

// isCoarse reports whether the stored photo has under four fifths of the pixels a side that its region could use.
func isCoarse(r admin.Reference, workingSize int) bool {
	useful := min(sideFor(workingSize, r.Original, r.Region), max(r.Original.Width, r.Original.Height))
	return 5*max(r.Width, r.Height) < 4*useful
}

// inStoredPhoto places a point that is in fractions of what was described: the bounds of the region, or the whole photo.
func inStoredPhoto(r admin.Reference, p sdk.Point) (x, y float64) {
	if b := r.Region.Bounds(); r.Region != nil {
		p[0] = (float64(b.Min.X) + p[0]*float64(b.Dx())) / float64(r.Original.Width)
		p[1] = (float64(b.Min.Y) + p[1]*float64(b.Dy())) / float64(r.Original.Height)
	}
	return p[0] * float64(r.Width), p[1] * float64(r.Height)
}
