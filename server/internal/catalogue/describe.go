package catalogue

import (
	"context"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server/internal/store"
)

// describeInto gives n its descriptions under models, of which the first rates it.
func describeInto(ctx context.Context, n *store.NewReference, p *photo.Photo, models []*model) error {
	n.Descriptions = map[string]sdk.Description{}
	for i, m := range models {
		description, rating, err := m.describe(ctx, p, n.Region.Corners())
		if err != nil {
			return err
		}
		n.Descriptions[m.ID()] = description
		if i == 0 {
			n.Rating, n.Reason = rating.Score, rating.Reason
		}
	}
	return nil
}

func workingSize(models []*model) int {
	return max(models[0].WorkingSize(), models[len(models)-1].WorkingSize())
}

// describeAgain describes a reference, with the region that r has, from its stored photo.
func (c *Catalogue) describeAgain(ctx context.Context, r admin.Reference, file []byte, models ...*model) (store.NewReference, error) {
	n := store.NewReference{Reference: r}
	if err := c.cores.Acquire(ctx, 1); err != nil {
		return n, err
	}
	defer c.cores.Release(1)
	p, err := decode(ctx, file, sideFor(workingSize(models), r.Original, r.Region))
	if err != nil {
		return n, err
	}
	p.Width, p.Height = r.Original.Width, r.Original.Height
	return n, describeInto(ctx, &n, p, models)
}

// describeByID describes a reference as it now stands in the store.
func (c *Catalogue) describeByID(ctx context.Context, id uint64, m *model) (store.NewReference, error) {
	r, file, err := c.store.WithPhoto(ctx, id)
	if err != nil {
		return store.NewReference{}, err
	}
	return c.describeAgain(ctx, r, file, m)
}
