package admin

import (
	"encoding/json"
	"io"
	"strings"
)

// NewEncoder returns one that leaves <, > and & alone, so that metadata comes back as it was given.
func NewEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}

// JSONText writes strings, numbers and landmarks that have been cleaned, none of which can fail.
func JSONText(value any) string {
	var text strings.Builder
	_ = NewEncoder(&text).Encode(value)
	return strings.TrimSuffix(text.String(), "\n")
}
