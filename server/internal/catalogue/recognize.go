package catalogue

import (
	"context"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
)

// Recognize is Try for an app: the answer has the landmarks' details, and no
// preview or points. It also returns the search's own result.
func (c *Catalogue) Recognize(ctx context.Context, grant admin.Grant, q admin.Query, file []byte) (admin.Recognition, *sdk.Result, error) {
	options := optionsOf(q)
	if err := options.Validate(); err != nil {
		return admin.Recognition{}, nil, badQuery(err)
	}
	answer := admin.Recognition{Matches: []admin.Sighting{}}
	result, err := whileModelsChange(func() (*sdk.Result, error) {
		models, err := c.modelsInUse(ctx)
		if err != nil {
			return nil, err
		}
		p, result, err := c.recognizeFile(ctx, grant, models[0], file, options)
		if err != nil {
			return nil, err
		}
		answer.Width, answer.Height = p.Width, p.Height
		return result, nil
	})
	if err != nil {
		return answer, nil, err
	}
	answer.Recognized, answer.Partial = result.Recognized, result.Partial
	for _, match := range result.Matches {
		answer.Matches = append(answer.Matches, admin.Sighting{Match: matchOf(match, admin.Reference{}), Details: admin.Details(match.Landmark)})
	}
	return answer, result, nil
}

func optionsOf(q admin.Query) sdk.Options {
	return sdk.Options{SearchOptions: sdk.SearchOptions{
		Filter: sdk.Filter{Collections: q.Collections, Tags: q.Tags, Near: q.Near, Radius: q.Radius},
		Top:    q.Top, Verify: q.Verify,
	}}
}
