package wire

import (
	"fmt"

	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// maxDepth bounds the nesting of maps and arrays in a body. Today's messages need 5.
const maxDepth = 12

// limits bound a frame. Values are counted as well as bytes, because one byte
// in an array can decode to a whole struct.
type limits struct{ bytes, values int }

// checkBody walks a body without allocating, and makes sure that it is one map
// whose every declared length is backed by bytes. The MessagePack library
// would trust those lengths, and follow any depth.
func checkBody(body []byte, maxValues int) error {
	if len(body) == 0 || !isMap(body[0]) {
		return malformed("the body is not a map")
	}
	var unread [maxDepth + 1]uint64 // values yet to come in each open container
	unread[0] = 1
	for depth, values := 0, uint64(1); depth >= 0; {
		if unread[depth] == 0 {
			depth--
			continue
		}
		unread[depth]--
		size, children, ok := measure(body)
		if !ok || size+children > uint64(len(body)) {
			return malformed("it is cut short, or holds a type that the protocol does not use")
		}
		body = body[size:]
		if children == 0 {
			continue
		}
		if values += children; values > uint64(maxValues) {
			return &Error{Code: CodeTooLarge, Text: fmt.Sprintf("the message has more than %d values", maxValues)}
		}
		if depth++; depth > maxDepth {
			return &Error{Code: CodeTooLarge, Text: fmt.Sprintf("the message is nested more than %d deep", maxDepth)}
		}
		unread[depth] = children
	}
	if len(body) > 0 {
		return malformed("bytes follow the body")
	}
	return nil
}

func isMap(c byte) bool {
	return msgpcode.IsFixedMap(c) || c == msgpcode.Map16 || c == msgpcode.Map32
}

// measure returns the size of the value that starts b, without its children,
// and the number of those. Extension types are refused.
func measure(b []byte) (size, children uint64, ok bool) {
	if len(b) == 0 {
		return 0, 0, false
	}
	c := b[0]
	switch {
	case msgpcode.IsFixedNum(c):
		return 1, 0, true
	case msgpcode.IsFixedMap(c):
		return 1, 2 * uint64(c&msgpcode.FixedMapMask), true
	case msgpcode.IsFixedArray(c):
		return 1, uint64(c & msgpcode.FixedArrayMask), true
	case msgpcode.IsFixedString(c):
		return 1 + uint64(c&msgpcode.FixedStrMask), 0, true
	}
	f := formats[c]
	if f.header == 0 || len(b) < int(f.header) {
		return 0, 0, false
	}
	var length uint64
	for _, digit := range b[1:f.header] {
		length = length<<8 | uint64(digit)
	}
	return uint64(f.header) + length*uint64(f.bytesEach), length * uint64(f.childrenEach), true
}

// formats describes the types whose first byte is all type: the size of the
// header, which ends in a big-endian length, and what that length counts.
var formats = map[byte]struct{ header, bytesEach, childrenEach uint8 }{
	msgpcode.Nil: {1, 0, 0}, msgpcode.False: {1, 0, 0}, msgpcode.True: {1, 0, 0},
	msgpcode.Uint8: {2, 0, 0}, msgpcode.Uint16: {3, 0, 0}, msgpcode.Uint32: {5, 0, 0}, msgpcode.Uint64: {9, 0, 0},
	msgpcode.Int8: {2, 0, 0}, msgpcode.Int16: {3, 0, 0}, msgpcode.Int32: {5, 0, 0}, msgpcode.Int64: {9, 0, 0},
	msgpcode.Float: {5, 0, 0}, msgpcode.Double: {9, 0, 0},
	msgpcode.Str8: {2, 1, 0}, msgpcode.Str16: {3, 1, 0}, msgpcode.Str32: {5, 1, 0},
	msgpcode.Bin8: {2, 1, 0}, msgpcode.Bin16: {3, 1, 0}, msgpcode.Bin32: {5, 1, 0},
	msgpcode.Array16: {3, 0, 1}, msgpcode.Array32: {5, 0, 1},
	msgpcode.Map16: {3, 0, 2}, msgpcode.Map32: {5, 0, 2},
}
