package sdk

import (
	"context"
	"errors"
	"fmt"
)

// ErrBadEntry is returned for a reference that a Matcher or Catalogue cannot
// take: its code is not the model's size, or its landmark has no id or an
// impossible position.
var ErrBadEntry = errors.New("bad reference")

// Entry is what a Matcher is told about a reference.
type Entry struct {
	// Reference is the caller's number for it, by which the Source is asked.
	// Loading is fastest in ascending order.
	Reference uint64
	Code      Code
	// Landmark needs only its ID, Collection, Tags and Position.
	Landmark *Landmark
}

// Batch is a change that searches see wholly or not at all.
type Batch struct {
	// Remove lists references to drop, before Put. Unknown ones are ignored.
	Remove []uint64
	// Put adds references, or replaces those of the same number. When a
	// landmark's collection, tags or position change, put its references again.
	Put []Entry
}

// Source reads what a Matcher leaves on disk. Each method returns one element
// for each reference asked for, in that order, and nil for one that is gone or
// lacks that part. The Matcher does not change what it gets, and calls from many
// goroutines. Write a new reference to the Source before the Matcher.
type Source interface {
	// Landmarks returns each reference's landmark.
	Landmarks(ctx context.Context, references []uint64) ([]*Landmark, error)
	Signatures(ctx context.Context, references []uint64) ([][]byte, error)
	Sketches(ctx context.Context, references []uint64) ([][]byte, error)
}

// MatcherOptions tune a Matcher. The zero value gives the defaults.
type MatcherOptions struct {
	// SignatureMemory is the most bytes to spend on signatures. While all of
	// them fit, they are read once and scanned outright, which finds more than
	// the codes do. 0 means 8 MB, or 16,384 references; negative means none.
	SignatureMemory int
	// MaxTop replaces the package's MaxTop as the bound on a query's Top and Verify.
	MaxTop int
}

// Matcher ranks references against queries, alike on a server and on a phone.
// It holds a reference's code and at most 32 bytes more, and reads the rest
// from its Source. It is safe for concurrent use.
type Matcher struct {
	model   *Model
	source  Source
	options MatcherOptions
}

// NewMatcher returns an empty matcher for descriptions made with the model.
func NewMatcher(m *Model, source Source, o MatcherOptions) *Matcher {
	return &Matcher{model: m, source: source, options: o}
}

// Apply makes a change. It keeps no part of the batch, so a large catalogue can
// be loaded through one reused buffer of a few thousand entries. After an error,
// which wraps ErrBadEntry, nothing has changed.
func (m *Matcher) Apply(b Batch) error { return errPending }

// Len returns the number of references.
func (m *Matcher) Len() int { return 0 }

// Search implements Searcher. A malformed query gets an error that wraps
// ErrBadQuery or ErrBadSketch.
func (m *Matcher) Search(ctx context.Context, q Query) (*Result, error) { return nil, errPending }

var errPending = errors.New("matching is not built yet")

func checkLandmark(l *Landmark) error {
	if l == nil || l.ID == "" {
		return fmt.Errorf("%w: its landmark has no id", ErrBadEntry)
	}
	if l.Position != nil {
		if err := checkPosition(*l.Position); err != nil {
			return fmt.Errorf("%w: landmark %q: %w", ErrBadEntry, l.ID, err)
		}
	}
	return nil
}
