package bulk

import (
	"context"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/manifest"
)

// Catalogue is what can be read of one, through the admin client or inside a server.
type Catalogue interface {
	Landmark(ctx context.Context, id string) (admin.Landmark, error)
	Landmarks(ctx context.Context, q admin.LandmarkQuery) (admin.Page[admin.Landmark], error)
	References(ctx context.Context, q admin.ReferenceQuery) (admin.Page[admin.Reference], error)
	Collections(ctx context.Context) ([]admin.Collection, error)
}

// pageCost is how many requests for one landmark cost as much as a full page of them.
const pageCost = 20

// lookUp returns the plan's landmarks that the catalogue has. It pages through
// the catalogue for as long as that may be cheaper than asking for each.
func lookUp(ctx context.Context, c Catalogue, plan *manifest.Plan) (map[string]admin.Landmark, error) {
	known, missing := map[string]admin.Landmark{}, map[string]bool{}
	for _, l := range plan.Landmarks {
		missing[l.ID] = true
	}
	query := admin.LandmarkQuery{Paging: admin.Paging{Limit: admin.MaxPageSize}}
	for pages := 1; pages*pageCost <= len(missing); pages++ {
		page, err := c.Landmarks(ctx, query)
		if err != nil {
			return nil, err
		}
		for _, l := range page.Items {
			if missing[l.ID] {
				known[l.ID] = l
				delete(missing, l.ID)
			}
		}
		if query.After = page.Next; page.Next == "" {
			return known, nil
		}
	}
	for id := range missing {
		switch l, err := c.Landmark(ctx, id); {
		case err == nil:
			known[id] = l
		case admin.CodeOf(err) != admin.NotFound:
			return nil, err
		}
	}
	return known, nil
}

// referencesOf returns a landmark's references, or with no id all, by landmark.
func referencesOf(ctx context.Context, c Catalogue, id string) (map[string][]admin.Reference, error) {
	references := map[string][]admin.Reference{}
	return references, admin.Each(func(paging admin.Paging) (admin.Page[admin.Reference], error) {
		return c.References(ctx, admin.ReferenceQuery{Landmark: id, Paging: paging})
	}, func(r admin.Reference) error {
		references[r.Landmark] = append(references[r.Landmark], r)
		return nil
	})
}
