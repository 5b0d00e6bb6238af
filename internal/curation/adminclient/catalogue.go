package adminclient

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/curation/admin"
)

// Stats returns the catalogue's counts.
func (c *Client) Stats(ctx context.Context) (admin.Stats, error) {
	return call[admin.Stats](ctx, c, http.MethodGet, "/stats", nil)
}

// Check reads the whole catalogue and reports what is damaged or inconsistent.
func (c *Client) Check(ctx context.Context) (admin.Report, error) {
	return call[admin.Report](ctx, c, http.MethodPost, "/check", nil)
}

// Repair makes damaged descriptions again from their photos, and reports what is still wrong.
func (c *Client) Repair(ctx context.Context) (admin.Report, error) {
	return call[admin.Report](ctx, c, http.MethodPost, "/repair", nil)
}

// Export writes the collections, landmarks and references to w, as a zip file.
func (c *Client) Export(ctx context.Context, w io.Writer) error {
	return c.download(ctx, "/export", w)
}

// Import merges an export into the catalogue. It checks the whole file before
// it writes anything, and can be run again without making duplicates.
func (c *Client) Import(ctx context.Context, export io.Reader, dryRun bool) (admin.Imported, error) {
	return call[admin.Imported](ctx, c, http.MethodPost, withQuery("/import", admin.Paging{}, "dry_run", ifTrue(dryRun)), export)
}

// Backup writes a snapshot of everything, tokens and submissions too, to w. It
// is a SQLite catalogue, whichever store it comes from.
func (c *Client) Backup(ctx context.Context, w io.Writer) error {
	return c.download(ctx, "/backup", w)
}

// Restore replaces the catalogue with a backup, in one step. The backup's
// tokens are added to the present ones; a revoked token stays revoked.
func (c *Client) Restore(ctx context.Context, backup io.Reader) (admin.Stats, error) {
	return c.RestoreWith(ctx, backup, admin.RestoreOptions{})
}

// RestoreWith is Restore with options.
func (c *Client) RestoreWith(ctx context.Context, backup io.Reader, o admin.RestoreOptions) (admin.Stats, error) {
	path := withQuery("/restore", admin.Paging{}, "dry_run", ifTrue(o.DryRun), "without_tokens", ifTrue(o.WithoutTokens))
	return call[admin.Stats](ctx, c, http.MethodPost, path, backup)
}

// Compact rewrites the database without the space that removals have left.
func (c *Client) Compact(ctx context.Context) (admin.Stats, error) {
	return call[admin.Stats](ctx, c, http.MethodPost, "/compact", nil)
}

// Usage returns counts of queries.
func (c *Client) Usage(ctx context.Context, q admin.UsageQuery) (admin.Usage, error) {
	path := withQuery("/usage", admin.Paging{Limit: q.Limit},
		"from", q.From, "to", q.To, "collection", q.Collection, "landmark", q.Landmark, "by", q.By, "sort", q.Sort)
	return call[admin.Usage](ctx, c, http.MethodGet, path, nil)
}

// Model returns the file of the live model.
func (c *Client) Model(ctx context.Context) ([]byte, error) {
	return c.fetch(ctx, "/model")
}

// UseModel makes sure that the catalogue uses the model in file. A catalogue
// that has references under another model answers Conflict: that takes Reindex.
func (c *Client) UseModel(ctx context.Context, file []byte) error {
	_, err := call[admin.Model](ctx, c, http.MethodPut, "/model", bytes.NewReader(file))
	return err
}

// Reindex re-encodes every reference with the model in file, switches to it,
// and returns. It carries on from an earlier, interrupted run. If ctx ends, a
// remote server goes on alone. progress may be nil.
func (c *Client) Reindex(ctx context.Context, file []byte, progress func(admin.Reindexing)) (admin.Reindexing, error) {
	state, err := call[admin.Reindexing](ctx, c, http.MethodPost, "/reindex", bytes.NewReader(file))
	if err != nil || state.Next == nil {
		return state, err
	}
	wanted := *state.Next
	for pause := 20 * time.Millisecond; state.Next != nil && *state.Next == wanted; pause = min(pause*5/4, 2*time.Second) {
		if state.Error != "" {
			return state, admin.Errorf(admin.Conflict, "%s", state.Error)
		}
		if progress != nil {
			progress(state)
		}
		if err := parallel.Sleep(ctx, pause); err != nil {
			return state, err
		}
		if state, err = c.Reindexing(ctx); err != nil {
			return state, err
		}
	}
	if state.Model != wanted {
		return state, admin.Errorf(admin.Conflict, "the reindex to model %s was cancelled or replaced by another", wanted.ID)
	}
	return state, nil
}

// Reindexing returns the state of the change of model.
func (c *Client) Reindexing(ctx context.Context) (admin.Reindexing, error) {
	return call[admin.Reindexing](ctx, c, http.MethodGet, "/reindex", nil)
}

// CancelReindex gives up a change of model.
func (c *Client) CancelReindex(ctx context.Context) error {
	return c.remove(ctx, "/reindex")
}
