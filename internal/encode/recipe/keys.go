package recipe

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// key is a setting, bound to its field.
type key struct {
	name string
	set  func(value string) error
	get  func() string
}

func (r *Recipe) keys() []key {
	return []key{
		text("name", &r.Name),
		choice("extractor", &r.Extractor, SURF, SIFT, DenseSIFT),
		whole("size", &r.Size, 128, 2048),
		flag("enlarge", &r.Enlarge),
		whole("features", &r.Features, 0, 100_000),
		flag("per-scale", &r.PerScale),
		whole("step", &r.Step, 1, 2),
		number("threshold", &r.Threshold, 0.001, 1000),
		flag("oriented", &r.Oriented),
		whole("grid", &r.Grid, 3, 64),
		whole("dimensions", &r.Dimensions, 0, 4096),
		number("whitening", &r.Whitening, 0, 1),
		choice("rotation", &r.Rotation, NoRotation, RandomRotation, OPQ),
		whole("bytes", &r.Bytes, 4, 64),
		whole("bits", &r.Bits, 4, 8),
		whole("seed", &r.Seed, 0, 1<<31-1),
		whole("windows", &r.Windows, 0, 16),
		whole("zooms", &r.Zooms, 0, 8),
		flag("mirror", &r.Mirror),
	}
}

func (v *Vocabulary) keys() []key {
	return []key{
		added(choice("detector", &v.Detector, SURF, HessianAffine, HarrisAffine, MSER), SURF),
		number("region", &v.Region, 0.25, 3),
		number("exponent", &v.Exponent, 0.05, 1),
		whole("pca", &v.PCA, 0, 128),
		flag("renormalize", &v.Renormalize),
		text("pca-subset", &v.PCASubset),
		number("learned", &v.Learned, 0, 1),
		text("subset", &v.Subset),
		choice("aggregator", &v.Aggregator, VLAD, BagOfWords),
		whole("words", &v.Words, 2, 32768),
		whole("assign", &v.Assign, 1, 8),
		number("centre", &v.Centre, 0, 10),
		number("scale-weight", &v.ScaleWeight, -2, 2),
		number("burst", &v.Burst, 0, 1),
		flag("rn", &v.RN),
		flag("lcs", &v.LCS),
		number("power", &v.Power, 0, 1),
		number("weight", &v.Weight, 0.01, 100),
	}
}

// added marks a key that the first release lacked. It is not written while it has its
// default, so that such a recipe gives the same model as before, which that release opens.
func added(k key, byDefault string) key {
	return key{k.name, k.set, func() string {
		if value := k.get(); value != byDefault {
			return value
		}
		return ""
	}}
}

func find(keys []key, name string) (key, bool) {
	for _, k := range keys {
		if k.name == name {
			return k, true
		}
	}
	return key{}, false
}

func whole(name string, field *int, least, most int) key {
	return key{name, func(value string) error {
		n, err := strconv.Atoi(value)
		if err != nil || n < least || n > most {
			return fmt.Errorf("must be a whole number from %d to %d", least, most)
		}
		*field = n
		return nil
	}, func() string { return strconv.Itoa(*field) }}
}

func number(name string, field *float64, least, most float64) key {
	return key{name, func(value string) error {
		x, err := strconv.ParseFloat(value, 64)
		if inRange := x >= least && x <= most; err != nil || !inRange {
			return fmt.Errorf("must be a number from %g to %g, with a decimal point", least, most)
		}
		*field = x
		return nil
	}, func() string { return strconv.FormatFloat(*field, 'g', -1, 64) }}
}

func flag(name string, field *bool) key {
	return key{name, func(value string) error {
		switch strings.ToLower(value) {
		case "true", "yes":
			*field = true
		case "false", "no":
			*field = false
		default:
			return errors.New("must be true or false")
		}
		return nil
	}, func() string { return strconv.FormatBool(*field) }}
}

func choice(name string, field *string, choices ...string) key {
	return key{name, func(value string) error {
		if value = strings.ToLower(value); !slices.Contains(choices, value) {
			return errors.New("must be one of " + strings.Join(choices, ", "))
		}
		*field = value
		return nil
	}, func() string { return *field }}
}

func text(name string, field *string) key {
	return key{name, func(value string) error {
		if !IsText(value) {
			return errors.New("must be at most 64 bytes of printable text, without # or quotes")
		}
		*field = value
		return nil
	}, func() string { return *field }}
}

// IsText reports whether value can be a name or a subset.
func IsText(value string) bool {
	return len(value) <= 64 && value == strings.TrimSpace(value) && !strings.ContainsFunc(value, func(r rune) bool {
		return !unicode.IsPrint(r) || r == '#' || r == '"' || r == unicode.ReplacementChar
	})
}
