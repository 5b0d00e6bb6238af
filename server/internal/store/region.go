package store

import (
	"database/sql"
	"encoding/json"
	"fmt"

	"github.com/cairn/cairn/internal/curation/admin"
)

func regionText(r *admin.Region) string {
	if r == nil {
		return ""
	}
	return admin.JSONText(r.Points)
}

// regionColumn scans the region of a reference whose original size has been scanned.
type regionColumn struct{ to *admin.Reference }

func (c regionColumn) Scan(value any) error {
	var text sql.NullString
	if err := text.Scan(value); err != nil || text.String == "" {
		return err
	}
	c.to.Region = &admin.Region{Width: c.to.Original.Width, Height: c.to.Original.Height}
	if err := json.Unmarshal([]byte(text.String), &c.to.Region.Points); err != nil {
		return fmt.Errorf("%w: the region of reference %d cannot be read", ErrDamaged, c.to.ID)
	}
	return nil
}

// SetRegion gives a reference the region, rating and descriptions of n, and also
// its photo and sizes if it has a photo.
func (t *Tx) SetRegion(id uint64, n NewReference) (admin.Reference, error) {
	r, err := t.Reference(id)
	if err != nil {
		return r, err
	}
	landmark, err := t.details(r.Landmark)
	if err != nil {
		return r, err
	}
	// Those under earlier models go too, or a reindex back would take them as they are.
	if err := t.deleteDescriptions([]uint64{id}); err != nil {
		return r, err
	}
	if err := t.insertDescriptions(id, landmark, n.Descriptions); err != nil {
		return r, err
	}
	if n.Photo != nil {
		r.Width, r.Height = n.Width, n.Height
		if err := t.putPhoto(id, n); err != nil {
			return r, err
		}
	}
	r.Original, r.Region, r.Rating, r.Reason = n.Original, n.Region, n.Rating, n.Reason
	err = t.exec("UPDATE refs SET width = ?, height = ?, original_width = ?, original_height = ?, region = ?, rating = ?, reason = ? WHERE id = ?",
		r.Width, r.Height, r.Original.Width, r.Original.Height, regionText(r.Region), r.Rating, r.Reason, id)
	if err != nil {
		return r, err
	}
	return r, t.log(landmark.Collection, landmark.ID, id)
}
