package manifest

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/cairn/cairn/internal/curation/admin"
)

// Member is one key of a JSON object, and its value.
type Member struct {
	Key   string
	Value json.RawMessage
}

// Members returns the members of valid JSON in order, repeats included, and whether it is an object.
func Members(object json.RawMessage) (members []Member, ok bool) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if open, _ := decoder.Token(); open != json.Delim('{') {
		return nil, false
	}
	for decoder.More() {
		token, _ := decoder.Token()
		var m Member
		if m.Key, _ = token.(string); decoder.Decode(&m.Value) != nil {
			return nil, false
		}
		members = append(members, m)
	}
	return members, true
}

// Overlay returns an object with some members set in it. An empty object is one without
// members. If it is JSON of another kind, ok is false.
func Overlay(object json.RawMessage, top []Member) (_ json.RawMessage, ok bool) {
	members, ok := Members(object)
	if !ok && len(object) > 0 {
		return nil, false
	}
	for _, m := range top {
		if i := indexOf(members, m.Key); i >= 0 {
			members[i] = m
		} else {
			members = append(members, m)
		}
	}
	return objectOf(members), true
}

func indexOf(members []Member, key string) int {
	return slices.IndexFunc(members, func(m Member) bool { return m.Key == key })
}

func objectOf(members []Member) json.RawMessage {
	object := []byte{'{'}
	for i, m := range members {
		if i > 0 {
			object = append(object, ',')
		}
		object = append(append(append(object, toJSON(m.Key)...), ':'), m.Value...)
	}
	return append(object, '}')
}

func toJSON[T string | []string](value T) json.RawMessage { return []byte(admin.JSONText(value)) }
