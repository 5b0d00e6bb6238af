package store

import (
	"bytes"
	"cmp"
	"context"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
)

// maxParts bounds the bytes of one token's unfinished submissions. A part counts as at least partOverhead.
const maxParts, partOverhead = 256 << 20, 4 << 10

// AddPart appends data to an unfinished submission if start is its length so
// far, and either way returns its length.
func (t *Tx) AddPart(token string, key []byte, start int64, data []byte) (int64, error) {
	held, err := t.PartsLength(token, key)
	if err != nil || held != start || len(data) == 0 {
		return held, err
	}
	all, err := one(&t.Reader, column[int64], nil, "SELECT CAST(coalesce(sum(size + ?), 0) AS BIGINT) FROM parts WHERE token = ?", partOverhead, token)
	if err != nil || all >= maxParts {
		return 0, cmp.Or(err, admin.Errorf(admin.RateLimited, "this token has %d MiB of unfinished submissions; try again later", all>>20))
	}
	err = t.exec("INSERT INTO parts (token, request, start, size, created, data) VALUES (?, ?, ?, ?, ?, ?)", token, key, start, len(data), t.now, data)
	return held + int64(len(data)), err
}

// PartsLength returns the bytes that are held of an unfinished submission.
func (r *Reader) PartsLength(token string, key []byte) (int64, error) {
	return one(r, column[int64], nil, "SELECT coalesce(max(start + size), 0) FROM parts WHERE token = ? AND request = ?", token, key)
}

// Parts returns those bytes.
func (r *Reader) Parts(token string, key []byte) ([]byte, error) {
	parts, err := all(r, column[[]byte], "SELECT data FROM parts WHERE token = ? AND request = ? ORDER BY start", token, key)
	return bytes.Join(parts, nil), err
}

// DropParts deletes them.
func (t *Tx) DropParts(token string, key []byte) error {
	return t.exec("DELETE FROM parts WHERE token = ? AND request = ?", token, key)
}

// DropOldParts deletes the unfinished submissions that have not grown since a time.
func (s *Store) DropOldParts(ctx context.Context, before time.Time) error {
	const old = "parts WHERE (token, request) IN (SELECT token, request FROM parts GROUP BY token, request HAVING max(created) < ?)"
	return s.deleteAny(ctx, old, before.UnixMilli())
}
