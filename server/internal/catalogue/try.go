package catalogue

import (
	"context"
	"errors"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// Try decodes an image file and matches it, as a phone would in verified mode.
func (c *Catalogue) Try(ctx context.Context, grant admin.Grant, q admin.Query, file []byte) (admin.Answer, error) {
	options := optionsOf(q)
	options.Points = true
	if err := options.Validate(); err != nil {
		return admin.Answer{}, badQuery(err)
	}
	return whileModelsChange(func() (admin.Answer, error) { return c.try(ctx, grant, options, file) })
}

func (c *Catalogue) try(ctx context.Context, grant admin.Grant, options sdk.Options, file []byte) (admin.Answer, error) {
	models, err := c.modelsInUse(ctx)
	if err != nil {
		return admin.Answer{}, err
	}
	p, result, err := c.recognizeFile(ctx, grant, models[0], file, options)
	if err != nil {
		return admin.Answer{}, err
	}
	answer := admin.Answer{Recognized: result.Recognized, Partial: result.Partial, Width: p.Width, Height: p.Height, Preview: photo.Marshal(p), Matches: []admin.Match{}}
	for _, match := range result.Matches {
		reference, err := c.store.Read(ctx).Reference(match.Reference)
		if admin.CodeOf(err) == admin.NotFound { // removed this instant
			continue
		}
		if err != nil {
			return answer, err
		}
		answer.Matches = append(answer.Matches, matchOf(match, reference))
	}
	return answer, nil
}

// recognizeFile decodes an image file and asks about it, twice if need be.
func (c *Catalogue) recognizeFile(ctx context.Context, grant admin.Grant, m *model, file []byte, options sdk.Options) (*photo.Photo, *sdk.Result, error) {
	if err := c.cores.Acquire(ctx, 1); err != nil {
		return nil, nil, err
	}
	defer c.cores.Release(1)
	p, err := decode(ctx, file, m.WorkingSize())
	if err != nil {
		return nil, nil, err
	}
	e := m.encoder()
	defer m.encoders.Put(e)
	result, err := sdk.Recognize(ctx, e, granted{c, grant, m.ID()}, p, options)
	if errors.Is(err, sdk.ErrTooFewFeatures) || errors.Is(err, sdk.ErrBadQuery) {
		err = badPhoto(ctx, err)
	}
	return p, result, err
}

// granted is the catalogue as an sdk.Searcher, for one grant and model.
type granted struct {
	catalogue *Catalogue
	grant     admin.Grant
	modelID   string
}

func (g granted) Search(ctx context.Context, q sdk.Query) (*sdk.Result, error) {
	return g.catalogue.Search(ctx, g.grant, g.modelID, q)
}

func matchOf(m sdk.Match, reference admin.Reference) admin.Match {
	match := admin.Match{
		Landmark: m.Landmark.ID, Name: m.Landmark.Name, Recognized: m.Recognized,
		Score: m.Score, Inliers: m.Inliers, Reference: m.Reference, Box: admin.BoxOf(m.Box), SharedMark: m.SharedMark,
	}
	for _, corner := range m.Outline {
		match.Outline = append(match.Outline, corner)
	}
	for _, pair := range m.Points {
		x, y := inStoredPhoto(reference, pair.Reference)
		match.Points = append(match.Points, [4]float64{pair.Query[0], pair.Query[1], x, y})
	}
	return match
}
