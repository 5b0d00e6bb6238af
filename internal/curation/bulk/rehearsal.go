package bulk

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/curation/manifest"
	"github.com/cairn/cairn/internal/curation/photofile"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

type rehearsal struct {
	workingSize int
	encoders    sync.Pool
	client      *adminclient.Client
}

// Rehearsal returns the destination of a dry run: it rates each photo and keeps nothing.
// Client is that of the catalogue to which the plan was fitted, or nil.
func Rehearsal(m *sdk.Model, client *adminclient.Client) Destination {
	return &rehearsal{m.WorkingSize(), sync.Pool{New: func() any { return sdk.NewEncoder(m, sdk.EncoderOptions{}) }}, client}
}

func (r *rehearsal) AddPhoto(ctx context.Context, l *manifest.Landmark, path string) (added admin.Added, err error) {
	var p *photo.Photo
	err = photofile.With(path, func(file []byte) (err error) {
		p, added.Reference, err = r.rate(ctx, file, l.Regions[path])
		return err
	})
	if err != nil {
		return added, cmp.Or(ctx.Err(), admin.Errorf(admin.BadPhoto, "%v", err))
	}
	added.NewLandmark, added.Note = !l.Joins, p.Note
	if !l.Joins {
		return added, nil
	}
	const candidates = 10
	answer, err := r.client.Try(ctx, admin.Query{Top: candidates}, bytes.NewReader(photo.Marshal(p)))
	if err == nil && !slices.ContainsFunc(answer.Matches, func(m admin.Match) bool { return m.Landmark == l.ID && m.Recognized }) {
		err = errStranger(l.ID)
	}
	return added, err
}

func (r *rehearsal) rate(ctx context.Context, file []byte, region *admin.Region) (p *photo.Photo, rated admin.Reference, err error) {
	if p, err = photofile.Decode(file, r.workingSize); err != nil {
		return nil, rated, err
	}
	if rated.Region, err = region.In(p.Width, p.Height); err != nil {
		return nil, rated, err
	}
	if region != nil {
		if p, err = photofile.DecodeForRegion(file, r.workingSize, rated.Region.Bounds()); err != nil {
			return nil, rated, err
		}
	}
	encoder := r.encoders.Get().(*sdk.Encoder)
	defer r.encoders.Put(encoder)
	_, rating, err := encoder.DescribeRegion(ctx, p, rated.Region.Corners())
	rated.Rating, rated.Reason = rating.Score, rating.Reason
	return p, rated, err
}

func (*rehearsal) PutLandmark(context.Context, *manifest.Landmark) error { return nil }
