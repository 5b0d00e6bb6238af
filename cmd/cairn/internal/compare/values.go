package compare

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"os"
	"path/filepath"
)

// valuesFolder holds the vocabularies and bags of words that recipes share. A file is
// floats as they lie in memory, and then their checksum.
const valuesFolder = "values"

// Key returns a digest of all that some values are computed from.
func (c *Cache) Key(facts string, arrays ...[]float32) string {
	all := []string{facts}
	for _, array := range arrays {
		sum := sha256.Sum256(bytesOf(array))
		all = append(all, string(sum[:]))
	}
	return digest(all...)
}

// Keep stores values under a key if it can.
func (c *Cache) Keep(key string, values []float32) {
	_ = c.write(filepath.Join(valuesFolder, key), sealed(bytesOf(values))) // or else they are computed again
}

// Recall fills dst with the values kept under a key, and reports whether it has them whole.
func (c *Cache) Recall(key string, dst []float32) bool {
	file, err := os.ReadFile(filepath.Join(c.dir, valuesFolder, key))
	if err != nil {
		return false
	}
	copy(bytesOf(dst), file)
	return bytes.Equal(file, sealed(bytesOf(dst)))
}

func sealed(data []byte) []byte {
	return binary.LittleEndian.AppendUint32(bytes.Clone(data), checksum([][]byte{data}))
}
