package compare

import "strings"

// Papers returns the recipes of the first table in docs/methods.md: the three papers' experiments,
// the third's with vocabularies a quarter of their size.
func Papers() []string {
	return strings.Fields(`
		surf-vlad surf-vlad:features=250 surf-vlad:features=500 surf-vlad:features=1000
		surf-vlad:features=0 surf-vlad:size=512
		surf-vlad:dimensions=32 surf-vlad:dimensions=64 surf-vlad:dimensions=512 sift-vlad

		vlad vlad:exponent=0.5 vlad-star vlad-star:power=1 vlad-star:pca=64 rn lcs lcs-rn lcs-rn:seed=2
		lcs-rn:seed=3 lcs-rn:power=0.5 lcs-rn:power=1 lcs-rn:rotation=none lcs-rn:bytes=8 lcs-rn:bytes=32
		lcs-rn:bytes=64 dense

		bow:words=512 bow:words=512:whitening=0 bow-bundle mvocab:words=512 mmeasreg:words=512
		mrootsift:words=512 mpca1:words=512 mpca2:words=512 mpca3:words=512 mvocab-vlad:words=64`)
}
