package sdk

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/cairn/cairn/sdk/photo"
)

// Landmark is a thing to recognise.
type Landmark struct {
	// ID is unique in a catalogue, across its collections.
	ID         string `json:"id"`
	Name       string `json:"name,omitempty"`
	Collection string `json:"collection,omitempty"`
	// Position is nil for a landmark that has none.
	Position *photo.Position `json:"position,omitempty"`
	Tags     []string        `json:"tags,omitempty"`
	// Metadata is the app's own, and is passed through untouched.
	Metadata json.RawMessage `json:"metadata,omitempty"`
}

// Filter limits a search to some landmarks. It applies inside the search, so
// the answer is that of a catalogue holding nothing else. The zero Filter
// admits every landmark.
type Filter struct {
	// Collections admits landmarks in any one of them. Empty means all.
	Collections []string
	// Tags admits landmarks that have every one of them.
	Tags []string
	// Near and Radius admit landmarks within Radius metres of Near, along the
	// Earth's surface. They go together. A landmark without a position could be
	// anywhere, so it is admitted too, unless PlacedOnly is set.
	Near   *photo.Position
	Radius float64
	// PlacedOnly leaves out landmarks that have no position.
	PlacedOnly bool
}

// Validate returns an error wrapping ErrBadQuery if the filter makes no sense.
func (f Filter) Validate() error {
	if f.Near == nil {
		if f.Radius != 0 {
			return fmt.Errorf("%w: a radius needs a position to be measured from", ErrBadQuery)
		}
		return nil
	}
	if err := checkPosition(*f.Near); err != nil {
		return fmt.Errorf("%w: %w", ErrBadQuery, err)
	}
	if !(f.Radius > 0) || math.IsInf(f.Radius, 0) {
		return fmt.Errorf("%w: radius %v is not a positive number of metres", ErrBadQuery, f.Radius)
	}
	return nil
}

// Admits reports whether a search with this filter can return the landmark.
func (f Filter) Admits(l Landmark) bool {
	return f.admitsLabels(l.Collection, l.Tags) && f.area().admits(placeOf(l.Position))
}

func (f Filter) admitsAll() bool {
	return len(f.Collections) == 0 && len(f.Tags) == 0 && f.Near == nil && !f.PlacedOnly
}

func (f Filter) admitsLabels(collection string, tags []string) bool {
	if len(f.Collections) > 0 && !slices.Contains(f.Collections, collection) {
		return false
	}
	for _, tag := range f.Tags {
		if !slices.Contains(tags, tag) {
			return false
		}
	}
	return true
}
