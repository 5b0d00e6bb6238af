package opensearch

import (
	"slices"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/match/engine"
)

// filterClauses is room for the filters that the engine counts as several.
const filterClauses = 16

// filtersOf admits all that the filter does. The matcher applies the filter again, exactly.
func filtersOf(f engine.Filter) []object {
	filters := []object{}
	if len(f.Collections) > 0 {
		filters = append(filters, object{"terms": object{"collection": f.Collections}})
	}
	tags := slices.Compact(slices.Sorted(slices.Values(f.Tags)))
	for _, tag := range tags[:min(len(tags), admin.MaxTags+1)] { // no landmark has more
		filters = append(filters, object{"term": object{"tags": tag}})
	}
	placed := object{"exists": object{"field": "position"}}
	if f.PlacedOnly {
		filters = append(filters, placed)
	}
	if f.Near != nil && f.Radius < halfTheEarth {
		const slack = 1.001 // for another radius of the Earth, and a metre for rounded positions
		near := object{"geo_distance": object{"distance": f.Radius*slack + 1, "position": object{"lat": f.Near.Latitude, "lon": f.Near.Longitude}}}
		filters = append(filters, object{"bool": object{"should": []object{near, {"bool": object{"must_not": placed}}}}})
	}
	return filters
}

// halfTheEarth is in metres.
const halfTheEarth = 20e6
