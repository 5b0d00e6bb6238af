package client

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/server"
	"github.com/cairn/cairn/sync/wire"
)

func TestSyncTellsItsSizeAndResumes(t *testing.T) {
	skipIfShort(t)
	s, line, p := testserver.Start(t, server.Config{Open: true}), new(link), newPack(t)
	for seed := range 4 {
		s.Add(admin.Details{ID: fmt.Sprint(seed)}, seed)
	}
	c := newClient(t, s.URL, Options{Dial: line.dial})
	estimate := must(c.Estimate(t.Context(), p, SyncOptions{}))
	var first Progress
	_, err := c.Sync(t.Context(), p, SyncOptions{PageSize: 1, Progress: func(now Progress) {
		if first.TotalBytes == 0 {
			first = now
		}
		if now.References == 3 {
			line.cutAfter(1)
		}
	}})
	if !errors.Is(err, ErrUnreachable) || p.Model() != nil {
		t.Fatalf("a cut sync gave %v, and left %+v", err, p.Info())
	}
	line.cutAt.Store(0)
	rest := must(c.Sync(t.Context(), p, SyncOptions{}))
	if rest.Afresh || rest.References != 1 || p.Info().References != 4 {
		t.Errorf("the rest was %+v, and left %+v", rest, p.Info())
	}
	whole := must(newClient(t, s.URL, Options{}).Sync(t.Context(), newPack(t), SyncOptions{}))
	if ratio := float64(estimate.TotalBytes) / float64(whole.Bytes); first != estimate || estimate.TotalReferences != 4 || ratio < 0.98 || ratio > 1.02 {
		t.Errorf("a sync of %+v was estimated as %+v and announced as %+v", whole, estimate, first)
	}
}

func TestPrepareComesBeforeTheSwitch(t *testing.T) {
	skipIfShort(t)
	s, p, next := testserver.Start(t, server.Config{Open: true}), newPack(t), testserver.Model(t, 1)
	s.Add(admin.Details{ID: "hall"}, 0)
	c := newClient(t, s.URL, Options{})
	must(c.Sync(t.Context(), p, SyncOptions{}))
	must(s.Admin.Reindex(t.Context(), next.Bytes(), func(admin.Reindexing) {}))
	notYet := errors.New("not yet")
	if _, err := c.Sync(t.Context(), p, SyncOptions{Prepare: func(context.Context, *sdk.Model) error { return notYet }}); !errors.Is(err, notYet) || p.Model().ID() == next.ID() {
		t.Errorf("a failed preparation gave %v", err)
	}
	if done := must(c.Sync(t.Context(), p, SyncOptions{})); !done.Afresh || p.Model().ID() != next.ID() {
		t.Errorf("the next sync gave %+v", done)
	}
}

func TestSyncStopsIfTheCursorDoesNotMove(t *testing.T) {
	m := testserver.Model(t, 0)
	c := newClient(t, serve(t, scripted(func(p peer, f wire.Frame) {
		p.send(f.ID, &wire.SyncPage{Reset: true, Model: m.ID(), Cursor: []byte{1}, More: true})
	})), Options{})
	if _, err := c.Sync(t.Context(), newPack(t), SyncOptions{Models: []*sdk.Model{m}}); !errors.Is(err, wire.CodeMalformed) {
		t.Errorf("got %v", err)
	}
}

func TestFollowHearsOfChangesAndReconnects(t *testing.T) {
	t.Parallel()
	s, p := testserver.Start(t, server.Config{Open: true}), newPack(t)
	c := newClient(t, s.URL, Options{Watch: true})
	err := c.Follow(t.Context(), func(ctx context.Context) error {
		_, err := c.Sync(ctx, p, SyncOptions{})
		switch p.Info().References {
		case 0:
			s.Add(admin.Details{ID: "hall"}, 0)
		case 1:
			c.Disconnect()
			s.Add(admin.Details{ID: "mill"}, 1)
		default:
			c.Close()
		}
		return err
	})
	if !errors.Is(err, ErrClosed) || p.Info().References != 2 {
		t.Errorf("got %v with %+v", err, p.Info())
	}
}

// oneReferenceBytes returns all that crosses the socket, both ways, to connect
// and sync a reference that joins two others of its landmark.
func oneReferenceBytes(tb testing.TB, m *sdk.Model) int64 {
	s, line, p := testserver.Start(tb, server.Config{Open: true, Model: m}), new(link), newPack(tb)
	hall := admin.Details{ID: "hall", Name: "Town hall", Tags: []string{"old"}}
	s.Add(hall, 0)
	s.Add(hall, 1)
	must(newClient(tb, s.URL, Options{}).Sync(tb.Context(), p, SyncOptions{}))
	s.Add(hall, 2)
	if done := must(newClient(tb, s.URL, Options{Dial: line.dial}).Sync(tb.Context(), p, SyncOptions{Progress: func(Progress) {}})); done.References != 1 {
		tb.Fatalf("the sync gave %+v", done)
	}
	return line.sent.Load() + line.received.Load()
}

func TestOneNewReferenceMovesUnder20KB(t *testing.T) {
	skipIfShort(t)
	if moved := oneReferenceBytes(t, testserver.Model(t, 0)); moved >= 20_000 {
		t.Errorf("it moved %d bytes", moved)
	}
}

func BenchmarkSyncOneReference(b *testing.B) {
	for b.Loop() {
		b.ReportMetric(float64(oneReferenceBytes(b, models.Default())), "bytes-moved")
	}
	b.ReportMetric(0, "ns/op")
}
