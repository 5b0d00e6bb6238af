package bulk

import (
	"context"
	"io"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/manifest"
)

// Export writes the landmarks that a query finds as a sheet, as manifest.Write does.
func Export(ctx context.Context, c Catalogue, w io.Writer, format manifest.Format, query admin.LandmarkQuery, withReferences bool) (omitted []string, err error) {
	var landmarks []admin.Details
	err = admin.Each(func(paging admin.Paging) (admin.Page[admin.Landmark], error) {
		query.Paging = paging
		return c.Landmarks(ctx, query)
	}, func(l admin.Landmark) error {
		landmarks = append(landmarks, l.Details)
		return nil
	})
	var references map[string][]admin.Reference
	if err == nil && withReferences {
		references, err = referencesOf(ctx, c, "")
	}
	if err != nil {
		return nil, err
	}
	return manifest.Write(w, format, landmarks, references)
}
