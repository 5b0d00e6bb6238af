package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/pack"
	"github.com/cairn/cairn/sync/client"
)

// matchTarget is a catalogue to ask: over a websocket, or in a pack.
type matchTarget struct {
	// model returns the catalogue's present model.
	model    func(context.Context) (*sdk.Model, error)
	searcher func(*sdk.Model) sdk.Searcher
	// referencePhoto returns a reference's stored file, for drawing.
	referencePhoto func(ctx context.Context, id uint64) ([]byte, error)
	closers        []io.Closer
}

func (t *matchTarget) close() {
	for _, c := range t.closers {
		c.Close()
	}
}

func (f *matchFlags) open(ctx context.Context) (*matchTarget, error) {
	if f.pack != "" {
		return packTarget(f.pack)
	}
	b, err := f.backend.openExisting(ctx)
	if err != nil {
		return nil, err
	}
	c, err := b.newClient()
	if err != nil {
		b.Close()
		return nil, err
	}
	t := clientTarget(c)
	t.closers = append(t.closers, b)
	t.referencePhoto = func(ctx context.Context, id uint64) ([]byte, error) { return b.Admin.ReferencePhoto(ctx, id, 0) }
	return t, nil
}

func clientTarget(c *client.Client) *matchTarget {
	return &matchTarget{
		model:    func(ctx context.Context) (*sdk.Model, error) { return c.Model(ctx, models.Default()) },
		searcher: c.Searcher,
		closers:  []io.Closer{c},
	}
}

func packTarget(path string) (*matchTarget, error) {
	p, err := pack.Open(path, pack.Options{ReadOnly: true, Models: []*sdk.Model{models.Default()}})
	if err != nil {
		return nil, err
	}
	if p.Model() == nil {
		p.Close()
		return nil, fmt.Errorf("%s: %w", path, pack.ErrEmpty)
	}
	return &matchTarget{
		model:          func(context.Context) (*sdk.Model, error) { return p.Model(), nil },
		searcher:       p.Searcher,
		referencePhoto: func(context.Context, uint64) ([]byte, error) { return nil, errors.New("a pack holds no photos") },
		closers:        []io.Closer{p},
	}, nil
}
