package sdk

import (
	"context"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/verify"
)

// longListSize is the fewest references that codes pass on to signatures.
const longListSize = 256

// shortlist returns about the n references most like a description, best first,
// from at least that many landmarks. Signatures rank them: all references if
// they are in memory, else a long list found by code.
func (v *verification) shortlist(ctx context.Context, d Description, n, landmarks int) ([]*candidate, error) {
	start := time.Now()
	v.mu.RLock()
	if len(d.Signature) > 0 && v.signatures.ready() {
		defer v.mu.RUnlock()
		defer since(&v.timings.Signatures, start)
		return v.scanSignatures(d.Signature, n, landmarks), nil
	}
	list := v.scanCodes(v.decode(d.Code), max(4*n, longListSize), landmarks)
	v.mu.RUnlock()
	since(&v.timings.Scan, start)

	defer since(&v.timings.Signatures, time.Now())
	err := v.compareSignatures(ctx, d.Signature, list)
	sortBySimilarity(list)
	return list, err
}

// scanSignatures needs v.mu held, and a ready cache.
func (v *verification) scanSignatures(signature []byte, n, landmarks int) []*candidate {
	v.distances = v.signatures.distances(v.distances, signature)
	if admitted := v.table.admitted(v.query.Filter); admitted != nil {
		for i, slot := range v.signatures.slots {
			if !admitted(slot) {
				v.distances[i] = verify.Excluded
			}
		}
	}
	list := widen(n, landmarks, func(n int) (list []*candidate) {
		for _, i := range verify.Smallest(nil, v.distances, n) {
			list = append(list, v.table.candidate(v.signatures.slots[i], verify.SimilarityAt(v.distances[i], len(signature))))
		}
		sortBySimilarity(list)
		return list
	})
	for _, c := range list {
		c.signature = slices.Clone(v.signatures.row(v.signatures.at[c.slot]))
	}
	return list
}

// codeToSignature is roughly the similarity of two signatures over that of their codes.
const codeToSignature = 0.3

// compareSignatures replaces the similarity of codes by that of signatures.
func (v *verification) compareSignatures(ctx context.Context, signature []byte, list []*candidate) error {
	if len(signature) == 0 {
		return nil
	}
	signatures, err := read(ctx, "signatures", v.source.Signatures, referencesOf(list))
	if err != nil || !slices.ContainsFunc(signatures, func(s []byte) bool { return len(s) > 0 }) {
		return err
	}
	for i, c := range list {
		c.similarity *= codeToSignature
		if len(signatures[i]) == verify.SignatureSize {
			c.signature, c.similarity = signatures[i], verify.Similarity(signature, signatures[i])
		}
	}
	return nil
}
