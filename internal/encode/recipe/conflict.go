package recipe

import "fmt"

const (
	maxFullDim = 1 << 18
	// maxNumbers bounds the learned arrays, and so a model's size and memory.
	maxNumbers = 48 << 20
)

// conflict is keys that are each in range, but impossible together.
type conflict struct {
	vocabulary int // or -1 for any
	keys       []string
	cause      string
}

func (r *Recipe) conflict() *conflict {
	var found *conflict
	refuse := func(impossible bool, vocabulary int, keys []string, format string, args ...any) {
		if impossible && found == nil {
			found = &conflict{vocabulary, keys, fmt.Sprintf(format, args...)}
		}
	}
	var numbers int64
	for i := range r.Vocabularies {
		v := &r.Vocabularies[i]
		refuse(v.Detector != SURF && r.Extractor != SIFT, i, []string{"detector", "extractor"},
			"detector = %s needs extractor = sift, not %s", v.Detector, r.Extractor)
		refuse(v.PCA > r.DescriptorDim(), i, []string{"pca"},
			"pca is %d, but a %s descriptor has only %d dimensions", v.PCA, r.Extractor, r.DescriptorDim())
		refuse(v.Learned > 0 && v.PCA == 0, i, []string{"learned"}, "learned needs pca, the dimensions to project to")
		refuse(v.PCASubset != "" && v.PCA == 0, i, []string{"pca-subset"}, "pca-subset needs pca, the dimensions to project to")
		refuse(v.Learned > 0 && r.Extractor == DenseSIFT, i, []string{"learned"}, "learned needs detected points, which dense-sift has not")
		refuse(v.Assign > v.Words, i, []string{"assign", "words"}, "assign is %d, but there are only %d words", v.Assign, v.Words)
		dim := int64(r.WordDim(v))
		numbers += 4 * int64(v.Words) * dim
		if v.Aggregator == VLAD && v.LCS {
			numbers += int64(v.Words) * dim * dim
		}
	}
	full, sizes := r.FullDim(), []string{"words", "pca", section}
	numbers += int64(full) * int64(r.Dimensions)
	refuse(r.Features > 0 && r.Features < 32, -1, []string{"features"}, "features must be at least 32, or 0 for no cap")
	refuse(r.Oriented && r.Extractor == DenseSIFT, -1, []string{"oriented"}, "dense-sift cannot be oriented")
	refuse(r.Bits != 4 && r.Bits != 8, -1, []string{"bits"}, "bits must be 4 or 8")
	refuse(full > maxFullDim, -1, sizes, "the full vector would have %d dimensions, over the limit of %d; use fewer words", full, maxFullDim)
	refuse(r.Dimensions > full, -1, append(sizes, "dimensions"), "dimensions is %d, but the full vector has only %d", r.Dimensions, full)
	refuse(numbers > maxNumbers, -1, append(sizes, "dimensions"),
		"the model would take %d MB, over the limit of %d; use fewer words or dimensions", numbers>>20, maxNumbers>>20)
	refuse(r.Dimensions == 0 && r.Rotation != NoRotation, -1, []string{"dimensions", "rotation"},
		"dimensions = 0 keeps the full vector, which needs rotation = none")
	refuse(r.ShortDim()%r.Parts() != 0, -1, []string{"dimensions", "bytes", "bits"},
		"a code of %d bytes has %d parts of %d bits, which do not divide %d dimensions", r.Bytes, r.Parts(), r.Bits, r.ShortDim())
	return found
}
