package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// describedTogether is the references in one file of the cache.
const describedTogether = 1000

// newRecognizer returns Cairn's side, with the default options and its feature index built.
func (b *bench) newRecognizer(ctx context.Context, references []reference) (recognizer, error) {
	encoder, catalogue := sdk.NewEncoder(b.model, sdk.EncoderOptions{}), sdk.NewCatalogue(b.model)
	for some := range slices.Chunk(references, describedTogether) {
		descriptions, err := b.cachedDescriptions(ctx, encoder, some)
		if err != nil {
			return nil, err
		}
		for i, d := range descriptions {
			if d.Code == nil {
				continue
			}
			if _, err := catalogue.Add(sdk.Landmark{ID: some[i].landmark}, d); err != nil {
				return nil, err
			}
		}
	}
	stranger := scene.Render(1) // a doubtful search waits for the feature index
	_, err := sdk.Recognize(ctx, encoder, catalogue, &photo.Photo{Luma: stranger, Width: stranger.Rect.Dx(), Height: stranger.Rect.Dy()}, sdk.Options{})
	runtime.GC()
	return func(q question) (string, time.Duration, error) {
		file, err := os.ReadFile(q.path)
		if err != nil {
			return "", 0, err
		}
		start := time.Now()
		p, err := photo.Decode(file, b.model.WorkingSize())
		if err != nil {
			return "", 0, err
		}
		result, err := sdk.Recognize(ctx, encoder, catalogue, p, sdk.Options{})
		if err != nil || !result.Recognized {
			return "", time.Since(start), err
		}
		return result.Matches[0].Landmark.ID, time.Since(start), nil
	}, err
}

// cachedDescriptions always describes a few afresh, so that a change to the encoder renews the cache.
func (b *bench) cachedDescriptions(ctx context.Context, encoder *sdk.Encoder, references []reference) ([]sdk.Description, error) {
	few, err := b.describe(ctx, encoder, references[:min(len(references), 2)])
	if err != nil {
		return nil, err
	}
	key := sha256.Sum256(fmt.Append(nil, references, few))
	return cached(filepath.Join(b.cache, "descriptions-"+b.model.ID(), fmt.Sprintf("%x.gob", key[:8])), func() ([]sdk.Description, error) {
		b.notef("Describing %d references from %s on…", len(references), references[0].Path)
		return b.describe(ctx, encoder, references)
	})
}

// describe leaves the description of a photo with too few features empty.
func (b *bench) describe(ctx context.Context, encoder *sdk.Encoder, references []reference) ([]sdk.Description, error) {
	descriptions := make([]sdk.Description, len(references))
	for i, r := range references {
		p, err := readPhoto(r.Path, b.model.WorkingSize())
		if err != nil {
			return nil, err
		}
		descriptions[i], _, err = encoder.DescribeReference(ctx, p)
		if err != nil && !errors.Is(err, sdk.ErrTooFewFeatures) {
			return nil, fmt.Errorf("%s: %w", r.Path, err)
		}
	}
	return descriptions, nil
}
