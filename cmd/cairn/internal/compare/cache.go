package compare

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"

	"github.com/cairn/cairn/internal/encode/model"
)

// Cache is a folder of features, vocabularies, bags of words, models and scores. Each is named by a digest of
// what it was made from, and checked when read, so a file is never stale and may
// be deleted at any time.
type Cache struct {
	dir          string
	featureBytes int64
}

// OpenCache makes the folder if need be. Features take up to featureBytes of it.
func OpenCache(dir string, featureBytes int64) (*Cache, error) {
	if err := os.MkdirAll(filepath.Join(dir, valuesFolder), 0o700); err != nil {
		return nil, fmt.Errorf("the cache: %w", err)
	}
	return &Cache{dir, featureBytes}, nil
}

// cacheVersion changes with the layout of any of the cache's files.
const cacheVersion = 2

// digest names a file of the cache. The program's version is part of it, since
// another may train otherwise.
func digest(facts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %q %q", cacheVersion, programVersion(), facts))
	return hex.EncodeToString(sum[:12])
}

var programVersion = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Main.Version
	}
	return ""
})

func (c *Cache) write(name string, data []byte) error {
	return os.WriteFile(filepath.Join(c.dir, name), data, 0o600)
}

func (c *Cache) readModel(name string) (m *model.Model, size int, err error) {
	data, err := os.ReadFile(filepath.Join(c.dir, name))
	if err != nil {
		return nil, 0, err
	}
	m, err = model.Parse(data)
	return m, len(data), err
}

func (c *Cache) writeJSON(name string, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return c.write(name, data)
}

func (c *Cache) readJSON(name string, value any) error {
	data, err := os.ReadFile(filepath.Join(c.dir, name))
	if err != nil {
		return err
	}
	return json.Unmarshal(data, value)
}
