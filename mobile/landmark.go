package mobile

import (
	"slices"

	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// Landmark is a thing to recognise.
type Landmark struct {
	ID, Name, Collection string
	// Metadata is the app's own JSON, or empty.
	Metadata string

	position *photo.Position
	tags     []string
}

// NewLandmark returns a landmark to add references to.
func NewLandmark(id, name string) *Landmark { return &Landmark{ID: id, Name: name} }

func newLandmark(l sdk.Landmark) *Landmark {
	return &Landmark{ID: l.ID, Name: l.Name, Collection: l.Collection, Metadata: string(l.Metadata), position: l.Position, tags: slices.Clone(l.Tags)}
}

func (l *Landmark) convert() sdk.Landmark {
	if l == nil {
		return sdk.Landmark{}
	}
	return sdk.Landmark{ID: l.ID, Name: l.Name, Collection: l.Collection, Metadata: []byte(l.Metadata), Position: l.position, Tags: slices.Clone(l.tags)}
}

// SetPosition places the landmark, in WGS 84 degrees.
func (l *Landmark) SetPosition(latitude, longitude float64) {
	l.position = &photo.Position{Latitude: latitude, Longitude: longitude}
}

// HasPosition reports whether Latitude and Longitude mean anything.
func (l *Landmark) HasPosition() bool { return l.position != nil }

// Latitude returns degrees north, or 0 without a position.
func (l *Landmark) Latitude() float64 {
	if l.position == nil {
		return 0
	}
	return l.position.Latitude
}

// Longitude returns degrees east, or 0 without a position.
func (l *Landmark) Longitude() float64 {
	if l.position == nil {
		return 0
	}
	return l.position.Longitude
}

// AddTag adds a tag.
func (l *Landmark) AddTag(tag string) { l.tags = append(l.tags, tag) }

// TagCount returns the number of tags.
func (l *Landmark) TagCount() int32 { return int32(len(l.tags)) }

// Tag returns a tag, or "" if there is none at that index.
func (l *Landmark) Tag(index int32) string {
	if index < 0 || index >= l.TagCount() {
		return ""
	}
	return l.tags[index]
}
