package manifest

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// maxColumns bounds the headings that are remembered, since each object of JSON may bring its own.
const maxColumns = 1024

// lineError is a mistake at one line of a manifest.
type lineError struct {
	line int
	error
}

func errorAt(line int, format string, args ...any) error {
	return lineError{line, fmt.Errorf(format, args...)}
}

// sheet receives the rows of a manifest, whatever its syntax.
type sheet struct {
	options Options
	// take gets each row, or why it could not be read.
	take    func(r *row, err error)
	columns []column
	notes   []string
	// withID and withoutID are the first lines of JSON of each kind.
	withID, withoutID int
}

func (s *sheet) record(columns []column) {
	for _, c := range columns {
		if c.heading != "" && len(s.columns) < maxColumns && !slices.Contains(s.columns, c) {
			s.columns = append(s.columns, c)
		}
	}
}

// unknown returns the first headings that mean nothing here.
func (s *sheet) unknown() (headings []string) {
	for _, c := range s.columns {
		if c.field == fieldNone && len(headings) < maxProblems {
			headings = append(headings, c.heading)
		}
	}
	return headings
}

func (s *sheet) note(text string) {
	if text != "" && !slices.Contains(s.notes, text) {
		s.notes = append(s.notes, text)
	}
}

var looksLikeJSON = regexp.MustCompile(`^[\s\x1e]*((#|//|\x60{3}).*\s*)*(\[\s*)?\{\s*["'}]`)

// read tells the syntax from the contents, not from the file's name.
func (s *sheet) read(data []byte) error {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return s.readWorkbook(data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return errOtherWorkbook
	}
	text, note, err := decodeText(data, s.options.Encoding)
	s.note(note)
	switch {
	case err != nil:
		return err
	case trim(text) == "":
		return errors.New("the file is empty")
	case looksLikeJSON.MatchString(text[:min(len(text), 4096)]):
		return s.readJSON(text)
	}
	return s.readCSV(text)
}
