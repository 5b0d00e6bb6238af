// Package own keeps the references that an app adds on the device, and the
// outbox of those it submits. They have a file of their own, so that nothing
// that happens to the pack can touch them.
package own

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/cairn/cairn/internal/boltfile"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

var (
	// ErrNotFound is returned for a reference id that the store does not have.
	ErrNotFound = errors.New("no such reference")
	// ErrVersion is returned for a file that a later release wrote.
	ErrVersion = errors.New("unknown format")
)

const formatVersion = 1

// The file's buckets, with values as boltfile seals them. Ids are boltfile keys.
const (
	bucketHeader       = "headers"      // "version" → formatVersion
	bucketLandmarks    = "landmarks"    // landmark id → sdk.Landmark, as JSON
	bucketReferences   = "references"   // id → record, as JSON
	bucketPhotos       = "photos"       // id → JPEG at working size
	bucketDescriptions = "descriptions" // model id and id → sdk.Description, as JSON; a cache
	bucketOutbox       = "submissions"  // id → Submission, as JSON, until it is settled
)

var versionKey = []byte("version")

type record struct {
	Landmark string     `json:"landmark"`
	Rating   sdk.Rating `json:"rating"`
	State    State      `json:"state,omitempty"`
}

// Reference is one of the app's own.
type Reference struct {
	ID       uint64
	Landmark sdk.Landmark
	Rating   sdk.Rating
	State    State
}

// Store is the file of own references. It is safe for concurrent use.
type Store struct {
	path     string
	describe Describer

	// mu is held for writing while the file or the index changes.
	mu     sync.RWMutex
	db     *boltfile.File // nil until there is something to keep
	index  *index         // nil until a search needs it
	closed error          // why the store cannot be used
}

// Open opens the store at path, which the first Add creates. If the file is
// damaged or too new, it is left as it is, and every call returns that error.
func Open(path string, describe Describer) (*Store, error) {
	s := &Store{path: path, describe: describe}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return s, nil
	}
	err := s.openFile()
	if errors.Is(err, boltfile.ErrDamaged) || errors.Is(err, ErrVersion) {
		s.closed = err
		return s, nil
	}
	return s, s.report(err)
}

func (s *Store) openFile() error {
	db, err := boltfile.Open(s.path, false)
	if errors.Is(err, boltfile.ErrForeign) {
		return fmt.Errorf("%w: its header is gone", boltfile.ErrDamaged)
	}
	if err != nil {
		return err
	}
	err = db.View(func(tx boltfile.Tx) error {
		version, err := tx.Get(bucketHeader, versionKey)
		if version != nil && boltfile.Number(version) != formatVersion {
			return fmt.Errorf("%w: it has version %d, and this build reads %d; update the app", ErrVersion, boltfile.Number(version), formatVersion)
		}
		return err
	})
	if err != nil {
		db.Close()
		return err
	}
	s.db = db
	return nil
}

func (s *Store) report(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("own references in %s: %w", s.path, err)
}

// Close closes the file. It may be called more than once.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed, s.index = fs.ErrClosed, nil
	if s.db == nil {
		return nil
	}
	return s.db.Close()
}

// view runs read, unless there is no file yet.
func (s *Store) view(read func(boltfile.Tx) error) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if s.closed != nil || s.db == nil {
		return s.report(s.closed)
	}
	return s.report(s.db.View(read))
}

// update runs write, and drops the index if write changes what searches find.
func (s *Store) update(reindex bool, write func(boltfile.Tx) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed != nil {
		return s.report(s.closed)
	}
	if s.db == nil {
		if err := s.openFile(); err != nil {
			return s.report(err)
		}
	}
	if reindex {
		s.index = nil
	}
	return s.report(s.db.Update(func(tx boltfile.Tx) error {
		return cmp.Or(write(tx), tx.Put(bucketHeader, versionKey, boltfile.Key(formatVersion)))
	}))
}

// Add stores a reference durably. Its landmark's details replace any given before.
func (s *Store) Add(ctx context.Context, m *sdk.Model, l sdk.Landmark, p *photo.Photo) (Reference, error) {
	description, rating, err := s.describe(ctx, m, p)
	if err != nil {
		return Reference{}, err
	}
	r, image := Reference{Landmark: l, Rating: rating}, photo.Marshal(p)
	err = s.update(true, func(tx boltfile.Tx) (err error) {
		if r.ID, err = tx.Next(bucketReferences); err != nil {
			return err
		}
		return cmp.Or(
			putJSON(tx, bucketLandmarks, []byte(l.ID), l),
			putJSON(tx, bucketReferences, boltfile.Key(r.ID), record{Landmark: l.ID, Rating: rating}),
			tx.Put(bucketPhotos, boltfile.Key(r.ID), image),
			putJSON(tx, bucketDescriptions, descriptionKey(m, r.ID), description),
		)
	})
	return r, err
}

// Remove deletes a reference, and its landmark if that has no other. A submission of it still goes out.
func (s *Store) Remove(id uint64) error {
	return s.update(true, func(tx boltfile.Tx) error {
		gone, err := getReference(tx, id)
		if err != nil {
			return err
		}
		key := boltfile.Key(id)
		ofThis := func(descriptionKey []byte) bool { return bytes.HasSuffix(descriptionKey, key) }
		if err := cmp.Or(tx.Delete(bucketReferences, key), tx.Delete(bucketPhotos, key), deleteDescriptions(tx, ofThis)); err != nil {
			return err
		}
		rest, err := list(tx)
		if err != nil || slices.ContainsFunc(rest, func(r Reference) bool { return r.Landmark.ID == gone.Landmark.ID }) {
			return err
		}
		return tx.Delete(bucketLandmarks, []byte(gone.Landmark.ID))
	})
}

// List returns the references, oldest first.
func (s *Store) List() (references []Reference, err error) {
	err = s.view(func(tx boltfile.Tx) error {
		references, err = list(tx)
		return err
	})
	return references, err
}

// Photo returns a reference's photo as a grey JPEG file.
func (s *Store) Photo(id uint64) (image []byte, err error) {
	err = s.view(func(tx boltfile.Tx) error {
		image, err = tx.Get(bucketPhotos, boltfile.Key(id))
		image = bytes.Clone(image)
		return err
	})
	if image == nil && err == nil {
		err = s.report(notFound(id))
	}
	return image, err
}

func notFound(id uint64) error { return fmt.Errorf("%w: %d", ErrNotFound, int64(id)) }

func list(tx boltfile.Tx) (references []Reference, err error) {
	err = tx.Each(bucketReferences, func(key, _ []byte) error {
		r, err := getReference(tx, boltfile.Number(key))
		references = append(references, r)
		return err
	})
	return references, err
}

func getReference(tx boltfile.Tx, id uint64) (Reference, error) {
	var rec record
	if found, err := getJSON(tx, bucketReferences, boltfile.Key(id), &rec); !found {
		return Reference{}, cmp.Or(err, notFound(id))
	}
	r := Reference{ID: id, Rating: rec.Rating, State: rec.State}
	if found, err := getJSON(tx, bucketLandmarks, []byte(rec.Landmark), &r.Landmark); !found {
		return r, cmp.Or(err, fmt.Errorf("%w: landmark %q is missing", boltfile.ErrDamaged, rec.Landmark))
	}
	return r, nil
}

// getJSON is true if it has filled in value.
func getJSON(tx boltfile.Tx, bucket string, key []byte, value any) (bool, error) {
	data, err := tx.Get(bucket, key)
	if data == nil {
		return false, err
	}
	if err := json.Unmarshal(data, value); err != nil {
		return false, fmt.Errorf("%w: one of its %s cannot be read", boltfile.ErrDamaged, bucket)
	}
	return true, nil
}

func putJSON(tx boltfile.Tx, bucket string, key []byte, value any) error {
	var data bytes.Buffer
	encoder := json.NewEncoder(&data)
	encoder.SetEscapeHTML(false) // the app's metadata comes back as it went in
	if err := encoder.Encode(value); err != nil {
		return err
	}
	return tx.Put(bucket, key, data.Bytes())
}
