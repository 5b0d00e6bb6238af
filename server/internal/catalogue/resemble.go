package catalogue

import (
	"context"
	"slices"
	"sync"

	"github.com/cairn/cairn/internal/curation/admin"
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

// lookalikes returns what a new reference matches, in the index and among earlier arrivals.
func (c *Catalogue) lookalikes(ctx context.Context, own *arrival, earlier []*arrival) (indexed *sdk.Result, arriving []sdk.Match, err error) {
	// The outcome is recorded, so it must not miss what another process has just added.
	if err := c.Refresh(ctx); err != nil {
		return nil, nil, err
	}
	query := sdk.Query{Description: own.description}
	indexed, err = c.search(ctx, own.grant, own.model.ID(), query)
	if err != nil || len(earlier) == 0 {
		return indexed, nil, err
	}
	pending := sdk.NewCatalogue(own.model)
	for _, other := range earlier {
		if _, err := pending.Add(sdk.Landmark(other.landmark), other.description); err != nil {
			return nil, nil, err
		}
	}
	result, err := pending.Search(ctx, query)
	if err != nil {
		return nil, nil, err
	}
	return indexed, result.Matches, nil
}

// referenceOf returns the reference by which a landmark is among matches, or 0.
func referenceOf(matches []sdk.Match, landmark string) uint64 {
	if i := slices.IndexFunc(matches, func(m sdk.Match) bool { return m.Landmark.ID == landmark }); i >= 0 {
		return matches[i].Reference
	}
	return 0
}
