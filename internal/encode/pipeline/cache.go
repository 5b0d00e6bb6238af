package pipeline

import (
	"fmt"
	"image"

	"github.com/cairn/cairn/internal/encode/feature"
	"github.com/cairn/cairn/internal/encode/recipe"
)

// Cache keeps slow results for a comparison of recipes. It is called from several goroutines.
type Cache interface {
	// Load fills sets with the features that one of a recipe's detectors finds in an
	// image, a set for each of its regions, and reports whether it knew the image.
	Load(detector string, img *image.Gray, sets []feature.Set) bool
	Store(detector string, img *image.Gray, sets []feature.Set)

	// Key returns a digest of all that some values are computed from.
	Key(facts string, arrays ...[]float32) string
	// Recall fills dst with the values kept under a key, and reports whether there were any.
	Recall(key string, dst []float32) bool
	Keep(key string, values []float32)
}

// bagCache spares a bundle the bags of words that another recipe has counted. A bag is
// small, and slow to count, and recipes of several vocabularies have many in common.
type bagCache struct {
	cache Cache
	// vocabularies has a key for each channel whose part is a bag of its descriptors alone.
	vocabularies map[*channel]string
	missed       map[*channel]string // the keys of the bags being counted
}

func newBagCache(cache Cache, channels []*channel) *bagCache {
	b := &bagCache{cache, map[*channel]string{}, map[*channel]string{}}
	for _, c := range channels {
		if v := c.settings; v.Aggregator == recipe.BagOfWords && v.Centre == 0 && v.ScaleWeight == 0 {
			facts := fmt.Sprint(v.Exponent, v.PCA, v.PCA > 0 && v.Renormalize, v.Assign, v.Burst, v.Power)
			b.vocabularies[c] = cache.Key(facts, c.learned.Transform.Weights, c.learned.Transform.Offset, c.learned.Vocabulary.Centroids)
		}
	}
	return b
}

// recall fills the parts that the cache has, and returns the other channels. It overwrites channels.
func (b *bagCache) recall(channels []*channel) []*channel {
	clear(b.missed)
	left, sets := channels[:0], map[*feature.Set]string{}
	for _, c := range channels {
		if vocabulary, isBag := b.vocabularies[c]; isBag {
			if sets[c.features] == "" {
				sets[c.features] = b.cache.Key("descriptors", c.features.Descriptors)
			}
			key := b.cache.Key(vocabulary + sets[c.features])
			if b.cache.Recall(key, c.part) {
				continue
			}
			b.missed[c] = key
		}
		left = append(left, c)
	}
	return left
}

// keep stores the bags that recall missed.
func (b *bagCache) keep() {
	for c, key := range b.missed {
		b.cache.Keep(key, c.part)
	}
}
