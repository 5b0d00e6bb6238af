package admin

// Recognition is the answer to an app that has posted a photo.
type Recognition struct {
	Recognized bool `json:"recognized"`
	// Partial means that the search needed the feature index, and did not get all of it.
	Partial bool `json:"partial,omitempty"`
	// Width and Height are the upright photo's, in whose pixels outlines are.
	Width  int `json:"width"`
	Height int `json:"height"`
	// Matches has a row a landmark, best first, whether or not the photo is recognised.
	Matches []Sighting `json:"matches"`
}

// Sighting is a match with its landmark's details.
type Sighting struct {
	Match
	Details Details `json:"details"`
}
