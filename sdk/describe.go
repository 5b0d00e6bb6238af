package sdk

import (
	"context"

	"github.com/cairn/cairn/sdk/photo"
)

// Rating says how well a photo will serve as a reference.
type Rating struct {
	// Score is from 0 to 100. Below 50 is poor.
	Score int `json:"score"`
	// Reason is "blurred", "blank" or "repetitive" for a poor photo, else empty.
	Reason string `json:"reason,omitempty"`
}

// DescribeQuery turns a photo into a query.
func (e *Encoder) DescribeQuery(ctx context.Context, p *photo.Photo, o Options) (Query, error) {
	return Query{}, errPending
}

// DescribeReference describes a photo for a catalogue, in under 16,000 bytes,
// and rates it.
func (e *Encoder) DescribeReference(ctx context.Context, p *photo.Photo) (Description, Rating, error) {
	return Description{}, Rating{}, errPending
}

// Validate checks that a description is well formed for the model. Signature
// and sketch may be absent. The error wraps ErrBadQuery or ErrBadSketch.
func (d Description) Validate(m *Model) error { return errPending }

// SamePhoto reports whether two descriptions are of one photo, perhaps saved
// again at another size or quality. It needs only their signatures.
func (d Description) SamePhoto(other Description) bool { return false }
