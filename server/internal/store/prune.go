package store

import (
	"context"
	"time"
)

// Horizon returns the oldest sequence number that the history holds. Removals up to it may be gone from the log.
func (r *Reader) Horizon() (int64, error) {
	return one(r, column[int64], nil, "SELECT coalesce(min(seq), 0) FROM history")
}

// Forget drops the history and the removals from before a time, a little in
// each transaction. The state that the catalogue had at that time stays known.
func (s *Store) Forget(ctx context.Context, before time.Time) error {
	for {
		// Looking first takes no lock when there is nothing to do.
		from, to, err := s.Read(ctx).forgettable(before)
		if err != nil || to <= from {
			return err
		}
		if err := s.Update(ctx, func(t *Tx) error { return t.forget(before) }); err != nil {
			return err
		}
	}
}

// forgettable returns the horizon, and where one step may move it.
func (r *Reader) forgettable(before time.Time) (from, to int64, err error) {
	if from, err = r.Horizon(); err != nil {
		return 0, 0, err
	}
	to, err = one(r, column[int64], nil,
		"SELECT coalesce(max(seq), 0) FROM (SELECT seq, created FROM history ORDER BY seq LIMIT 1000) h WHERE created <= ?", before.UnixMilli())
	return from, to, err
}

func (t *Tx) forget(before time.Time) error {
	from, to, err := t.forgettable(before)
	if err != nil {
		return err
	}
	if err := t.exec("DELETE FROM history WHERE seq < ?", to); err != nil {
		return err
	}
	// A row becomes a tombstone only by moving to the log's end, so earlier steps have left none.
	return t.dropTombstones(from, to)
}

// dropTombstones deletes the rows in a range of the log that name what is no longer there.
func (t *Tx) dropTombstones(after, upTo int64) error {
	return t.exec(`DELETE FROM changes WHERE seq > ? AND seq <= ? AND NOT EXISTS (
		SELECT 1 FROM landmarks l WHERE l.id = changes.landmark AND l.collection = changes.collection
		AND (changes.reference = 0 OR EXISTS (SELECT 1 FROM refs r WHERE r.id = changes.reference AND r.landmark = l.id)))`, after, upTo)
}

// Compact rewrites the database without the space that removals have left.
func (s *Store) Compact(ctx context.Context) error {
	if err := s.file.check(ctx, false); err != nil {
		return err
	}
	return s.dialect.explain(s.dialect.compact(ctx, s))
}

// deleteAny deletes some rows, and takes no lock if there are none.
func (s *Store) deleteAny(ctx context.Context, rows string, arg any) error {
	if n, err := s.Read(ctx).count(rows, arg); err != nil || n == 0 {
		return err
	}
	return s.Update(ctx, func(t *Tx) error { return t.exec("DELETE FROM "+rows, arg) })
}
