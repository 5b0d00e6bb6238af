package recipe

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	section         = "[vocabulary]"
	maxVocabularies = 32
)

// MaxBytes is the longest recipe.
const MaxBytes = 64 << 10

// Parse reads a recipe: "key = value" lines, with # for comments. Each
// [vocabulary] line starts a vocabulary. A vocabulary's key that comes before the
// first of them applies to all. Errors start with source and the line.
func Parse(source, text string) (*Recipe, error) {
	if len(text) > MaxBytes {
		return nil, fmt.Errorf("%s: not a recipe: it is over %d KB", source, MaxBytes>>10)
	}
	p := parser{lines: []map[string]int{{}}}
	p.recipe, p.shared = defaults()
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	for i, line := range strings.Split(text, "\n") {
		if err := p.read(line, i+1); err != nil {
			return nil, fmt.Errorf("%s line %d: %w", source, i+1, err)
		}
	}
	if len(p.recipe.Vocabularies) == 0 {
		if len(p.lines[0]) == 0 {
			return nil, fmt.Errorf("%s: the recipe is empty", source)
		}
		p.startVocabulary()
	}
	if c := p.recipe.conflict(); c != nil {
		return nil, fmt.Errorf("%s line %d: %s", source, p.lineOf(c), c.cause)
	}
	return &p.recipe, nil
}

type parser struct {
	recipe Recipe
	shared Vocabulary
	// lines is where each key was set: at the top, then in each vocabulary.
	lines []map[string]int
}

func (p *parser) startVocabulary() {
	p.recipe.Vocabularies = append(p.recipe.Vocabularies, p.shared)
	p.lines = append(p.lines, map[string]int{})
}

func (p *parser) read(line string, number int) error {
	line, _, _ = strings.Cut(line, "#")
	if line = strings.TrimSpace(line); line == "" {
		return nil
	}
	if !utf8.ValidString(line) {
		return errors.New("the text is not UTF-8; save the file as UTF-8")
	}
	if strings.EqualFold(line, section) {
		if len(p.recipe.Vocabularies) == maxVocabularies {
			return fmt.Errorf("more than %d vocabularies", maxVocabularies)
		}
		p.startVocabulary()
		p.lines[len(p.lines)-1][section] = number
		return nil
	}
	name, value, ok := strings.Cut(line, "=")
	if !ok {
		return fmt.Errorf("%.40q is neither \"key = value\" nor %s", line, section)
	}
	name, value = strings.ToLower(strings.TrimSpace(name)), strings.Trim(strings.TrimSpace(value), `"`)
	k, err := p.lookUp(name)
	if err != nil {
		return err
	}
	seen := p.lines[len(p.lines)-1]
	if seen[name] > 0 {
		return fmt.Errorf("%s is already set on line %d", name, seen[name])
	}
	seen[name] = number
	if err := k.set(value); err != nil {
		return fmt.Errorf("%s is %.40q, but %w", name, value, err)
	}
	return nil
}

func (p *parser) lookUp(name string) (key, error) {
	vocabulary, sections := &p.shared, len(p.recipe.Vocabularies)
	if sections > 0 {
		vocabulary = &p.recipe.Vocabularies[sections-1]
	}
	if k, ok := find(vocabulary.keys(), name); ok {
		return k, nil
	}
	if k, ok := find(p.recipe.keys(), name); ok {
		if sections > 0 {
			return key{}, errors.New(name + " is a key of the whole recipe; move it above the first " + section)
		}
		return k, nil
	}
	var names []string
	for _, k := range append(p.recipe.keys(), vocabulary.keys()...) {
		names = append(names, k.name)
	}
	return key{}, fmt.Errorf("unknown key %.40q; the keys are %s", name, strings.Join(names, ", "))
}

// lineOf returns the last line that has a share in a conflict.
func (p *parser) lineOf(c *conflict) int {
	line := 1
	for i, seen := range p.lines {
		if i == 0 || c.vocabulary < 0 || i == c.vocabulary+1 {
			for _, name := range c.keys {
				line = max(line, seen[name])
			}
		}
	}
	return line
}

// String returns the recipe with every key spelt out, but for added ones at their
// defaults. Parse reads it back.
func (r *Recipe) String() string {
	var b strings.Builder
	write := func(keys []key) {
		for _, k := range keys {
			if value := k.get(); value != "" || k.name == "name" {
				fmt.Fprintf(&b, "%s = %s\n", k.name, value)
			}
		}
	}
	write(r.keys())
	for i := range r.Vocabularies {
		fmt.Fprintf(&b, "\n%s\n", section)
		write(r.Vocabularies[i].keys())
	}
	return b.String()
}
