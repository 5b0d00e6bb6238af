package recipe

import "slices"

// Region is one way of finding and describing features, which gives one set of them.
type Region struct {
	Detector string
	// Size is that of the measurement region.
	Size float32
}

// Regions returns the distinct regions, with each detector's together. The first
// vocabulary's is first, and is the one that sketches use.
func (r *Recipe) Regions() []Region {
	var regions []Region
	for _, detector := range r.Detectors() {
		for _, size := range r.SizesOf(detector) {
			regions = append(regions, Region{detector, size})
		}
	}
	return regions
}

// RegionOf returns the index of v's region in Regions.
func (r *Recipe) RegionOf(v *Vocabulary) int {
	return slices.Index(r.Regions(), Region{v.Detector, float32(v.Region)})
}

// SizesOf returns the distinct sizes of a detector's measurement regions.
func (r *Recipe) SizesOf(detector string) []float32 {
	var sizes []float32
	for _, v := range r.Vocabularies {
		if v.Detector == detector && !slices.Contains(sizes, float32(v.Region)) {
			sizes = append(sizes, float32(v.Region))
		}
	}
	return sizes
}

// Detectors returns the distinct detectors, in the order of the vocabularies.
func (r *Recipe) Detectors() []string {
	var detectors []string
	for _, v := range r.Vocabularies {
		if !slices.Contains(detectors, v.Detector) {
			detectors = append(detectors, v.Detector)
		}
	}
	return detectors
}
