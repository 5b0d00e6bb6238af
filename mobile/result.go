package mobile

import (
	"image"
	"time"

	"github.com/cairn/cairn/mobile/internal/engine"
	"github.com/cairn/cairn/mobile/internal/own"
	"github.com/cairn/cairn/sdk"
)

// The sources of a Result.
const (
	SourcePack   = "pack"
	SourceOwn    = "own"
	SourceServer = "server"
)

// Result is the answer for one photo: a match for each of the likeliest
// landmarks, best first, whether or not the photo is recognised.
type Result struct {
	// Recognized is whether the best match is in the photo.
	Recognized bool
	// Verified is false if only the ranking means anything: with CodeOnly, or from a pack without sketches.
	Verified bool
	// Source is one of the Source constants. It is empty for a live frame that nothing was searched for.
	Source string
	// Incomplete is the error code of a part that could not be searched, such as
	// ErrorUnreachable for the server under offline first. It is usually empty.
	Incomplete string
	// Partial says that the search needed the feature index, and that was still being built or
	// out of reach. A photo that is not recognised may then be worth asking about later.
	Partial bool
	// Width and Height are those of the upright photo, which outlines refer to.
	Width, Height int32
	// Rotation is the turn that made the pixels upright: 0, 90, 180 or 270. Mirrored is as the app declared.
	Rotation int32
	Mirrored bool
	// Timestamp is that of the frame, as given to Live.PushFrame, and otherwise 0.
	Timestamp int64
	// Tracked says that a Live session followed the landmarks into this frame. Scores and inliers are those of the last match.
	Tracked bool
	// AskedAgain is whether the photo got a second look, which SentBytes and the times include.
	AskedAgain bool
	// SentBytes is what the query took on the network. In a Live session, it is what was sent since the last result.
	SentBytes int32
	// The time in each stage: reading the pixels, describing them, searching
	// codes, ranking by signature, checking geometry, and on the network.
	DecodeMillis, EncodeMillis, ScanMillis, SignaturesMillis, GeometryMillis, NetworkMillis float64
	// FeaturesMillis is the search of the feature index.
	FeaturesMillis float64
	// TotalMillis is the whole call.
	TotalMillis float64

	matches []sdk.Match
}

func millis(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func newResult(a *engine.Answer, rotation int32) *Result {
	t := a.Timings
	return &Result{
		Recognized: a.Recognized, Verified: a.Mode == sdk.ModeVerified, Source: string(a.Source), Incomplete: codeOf(a.Incomplete),
		Width: int32(a.Width), Height: int32(a.Height), Rotation: int32(90 * quartersOf(rotation)), Mirrored: a.Mirrored, SentBytes: int32(a.SentBytes),
		DecodeMillis: millis(a.Decode), EncodeMillis: millis(t.Encode), ScanMillis: millis(t.Scan), SignaturesMillis: millis(t.Signatures),
		GeometryMillis: millis(t.Geometry), NetworkMillis: millis(a.Network), TotalMillis: millis(t.Total),
		FeaturesMillis: millis(t.Features), AskedAgain: a.AskedAgain, Partial: a.Partial, matches: a.Matches,
	}
}

// Len returns the number of matches.
func (r *Result) Len() int32 { return int32(len(r.matches)) }

// Get returns a match, or nil if there is none at that index.
func (r *Result) Get(index int32) *Match {
	if index < 0 || index >= r.Len() {
		return nil
	}
	m := r.matches[index]
	return &Match{
		Landmark: newLandmark(m.Landmark), Score: m.Score, Recognized: m.Recognized, Inliers: int32(m.Inliers),
		Reference: int64(m.Reference &^ own.Mark), Own: m.Reference&own.Mark != 0, outline: m.Outline,
		Box: boxOf(m.Box), SharedMark: m.SharedMark,
	}
}

// Landmark returns the recognised landmark, or nil if there is none.
func (r *Result) Landmark() *Landmark {
	if !r.Recognized || len(r.matches) == 0 {
		return nil
	}
	return newLandmark(r.matches[0].Landmark)
}

// Match is one landmark in a Result.
type Match struct {
	Landmark *Landmark
	// Score is from 0 to 1. In a verified result, 0.5 is the model's calibrated threshold.
	Score float64
	// Recognized is whether this landmark is in the photo. Several can be.
	Recognized bool
	// Inliers is the number of features that agree on one view of the reference.
	Inliers int32
	// Reference is the id of the reference that fits best, and Own says that it is one of the app's.
	Reference int64
	Own       bool
	// Box is inside the photo, around what was matched. It is nil if geometry found no view.
	Box *MatchBox
	// SharedMark says that the photo agrees with the reference only on something that
	// does not identify the landmark, such as a date stamp. It is then not recognised.
	SharedMark bool

	outline []sdk.Point
}

// Corners returns the number of corners of the outline, or 0 if there is none. The
// outline is where the reference's region falls in the upright photo, and may reach
// outside it. Without a region, it is the reference's frame, clockwise from its top left.
func (m *Match) Corners() int32 { return int32(len(m.outline)) }

// CornerX returns a corner's distance from the photo's left edge, in pixels, or 0 if there is no such corner.
func (m *Match) CornerX(index int32) float64 { return cornerAt(m.outline, index)[0] }

// CornerY is CornerX for the distance from the top edge.
func (m *Match) CornerY(index int32) float64 { return cornerAt(m.outline, index)[1] }

// MatchBox is a rectangle in the pixels of the upright photo.
type MatchBox struct {
	Left, Top, Right, Bottom int32
}

func boxOf(r image.Rectangle) *MatchBox {
	if r.Empty() {
		return nil
	}
	return &MatchBox{Left: int32(r.Min.X), Top: int32(r.Min.Y), Right: int32(r.Max.X), Bottom: int32(r.Max.Y)}
}
