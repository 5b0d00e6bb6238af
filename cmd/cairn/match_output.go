package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// matchLine is the JSON line of one photo. The pointers are nil in code mode.
type matchLine struct {
	Photo      string             `json:"photo"`
	Recognized *bool              `json:"recognized,omitempty"`
	SentBytes  int                `json:"sent_bytes"`
	AskedAgain bool               `json:"asked_again,omitempty"`
	Partial    bool               `json:"partial,omitempty"`
	Matches    []matchRow         `json:"matches"`
	Drawing    string             `json:"drawing,omitempty"`
	Timings    map[string]float64 `json:"timings_ms,omitempty"`
}

type matchRow struct {
	Landmark   string          `json:"landmark"`
	Name       string          `json:"name"`
	Score      float64         `json:"score"`
	Inliers    *int            `json:"inliers,omitempty"`
	Outline    [][2]int        `json:"outline,omitzero"`
	Box        *admin.Box      `json:"box,omitempty"`
	SharedMark bool            `json:"shared_mark,omitempty"`
	Recognized *bool           `json:"recognized,omitempty"`
	Collection string          `json:"collection,omitempty"`
	Position   *photo.Position `json:"position,omitempty"`
	Tags       []string        `json:"tags,omitempty"`
	Metadata   json.RawMessage `json:"metadata,omitempty"`
}

func (a answer) verified() bool { return a.result.Mode == sdk.ModeVerified }

// line returns the value to print as JSON.
func (a answer) line(timings bool) any {
	if a.failure != nil {
		return photoFailure{a.path, a.failure.Error()}
	}
	line := matchLine{Photo: a.path, SentBytes: a.result.SentBytes, Matches: []matchRow{}, Drawing: a.drawing}
	line.AskedAgain, line.Partial = a.result.AskedAgain, a.result.Partial
	if a.verified() {
		line.Recognized = &a.result.Recognized
	}
	for _, m := range a.result.Matches {
		line.Matches = append(line.Matches, newMatchRow(m, a.verified()))
	}
	if timings {
		line.Timings = a.timings()
	}
	return line
}

func newMatchRow(m sdk.Match, verified bool) matchRow {
	l := m.Landmark
	row := matchRow{
		Landmark: l.ID, Name: cmp.Or(l.Name, l.ID), Score: math.Round(m.Score*1e4) / 1e4,
		Collection: l.Collection, Position: l.Position, Tags: l.Tags, Metadata: l.Metadata, Box: admin.BoxOf(m.Box), SharedMark: m.SharedMark,
	}
	if verified {
		row.Inliers, row.Recognized, row.Outline = &m.Inliers, &m.Recognized, [][2]int{}
		for _, corner := range m.Outline {
			row.Outline = append(row.Outline, [2]int{int(math.Round(corner[0])), int(math.Round(corner[1]))})
		}
	}
	return row
}

// matchStages are the keys of timings, in order. The last is all but decoding, with the network.
var matchStages = []string{"decode", "encode", "scan", "signatures", "features", "geometry", "total"}

func (a answer) timings() map[string]float64 {
	t := a.result.Timings
	return map[string]float64{
		"decode": milliseconds(a.decode), "encode": milliseconds(t.Encode), "scan": milliseconds(t.Scan),
		"signatures": milliseconds(t.Signatures), "features": milliseconds(t.Features),
		"geometry": milliseconds(t.Geometry), "total": milliseconds(t.Total),
	}
}

// verdict says in a few words what the photo shows.
func (a answer) verdict() string {
	var found []string
	for _, m := range a.result.Matches {
		if m.Recognized {
			found = append(found, m.Landmark.ID)
		}
	}
	switch {
	case len(found) > 0:
		return "recognised as " + strings.Join(found, " and ")
	case len(a.result.Matches) == 0:
		return "no landmark to compare with; the catalogue is empty, or the filters admit none"
	case a.verified() && a.result.Partial:
		return "not recognised, but the feature index was not whole; try again later"
	case a.verified() && slices.ContainsFunc(a.result.Matches, func(m sdk.Match) bool { return m.SharedMark }):
		return "not recognised; it only shares a mark or template with a reference"
	case a.verified():
		return "not recognised"
	}
	return "nearest codes, unverified"
}

// print writes the verdict and a table of the matches.
func (a answer) print(std *stdio, timings bool) error {
	if a.failure != nil {
		return std.noteFailure(a.path, a.failure)
	}
	sent := ""
	if a.result.SentBytes > 0 {
		sent = fmt.Sprintf(" (%s sent)", byteSize(int64(a.result.SentBytes)))
	}
	std.printf("%s: %s%s", a.path, a.verdict(), sent)
	if len(a.result.Matches) > 0 {
		if err := a.table().write(std.out); err != nil {
			return err
		}
	}
	if timings {
		var stages []string
		for _, stage := range matchStages {
			stages = append(stages, fmt.Sprintf("%s %.1f", stage, a.timings()[stage]))
		}
		std.printf("  ms: %s", strings.Join(stages, ", "))
	}
	if a.drawing != "" {
		std.printf("  drawn in %s", a.drawing)
	}
	std.printf("")
	return nil
}

func (a answer) table() *table {
	rows := newTable("", "SCORE", "LANDMARK", "NAME")
	if a.verified() {
		rows = newTable("", "SCORE", "INLIERS", "LANDMARK", "NAME")
	}
	for _, m := range a.result.Matches {
		score, l := fmt.Sprintf("%.2f", m.Score), m.Landmark
		if a.verified() {
			rows.add("", score, m.Inliers, l.ID, l.Name)
		} else {
			rows.add("", score, l.ID, l.Name)
		}
	}
	return rows
}
