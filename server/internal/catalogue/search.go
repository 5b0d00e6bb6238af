package catalogue

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
)

// Search answers a query that was made with a model, within a grant's collections.
func (c *Catalogue) Search(ctx context.Context, grant admin.Grant, modelID string, q sdk.Query) (*sdk.Result, error) {
	result, err := c.search(ctx, grant, modelID, q)
	if err == nil {
		c.noteDamage(result.Damaged)
	}
	if err == nil && result.Partial {
		c.partial.Add(1)
	}
	return result, err
}

// search asks the index of a model, which it waits for if need be.
func (c *Catalogue) search(ctx context.Context, grant admin.Grant, modelID string, q sdk.Query) (result *sdk.Result, err error) {
	if q.Filter, err = narrow(q.Filter, grant); err != nil {
		return nil, err
	}
	ix := c.index.Load()
	if ix != nil && ix.model.ID() == modelID {
		if result, err = ix.matcher.Search(ctx, q); !errors.Is(err, errStale) {
			return result, badQuery(err)
		}
	}
	if _, err := c.Model(ctx, modelID); err != nil {
		return nil, err
	}
	if err := c.Refresh(ctx); err != nil {
		return nil, err
	}
	if ix = c.index.Load(); ix == nil {
		return nil, errClosed
	}
	if ix.model.ID() != modelID {
		return nil, &WrongModel{Asked: modelID, Live: ix.model.ID()}
	}
	result, err = ix.matcher.Search(ctx, q)
	return result, badQuery(err)
}

func badQuery(err error) error {
	if errors.Is(err, sdk.ErrBadQuery) || errors.Is(err, sdk.ErrBadSketch) {
		return admin.Errorf(admin.Invalid, "%v", err)
	}
	return err
}

// narrow limits a filter to a grant's collections, and spells its names as the store does.
func narrow(f sdk.Filter, grant admin.Grant) (sdk.Filter, error) {
	f.Collections, f.Tags = slices.Clone(f.Collections), slices.Clone(f.Tags)
	for i, tag := range f.Tags {
		f.Tags[i] = norm.NFC.String(tag)
	}
	for i, name := range f.Collections {
		name, err := admin.CleanText("collection", name, admin.MaxID)
		if err != nil {
			return f, err
		}
		if !grant.Covers(name) {
			return f, admin.Errorf(admin.Forbidden, "this token is limited to the collections %q, and cannot read %q", grant.Collections, name)
		}
		f.Collections[i] = name
	}
	if len(f.Collections) == 0 {
		f.Collections = grant.Collections
	}
	return f, badQuery(f.Validate())
}
