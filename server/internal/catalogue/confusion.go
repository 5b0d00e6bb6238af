package catalogue

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/match/tuning"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/server/internal/store"
)

// examineFor keeps a call well within a proxy's patience.
const examineFor = 3 * time.Second

// kindOf returns how a reference is confused with what it matches, or "" if it is not.
func kindOf(m sdk.Match) admin.ConfusionKind {
	switch {
	case m.Recognized:
		return admin.Lookalike
	case m.SharedMark:
		return admin.SharedMark
	}
	return ""
}

// warnings returns the landmarks besides own that matches are confused with in one way.
func warnings(matches []sdk.Match, own string, kind admin.ConfusionKind) (found []admin.Resemblance) {
	seen := map[string]bool{own: true}
	for _, m := range matches {
		if l := m.Landmark; kindOf(m) == kind && !seen[l.ID] {
			seen[l.ID] = true
			found = append(found, admin.Resemblance{Landmark: l.ID, Name: cmp.Or(l.Name, l.ID), Score: m.Score, Reference: m.Reference, Box: admin.BoxOf(m.Box)})
		}
	}
	return found
}

// findings is warnings of both kinds, as the store keeps them.
func findings(matches []sdk.Match, own string) (found []store.Finding) {
	for _, kind := range []admin.ConfusionKind{admin.Lookalike, admin.SharedMark} {
		for _, w := range warnings(matches, own, kind) {
			found = append(found, store.Finding{Other: w.Reference, Kind: kind, Score: w.Score, Box: w.Box})
		}
	}
	return found
}

// Examine searches, for a few seconds, for references within a grant that no add has
// searched for: those imported, changed, or last examined under another model. Each is
// sought in the whole catalogue, so the findings serve every token; a list shows a token its own.
func (c *Catalogue) Examine(ctx context.Context, grant admin.Grant, again bool) (admin.Examined, error) {
	s := c.store.Within(grant.Collections)
	if again {
		if err := s.Update(ctx, (*store.Tx).ExamineAgain); err != nil {
			return admin.Examined{}, err
		}
	}
	for after, start := uint64(0), time.Now(); time.Since(start) < examineFor; {
		references, err := s.Read(ctx).Unexamined(after, 8*runtime.GOMAXPROCS(0))
		if err != nil {
			return admin.Examined{}, err
		}
		if len(references) == 0 {
			break
		}
		if _, err := whileModelsChange(func() (any, error) { return nil, c.examine(ctx, references) }); err != nil {
			return admin.Examined{}, err
		}
		after = references[len(references)-1].ID
	}
	return s.Read(ctx).Examined()
}

func (c *Catalogue) examine(ctx context.Context, references []admin.Reference) error {
	r := c.store.Read(ctx)
	state, err := r.State()
	if err != nil {
		return err
	}
	live, err := c.models.numbered(r, state.Model)
	if err != nil {
		return err
	}
	if err := c.awaitFeatures(ctx); err != nil {
		return err
	}
	descriptions, found := make([]sdk.Description, len(references)), make([][]store.Finding, len(references))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, reference := range references {
		group.Go(func() (err error) {
			if descriptions[i], err = r.Description(state.Model, reference.ID); err != nil {
				return err
			}
			found[i], err = c.rivalsOf(ctx, live, reference.Landmark, descriptions[i])
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return c.store.Update(ctx, func(t *store.Tx) (err error) {
		for i, reference := range references {
			err = errors.Join(err, t.Examine(reference.ID, descriptions[i], found[i]))
		}
		return err
	})
}

// examineChecks is how many references get the geometry check. Left to itself, a
// search would stop at the reference that it was given.
const examineChecks = 16

func (c *Catalogue) rivalsOf(ctx context.Context, m *model, landmark string, d sdk.Description) ([]store.Finding, error) {
	if d.Validate(m.Model) != nil { // the check reports it
		return nil, nil
	}
	if err := c.cores.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer c.cores.Release(1)
	query := sdk.Query{Description: d, SearchOptions: sdk.SearchOptions{Top: 1 + sdk.DefaultTop, Verify: examineChecks}}
	result, err := c.Search(ctx, admin.Grant{}, m.ID(), query)
	if err != nil {
		return nil, err
	}
	if c.lackedIndex(result) {
		return nil, admin.Errorf(admin.Unavailable, "references cannot be compared while the feature index is being built or is out of reach; try again later")
	}
	return findings(result.Matches, landmark), nil
}

// lackedIndex reports whether a search went without an index that a later one may have.
func (c *Catalogue) lackedIndex(result *sdk.Result) bool {
	return result.Partial && (c.outside != nil || c.Status().References <= tuning.MaxIndexed)
}
