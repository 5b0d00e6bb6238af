package engine

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/cairn/cairn/internal/encode/model"
	"github.com/cairn/cairn/internal/match/features"
	"github.com/cairn/cairn/internal/match/index"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/internal/match/verify"
)

// ErrTooManyLabels is returned for a batch that could pass the limit on label sets.
var ErrTooManyLabels = fmt.Errorf("there could be over %d combinations of collection and tags", maxLabelSets)

// Entry is what a Matcher is told about a reference.
type Entry struct {
	Reference uint64
	Code      []byte
	Landmark  Landmark
}

// Source reads what a Matcher leaves on disk, as sdk.Source describes.
type Source interface {
	// Landmarks returns each reference's landmark.
	Landmarks(ctx context.Context, references []uint64) ([]*Landmark, error)
	Signatures(ctx context.Context, references []uint64) ([][]byte, error)
	Sketches(ctx context.Context, references []uint64) ([][]byte, error)
}

// Options tune a Matcher.
type Options struct {
	// SignatureMemory is the most bytes to spend on signatures.
	SignatureMemory int
	// Features takes the place of the embedded feature index, if it is not nil.
	// Whenever it fails, a search goes on without it and is marked Partial.
	Features Shortlist
	// IndexFolders and Hurried are for the embedded index; see features.Config and Index.CatchUp.
	IndexFolders []string
	Hurried      bool
}

// Matcher holds each reference's code and labels, and reads the rest from its
// Source. It is safe for concurrent use.
type Matcher struct {
	model    *model.Model
	verifier *verify.Verifier
	source   Source
	// features is the shortlist by single features: embedded, or one from outside.
	features Shortlist
	embedded *featureShortlist

	mu         sync.RWMutex // guards the next three, as one
	table      table
	index      *index.Index
	signatures signatureCache

	loading    sync.Mutex // lets one search fill the signature cache while others wait
	workspaces sync.Pool  // of *workspace
}

// New returns an empty matcher for descriptions made with a model.
func New(m *model.Model, v *verify.Verifier, source Source, o Options) *Matcher {
	matcher := &Matcher{
		model:      m,
		verifier:   v,
		source:     source,
		table:      newTable(),
		index:      index.New(m.Quantizer),
		signatures: signatureCache{capacity: o.SignatureMemory / verify.SignatureSize},
	}
	sketches := func(ctx context.Context, references []uint64) ([][]byte, error) {
		return read(ctx, "sketches", source.Sketches, references)
	}
	matcher.embedded = &featureShortlist{
		Matcher: matcher, hurried: o.Hurried,
		config: features.Config{Model: m.ID, Layout: v.Layout, Read: sketches, Folders: o.IndexFolders},
	}
	if matcher.features = o.Features; o.Features == nil {
		matcher.features = matcher.embedded
	}
	return matcher
}

// Apply removes some references, then adds or replaces count others, which entry
// gives one at a time. Searches see the change wholly or not at all.
func (m *Matcher) Apply(remove []uint64, count int, entry func(i int) Entry) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.table.labels.numbers)+count > maxLabelSets {
		return ErrTooManyLabels
	}
	inverted := m.embedded.inverted
	for _, reference := range remove {
		if slot, ok := m.table.remove(reference); ok {
			m.index.Remove(slot)
			m.signatures.remove(slot)
			if inverted != nil {
				inverted.Remove(reference)
			}
		}
	}
	for i := range count {
		e := entry(i)
		slot := m.table.put(e.Reference, &e.Landmark)
		m.index.Add(slot, e.Code)
		m.signatures.changed(slot)
		if inverted != nil {
			inverted.Put(e.Reference, fingerprint(e.Code))
		}
	}
	if m.table.count > m.signatures.capacity {
		m.signatures.stop()
	}
	return nil
}

// Len returns the number of references.
func (m *Matcher) Len() int {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.table.count
}

// Close ends the work in the background, and gives up the feature index's files.
// Searches under way, and later ones, still work.
func (m *Matcher) Close() {
	m.index.Close()
	m.embedded.close()
}

// Search answers a query. A malformed sketch gets an error that wraps verify.ErrBadSketch.
func (m *Matcher) Search(ctx context.Context, q Query) (*Result, error) {
	// A search takes no lock while it reads the Source. If a reference that it
	// relied on went meanwhile, it would show half a change, so it starts again.
	for attempt := 1; ; attempt++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s := &search{Matcher: m, query: q}
		result, err := s.run(ctx)
		if err != nil {
			return nil, err
		}
		if attempt == tuning.MaxAttempts || m.stillHolds(s.relied) {
			result.Work = s.work
			return result, nil
		}
	}
}

func (m *Matcher) stillHolds(candidates []*Candidate) bool {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return !slices.ContainsFunc(candidates, func(c *Candidate) bool {
		return m.table.reference(c.slot) != c.Reference || *m.table.row(c.slot) != c.row
	})
}
