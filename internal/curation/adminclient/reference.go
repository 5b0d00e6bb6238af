package adminclient

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/cairn/cairn/internal/curation/admin"
)

// AddReference adds an image file, in any format that Cairn reads, to a
// landmark. The server decodes, rates and stores it; call it from several
// goroutines to keep the cores busy.
//
// The landmark is made if it is new, and otherwise takes the details that are
// set. One without a position takes the photo's. A photo refused as BadPhoto
// changes nothing, and the same photo again is a Duplicate, not an error.
func (c *Client) AddReference(ctx context.Context, landmark admin.Details, name string, file io.Reader) (admin.Added, error) {
	return c.AddReferenceWith(ctx, landmark, name, file, admin.AddOptions{})
}

// AddReferenceWith is AddReference with options.
func (c *Client) AddReferenceWith(ctx context.Context, landmark admin.Details, name string, file io.Reader, options admin.AddOptions) (admin.Added, error) {
	fields := map[string]any{"landmark": landmark}
	if options.Region != nil || options.MustMatch {
		fields["options"] = options
		return upload[admin.Added](ctx, c, "/references", fields, name, file)
	}
	if options.Original == (admin.Size{}) {
		return upload[admin.Added](ctx, c, "/references", fields, name, file)
	}
	// A server from before there were regions refuses the field, and has no use for the size.
	data, err := io.ReadAll(file)
	if err != nil {
		return admin.Added{}, err
	}
	added, err := upload[admin.Added](ctx, c, "/references", map[string]any{"landmark": landmark, "options": options}, name, bytes.NewReader(data))
	if RefusesOptions(err) {
		return upload[admin.Added](ctx, c, "/references", fields, name, bytes.NewReader(data))
	}
	return added, err
}

// RefusesOptions reports whether an add failed because its server is from before there were options.
func RefusesOptions(err error) bool {
	return admin.CodeOf(err) == admin.Invalid && strings.Contains(err.Error(), `field "options" is unknown`)
}

// References lists references.
func (c *Client) References(ctx context.Context, q admin.ReferenceQuery) (admin.Page[admin.Reference], error) {
	path := withQuery("/references", q.Paging, "landmark", q.Landmark, "below", positive(q.Below))
	return call[admin.Page[admin.Reference]](ctx, c, http.MethodGet, path, nil)
}

// Reference returns one reference.
func (c *Client) Reference(ctx context.Context, id uint64) (admin.Reference, error) {
	return call[admin.Reference](ctx, c, http.MethodGet, referencePath(id), nil)
}

// ReferencePhoto returns the stored photo as a grey JPEG or, unless size is 0,
// a thumbnail with that long side, in colour if that was kept.
func (c *Client) ReferencePhoto(ctx context.Context, id uint64, size int) ([]byte, error) {
	return c.fetch(ctx, withQuery(referencePath(id)+"/photo", admin.Paging{}, "size", positive(size)))
}

// Features returns the positions and sizes of a reference's features.
func (c *Client) Features(ctx context.Context, id uint64) (admin.Features, error) {
	return call[admin.Features](ctx, c, http.MethodGet, referencePath(id)+"/features", nil)
}

// Confusions lists what the references examined so far are confused with.
func (c *Client) Confusions(ctx context.Context, q admin.ConfusionQuery) (admin.Page[admin.Confusion], error) {
	path := withQuery("/confusions", q.Paging, "kind", string(q.Kind), "landmark", q.Landmark)
	return call[admin.Page[admin.Confusion]](ctx, c, http.MethodGet, path, nil)
}

// Examine spends a few seconds on references that have yet to be compared with the
// rest; again first marks them all so. Call it until Done reaches Total.
func (c *Client) Examine(ctx context.Context, again bool) (admin.Examined, error) {
	return call[admin.Examined](ctx, c, http.MethodPost, withQuery("/confusions/examine", admin.Paging{}, "again", ifTrue(again)), nil)
}

// EditReference renames or moves a reference, or changes its region.
func (c *Client) EditReference(ctx context.Context, id uint64, edit admin.ReferenceEdit) (admin.Reference, error) {
	return call[admin.Reference](ctx, c, http.MethodPatch, referencePath(id), edit)
}

// RemoveReference removes a reference. Its landmark stays.
func (c *Client) RemoveReference(ctx context.Context, id uint64) error {
	return c.remove(ctx, referencePath(id))
}

func referencePath(id uint64) string { return "/references/" + strconv.FormatUint(id, 10) }
