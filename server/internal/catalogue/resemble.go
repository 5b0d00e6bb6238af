package catalogue

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/cairn/cairn/internal/admin"
	"github.com/cairn/cairn/sdk"
)

// arrival is a described photo on its way into the index.
type arrival struct {
	grant       admin.Grant
	landmark    admin.Details
	model       *sdk.Model
	description sdk.Description
}

// arrivals lets photos that are added side by side be compared with each other.
type arrivals struct {
	mu   sync.Mutex
	list []*arrival
}

// enter returns the arrivals of other landmarks that came before own, and that its sender may see.
func (a *arrivals) enter(own *arrival) (earlier []*arrival) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, other := range a.list {
		if other.landmark.ID != own.landmark.ID && other.model.ID() == own.model.ID() && slices.Equal(other.grant.Collections, own.grant.Collections) {
			earlier = append(earlier, other)
		}
	}
	a.list = append(a.list, own)
	return earlier
}

func (a *arrivals) leave(own *arrival) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.list = slices.DeleteFunc(a.list, func(other *arrival) bool { return other == own })
}

// resemblances returns the other landmarks that a new reference is recognised as.
func (c *Catalogue) resemblances(ctx context.Context, own *arrival, earlier []*arrival) ([]admin.Resemblance, error) {
	query := sdk.Query{Description: own.description}
	result, err := c.Search(ctx, own.grant, own.model.ID(), query)
	if err != nil {
		return nil, err
	}
	matches := result.Matches
	if len(earlier) > 0 {
		pending := sdk.NewCatalogue(own.model)
		for _, other := range earlier {
			if _, err := pending.Add(sdk.Landmark(other.landmark), other.description); err != nil {
				return nil, err
			}
		}
		if result, err = pending.Search(ctx, query); err != nil {
			return nil, err
		}
		matches = append(matches, result.Matches...)
	}
	var found []admin.Resemblance
	seen := map[string]bool{own.landmark.ID: true}
	for _, match := range matches {
		if l := match.Landmark; match.Recognized && !seen[l.ID] {
			seen[l.ID] = true
			found = append(found, admin.Resemblance{Landmark: l.ID, Name: cmp.Or(l.Name, l.ID), Score: match.Score})
		}
	}
	return found, nil
}
