package store

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
)

// ErrCollected is returned for a write whose object was given up before it could commit. It can be repeated.
var ErrCollected = admin.Errorf(admin.Unavailable, "the photo was cleared from the photo store before its reference was written; try again")

// condemned is the due time of a loose object that no reference can take any more.
const condemned = 0

func (t *Tx) loosen(o object, due int64) error {
	return t.exec("INSERT INTO loose_objects (object, bucket, due) VALUES (?, ?, ?) ON CONFLICT DO NOTHING", o.name, o.bucket, due)
}

// loosenPhotos marks the objects of references for deletion, before their rows are replaced or deleted.
func (t *Tx) loosenPhotos(references []uint64) error {
	among, arg := t.dialect.in("reference", references)
	return t.loosenWhere(" AND "+among, arg)
}

func (t *Tx) loosenWhere(condition string, args ...any) error {
	const insert = "INSERT INTO loose_objects (object, bucket, due) SELECT object, bucket, 1 FROM photos WHERE bucket <> 0"
	n, err := t.changed(insert+condition+" ON CONFLICT DO NOTHING", args...)
	if n > 0 && t.buckets != nil {
		t.buckets.loosened.Store(true)
	}
	return err
}

// takeObject makes a staged object a reference's, unless it is being collected.
func (t *Tx) takeObject(o object) error {
	if o.bucket == inDatabase {
		return nil
	}
	n, err := t.changed("DELETE FROM loose_objects WHERE object = ? AND due <> ?", o.name, condemned)
	if err == nil && n == 0 {
		err = ErrCollected
	}
	return err
}

// Loosened reports whether this process has removed or replaced photos that were in a bucket.
func (s *Store) Loosened() bool { return s.buckets != nil && s.buckets.loosened.Load() }

// Collect deletes the objects of removed photos and of writes that never finished, and counts
// them. With early, it does not wait until a write's time is up; one that is in fact under way
// then fails, and can be repeated. It does nothing during a hold. Any number of processes may call it.
func (s *Store) Collect(ctx context.Context, early bool) (collected int, err error) {
	began := time.Now().UnixMilli()
	limit := began
	if early {
		limit += stagedFor.Milliseconds()
	}
	for after := ""; ; {
		batch, err := s.condemn(ctx, after, limit)
		if err != nil || len(batch) == 0 {
			return collected, err
		}
		if err := s.deleteObjects(ctx, batch, began); err != nil {
			return collected, err
		}
		collected, after = collected+len(batch), batch[len(batch)-1].name
	}
}

type looseObject struct {
	object
	due int64
}

// condemn returns some objects after a name that are due by limit, having made sure that no reference will take them.
func (s *Store) condemn(ctx context.Context, after string, limit int64) (batch []looseObject, err error) {
	scan := func(rows *sql.Rows) (o looseObject, err error) {
		err = rows.Scan(&o.name, &o.bucket, &o.due)
		return o, err
	}
	const query = `SELECT object, bucket, due FROM loose_objects
		WHERE object > ? AND due <= ? AND NOT EXISTS (SELECT 1 FROM holds WHERE expires > ?) ORDER BY object LIMIT 256`
	// Looking first keeps an idle server from writing.
	if batch, err = all(s.Read(ctx), scan, query, after, limit, time.Now().UnixMilli()); err != nil || len(batch) == 0 {
		return nil, err
	}
	err = s.Update(ctx, func(t *Tx) error {
		if batch, err = all(&t.Reader, scan, query, after, limit, t.now); err != nil {
			return err
		}
		among, arg := t.dialect.inText("object", namesOf(batch))
		return t.exec("UPDATE loose_objects SET due = ? WHERE "+among, condemned, arg)
	})
	return batch, err
}

func namesOf(objects []looseObject) []string {
	names := make([]string, len(objects))
	for i, o := range objects {
		names[i] = o.name
	}
	return names
}

func (s *Store) deleteObjects(ctx context.Context, batch []looseObject, now int64) error {
	known, err := s.Read(ctx).shelf()
	if err != nil {
		return err
	}
	err = inParallel(ctx, len(batch), func(ctx context.Context, i int) error {
		if b := known.byNumber[batch[i].bucket]; b != nil {
			return b.Delete(ctx, batch[i].name)
		}
		return nil
	})
	if err != nil {
		return err
	}
	// The write of one that was taken early may yet land, so its name stays for the next round to delete again.
	done := slices.DeleteFunc(slices.Clone(batch), func(o looseObject) bool { return o.due > now })
	return s.Update(ctx, func(t *Tx) error {
		among, arg := t.dialect.inText("object", namesOf(done))
		return t.exec("DELETE FROM loose_objects WHERE "+among, arg)
	})
}
