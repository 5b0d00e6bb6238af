// Package recipe reads and checks the settings from which a model is trained,
// and by which it encodes. A model stores its recipe as text.
package recipe

// The feature sources.
const (
	SURF      = "surf"
	SIFT      = "sift"       // SIFT descriptors on a detector's points
	DenseSIFT = "dense-sift" // SIFT descriptors on a grid
)

// The detectors, besides SURF's own. They need SIFT.
const (
	HessianAffine = "hessian-affine"
	HarrisAffine  = "harris-affine"
	MSER          = "mser"
)

// The aggregators.
const (
	VLAD       = "vlad"
	BagOfWords = "bow"
)

// The rotations before product quantisation.
const (
	NoRotation     = "none"
	RandomRotation = "random"
	OPQ            = "opq"
)

// Recipe is a whole pipeline. docs/models.md explains each key.
type Recipe struct {
	Name string

	Extractor string
	Size      int
	Enlarge   bool
	Features  int
	PerScale  bool
	Step      int
	Threshold float64
	Oriented  bool
	Grid      int

	Vocabularies []Vocabulary

	Dimensions int
	Whitening  float64
	Rotation   string
	Bytes      int
	Bits       int

	Seed    int
	Windows int
	Zooms   int
	Mirror  bool
}

// Vocabulary is one path from features to a part of the full vector.
type Vocabulary struct {
	Detector    string
	Region      float64
	Exponent    float64
	PCA         int
	Renormalize bool
	PCASubset   string
	Learned     float64
	Subset      string
	Aggregator  string
	Words       int
	Assign      int
	Centre      float64
	ScaleWeight float64
	Burst       float64
	RN, LCS     bool
	Power       float64
	Weight      float64
}

// defaults is what a recipe means by leaving a key out. Stored models rely on
// it: a key's default never changes, and a new key's default changes nothing.
func defaults() (Recipe, Vocabulary) {
	r := Recipe{
		Name: "custom", Extractor: SURF, Size: 1024, Enlarge: true, Features: 2000, PerScale: true,
		Step: 2, Threshold: 0.5, Grid: 8,
		Dimensions: 128, Whitening: 1, Rotation: RandomRotation, Bytes: 64, Bits: 4,
		Seed: 1, Windows: 3,
	}
	v := Vocabulary{
		Detector: SURF, Region: 1, Exponent: 1, Renormalize: true,
		Aggregator: VLAD, Words: 64, Assign: 1, RN: true, LCS: true, Power: 0.5, Weight: 1,
	}
	return r, v
}

// DescriptorDim returns the length of the extractor's descriptors.
func (r *Recipe) DescriptorDim() int {
	if r.Extractor == SURF {
		return 64
	}
	return 128
}

// WordDim returns the length of a word of v.
func (r *Recipe) WordDim(v *Vocabulary) int {
	if v.PCA > 0 {
		return v.PCA
	}
	return r.DescriptorDim()
}

// PartDim returns the length of v's part of the full vector.
func (r *Recipe) PartDim(v *Vocabulary) int {
	if v.Aggregator == BagOfWords {
		return v.Words
	}
	return v.Words * r.WordDim(v)
}

// FullDim returns the length of the full vector.
func (r *Recipe) FullDim() int {
	n := 0
	for i := range r.Vocabularies {
		n += r.PartDim(&r.Vocabularies[i])
	}
	return n
}

// ShortDim returns the length of the vector that is quantised.
func (r *Recipe) ShortDim() int {
	if r.Dimensions == 0 {
		return r.FullDim()
	}
	return r.Dimensions
}

// Parts returns the number of parts in a code.
func (r *Recipe) Parts() int { return r.Bytes * 8 / r.Bits }
