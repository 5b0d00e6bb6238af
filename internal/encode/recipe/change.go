package recipe

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// CutChanges splits "NAME:key=value:key=value" into NAME and its changes. Other
// colons, as in a Windows path, stay in NAME.
func CutChanges(spec string) (name string, changes []string) {
	parts := strings.Split(spec, ":")
	first := len(parts)
	for first > 1 && strings.Contains(parts[first-1], "=") && !strings.ContainsAny(parts[first-1], `/\`) {
		first--
	}
	return strings.Join(parts[:first], ":"), parts[first:]
}

// With returns a copy of the recipe with some "key=value" changes, which its
// name then mentions if there is room. A vocabulary's key changes in all of them.
func (r *Recipe) With(changes []string) (*Recipe, error) {
	changed := *r
	changed.Vocabularies = slices.Clone(r.Vocabularies)
	if name := strings.Join(append([]string{r.Name}, changes...), ":"); IsText(name) {
		changed.Name = name
	}
	keys := changed.keys()
	for i := range changed.Vocabularies {
		keys = append(keys, changed.Vocabularies[i].keys()...)
	}
	for _, change := range changes {
		name, value, _ := strings.Cut(change, "=")
		if _, err := new(parser).lookUp(name); err != nil {
			return nil, err
		}
		for _, k := range keys {
			if k.name != name {
				continue
			}
			if err := k.set(value); err != nil {
				return nil, fmt.Errorf("%s is %.40q, but %w", name, value, err)
			}
		}
	}
	if c := changed.conflict(); c != nil {
		return nil, errors.New(c.cause)
	}
	return &changed, nil
}

// FullVectorKey is equal for recipes that give the same full vectors: those that
// differ only in how they reduce and quantise them.
func (r *Recipe) FullVectorKey() string {
	key := *r
	key.Name, key.Dimensions, key.Whitening, key.Rotation, key.Bytes, key.Bits = "", 0, 0, "", 0, 0
	return key.String()
}

// FeaturesKey is equal for recipes in which a detector gives the same features of an image.
func (r *Recipe) FeaturesKey(detector string) string {
	key := *r
	key.Vocabularies, key.Seed, key.Windows, key.Zooms, key.Mirror = nil, 0, 0, 0, false
	return fmt.Sprint(key.FullVectorKey(), detector, r.SizesOf(detector))
}
