package client

import (
	"context"
	"fmt"

	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sync/wire"
)

// Submit offers an image file as a reference of the landmark, for a curator to
// review, and returns the submission's id. The key is 16 to 64 random bytes:
// however often a submission is repeated with one key, the server stores it once.
func (c *Client) Submit(ctx context.Context, key []byte, l sdk.Landmark, image []byte) (uint64, error) {
	if limit := wire.MaxSubmitSize - wire.MaxRequestSize - len(l.Metadata); len(image) > limit {
		return 0, &wire.Error{Code: wire.CodeTooLarge, Text: fmt.Sprintf(
			"the photo has %d bytes, and the limit is %d; reduce it with photo.Decode and photo.Marshal", len(image), limit)}
	}
	receipt, err := expect[*wire.Receipt](c.call(ctx, &wire.Submit{Key: key, Landmark: wire.NewLandmark(l), Photo: image}))
	if err != nil {
		return 0, err
	}
	return receipt.Submission, nil
}
