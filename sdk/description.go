package sdk

import (
	"fmt"

	"github.com/cairn/cairn/internal/verify"
)

// Description is all that matching knows of a photo. Its parts are opaque, and
// mean something only to the model that made them. In code mode it has only a Code.
type Description struct {
	Code Code
	// Signature is the signs of the full vector, before its projection.
	Signature []byte
	// Sketch is the photo's strongest features.
	Sketch []byte
}

// Validate checks that a description is well formed for the model. Signature
// and sketch may be absent. The error wraps ErrBadQuery or ErrBadSketch.
func (d Description) Validate(m *Model) error {
	if err := d.checkSizes(m); err != nil || len(d.Sketch) == 0 {
		return err
	}
	return m.verifier.Read(new(verify.Sketch), d.Sketch)
}

func (d Description) checkSizes(m *Model) error {
	if len(d.Code) != m.CodeSize() {
		return fmt.Errorf("%w: the code has %d bytes, but model %s makes %d", ErrBadQuery, len(d.Code), m.ID(), m.CodeSize())
	}
	if n := len(d.Signature); n != 0 && (n < verify.MinSignatureSize || n > verify.SignatureSize) {
		return fmt.Errorf("%w: a signature of %d bytes is outside %d to %d", ErrBadQuery, n, verify.MinSignatureSize, verify.SignatureSize)
	}
	return nil
}

// sameSimilarity of signatures is above what two shots from one spot reach.
const sameSimilarity = 0.7

// SamePhoto reports whether two descriptions are of one photo, perhaps saved
// again at another size or quality. It needs only their signatures.
func (d Description) SamePhoto(other Description) bool {
	return len(d.Signature) > 0 && len(other.Signature) > 0 && verify.Similarity(d.Signature, other.Signature) >= sameSimilarity
}
