package features

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime/debug"
	"slices"

	"github.com/cairn/cairn/internal/match/verify"
)

// outgrown is how many times its first size a catalogue may reach before its vocabulary is learned again.
const outgrown = 4

// upkeep is one run of the work in the background.
type upkeep struct {
	done chan struct{}
	err  error
}

// tend starts the upkeep unless it is running. It ends once there is nothing to do.
func (ix *Index) tend() *upkeep {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	if ix.upkeep != nil {
		return ix.upkeep
	}
	u := &upkeep{done: make(chan struct{})}
	step := ix.nextStep()
	if step == nil {
		close(u.done)
		return u
	}
	ix.upkeep = u
	go func() {
		defer close(u.done)
		for step != nil {
			u.err = guarded(step)
			ix.mu.Lock()
			if step = nil; u.err == nil {
				step = ix.nextStep()
			}
			if step == nil {
				ix.abandonNext()
				ix.upkeep, ix.current.spare = nil, nil
			}
			ix.mu.Unlock()
		}
	}()
	return u
}

// guarded turns a panic, or a fault in a mapped file that has been cut short, into an error.
func guarded(run func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errDamaged, cause)
		}
	}()
	return run()
}

func (ix *Index) abandonNext() {
	if ix.next != nil {
		ix.next.dropAll(false) // the next try adopts its segments
		ix.next = nil
	}
}

// nextStep returns the most pressing work, or nil. The caller holds ix.mu.
func (ix *Index) nextStep() func() error {
	if ix.life.Err() != nil {
		return nil
	}
	for _, p := range slices.Clone(ix.current.parts) {
		if _, spoilt := ix.spoilt.LoadAndDelete(p); spoilt {
			ix.current.drop(p, true)
		}
	}
	if g := ix.next; g != nil && g.vocabulary != nil && len(g.pending) == 0 && g.toMerge() == nil {
		ix.current.dropAll(true)
		ix.current, ix.next = g, nil
		return func() error {
			ix.folder.tidy(ix.prefix(g.vocabulary))
			return nil
		}
	}
	if v := ix.current.vocabulary; ix.next == nil && v != nil && outgrows(ix.current.len(), v) {
		ix.next = ix.current.successor()
	}
	g := ix.current
	if ix.next != nil {
		g = ix.next
	}
	switch parts := g.toMerge(); {
	case g.vocabulary == nil && g.len() > 0:
		return func() error { return ix.begin(g) }
	case parts != nil:
		return func() error { return ix.merge(g, parts) }
	case len(g.pending) > 0:
		return func() error { return ix.filePending(ix.life, g, readSize) }
	}
	return nil
}

func outgrows(references int, v *Vocabulary) bool {
	return references >= outgrown*v.learnedFrom && (v.width < maxWidth || references >= outgrown*outgrown*v.learnedFrom)
}

func (ix *Index) prefix(v *Vocabulary) string { return ix.config.Model + "-" + v.ID() }

// begin gives a generation its vocabulary, and the segments that the folder has under it.
func (ix *Index) begin(g *generation) error {
	if i := slices.IndexFunc(ix.config.Folders, func(path string) bool { return folder(path).writable() }); i >= 0 {
		ix.folder = folder(ix.config.Folders[i])
	}
	ix.mu.RLock()
	references, first := slices.Sorted(maps.Keys(g.pending)), g == ix.current
	ix.mu.RUnlock()
	v := ix.folder.bestVocabulary(ix.config.Model)
	if v == nil || outgrows(len(references), v) {
		var err error
		if v, err = Learn(ix.life, ix.config.Layout, references, ix.config.Read); err != nil {
			return err
		}
		v.learnedFrom = max(v.learnedFrom, 1)
	}
	var found []*part
	for _, path := range ix.folder.paths(ix.prefix(v), postingsEnding) {
		b, err := mapChecked(path)
		if err == nil {
			found, err = appendParsed(found, b, v)
		}
		if errors.Is(err, errDamaged) {
			os.Remove(path)
		}
	}
	slices.SortFunc(found, func(a, b *part) int { return len(b.members) - len(a.members) })
	ix.mu.Lock()
	g.vocabulary = v
	for _, p := range found {
		g.adopt(p)
	}
	ix.mu.Unlock()
	if first {
		ix.folder.tidy(ix.prefix(v))
	}
	if len(found) == 0 {
		return nil
	}
	return ix.folder.keep(ix.prefix(v), v) // a damaged one may have been learned again just as it was
}

func appendParsed(parts []*part, b *blob, v *Vocabulary) ([]*part, error) {
	p, err := parseSegment(b, v)
	if err != nil {
		b.release(true)
		return parts, err
	}
	return append(parts, p), nil
}

// filePending files some references, up to most.
func (ix *Index) filePending(ctx context.Context, g *generation, most int) error {
	g.filer.Lock()
	defer g.filer.Unlock()
	fingerprints := map[uint64]uint32{}
	ix.mu.RLock()
	for reference, fingerprint := range g.pending {
		if fingerprints[reference] = fingerprint; len(fingerprints) == most {
			break
		}
	}
	ix.mu.RUnlock()
	var prober Prober
	var s verify.Sketch
	var placings []Placing
	for batch := range slices.Chunk(slices.Sorted(maps.Keys(fingerprints)), readSize) {
		sketches, err := ix.config.Read(ctx, batch)
		if err != nil {
			return err
		}
		for i, reference := range batch {
			if placings = placings[:0]; s.Unmarshal(sketches[i]) == nil {
				placings = prober.Place(placings, g.vocabulary, &s)
			}
			ix.mu.Lock()
			g.file(reference, fingerprints[reference], s.Points, placings)
			ix.mu.Unlock()
		}
	}
	return nil
}

// merge replaces parts by one segment. Searches go on in the parts meanwhile.
func (ix *Index) merge(g *generation, parts []*part) error {
	copies, live := make([]part, len(parts)), 0
	ix.mu.RLock()
	for i, p := range parts {
		copies[i], live = part{postings: p.postings, members: slices.Clone(p.members)}, live+p.live()
	}
	ix.mu.RUnlock()
	var merged []*part
	if live > 0 {
		to := ix.folder
		if live < leastOnDisk {
			to = ""
		}
		b, err := to.store(ix.prefix(g.vocabulary), g.vocabulary, func(w io.Writer) error {
			return guarded(func() error { return writeSegment(ix.life, w, g.vocabulary, copies) })
		})
		if err == nil {
			merged, err = appendParsed(merged, b, g.vocabulary)
		}
		if err != nil && !errors.Is(err, errDamaged) {
			return err
		}
	}
	ix.mu.Lock()
	defer ix.mu.Unlock()
	for _, p := range parts {
		g.drop(p, true)
	}
	for _, p := range merged {
		g.adopt(p)
	}
	if in, ok := parts[0].postings.(*intake); ok && len(g.pending) > 0 {
		g.spare = in
	}
	return nil
}
