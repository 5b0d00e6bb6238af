package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
)

// Reader reads a catalogue for the length of one context.
type Reader struct {
	ctx context.Context
	db  interface {
		QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	}
	dialect     dialect
	collections []string
	buckets     *buckets
	file        *sqliteFile
}

// each calls visit on every row of a query. visit must not start another query.
func (r *Reader) each(visit func(*sql.Rows) error, query string, args ...any) error {
	if err := r.file.problem(); err != nil {
		return err
	}
	rows, err := r.db.QueryContext(r.ctx, r.dialect.rebind(query), args...)
	if err != nil {
		return r.dialect.explain(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return r.dialect.explain(rows.Err())
}

// all returns every row of a query.
func all[T any](r *Reader, scan func(*sql.Rows) (T, error), query string, args ...any) ([]T, error) {
	items := []T{}
	err := r.each(func(rows *sql.Rows) error {
		item, err := scan(rows)
		items = append(items, item)
		return err
	}, query, args...)
	return items, err
}

// one returns the first row of a query, or missing if it has none.
func one[T any](r *Reader, scan func(*sql.Rows) (T, error), missing error, query string, args ...any) (T, error) {
	items, err := all(r, scan, query, args...)
	if err != nil {
		return *new(T), err
	}
	if len(items) == 0 {
		return *new(T), missing
	}
	return items[0], nil
}

// column scans a row of one column.
func column[T any](rows *sql.Rows) (value T, err error) {
	err = rows.Scan(&value)
	return value, err
}

func (r *Reader) count(from string, args ...any) (int, error) {
	return one(r, column[int], nil, "SELECT count(*) FROM "+from, args...)
}

func (t *Tx) exec(query string, args ...any) error {
	_, err := t.tx.ExecContext(t.ctx, t.dialect.rebind(query), args...)
	return t.dialect.explain(err)
}

// conditions builds a WHERE clause. Users' text only ever goes into args.
type conditions struct {
	terms []string
	args  []any
}

// visible starts with the condition that column is one of the reader's collections.
func (r *Reader) visible(column string) *conditions {
	c := &conditions{}
	if len(r.collections) > 0 {
		c.and(r.dialect.inText(column, r.collections))
	}
	return c
}

func (c *conditions) and(term string, arg any) *conditions {
	c.terms, c.args = append(c.terms, term), append(c.args, arg)
	return c
}

// andIfSet skips the condition if its argument is empty.
func (c *conditions) andIfSet(term, arg string) *conditions {
	if arg == "" {
		return c
	}
	return c.and(term, arg)
}

func (c *conditions) where() string {
	if len(c.terms) == 0 {
		return ""
	}
	return " WHERE " + strings.Join(c.terms, " AND ")
}

// mayWrite refuses a collection that the handle does not reach.
func (r *Reader) mayWrite(collection string) error {
	if len(r.collections) > 0 && !slices.Contains(r.collections, collection) {
		return admin.Errorf(admin.Forbidden, "this token is limited to the collections %q, and cannot write to %q", r.collections, collection)
	}
	return nil
}

// page runs a query that is ordered by the value that key returns.
func page[T any](r *Reader, scan func(*sql.Rows) (T, error), key func(T) string, paging admin.Paging, query string, args ...any) (admin.Page[T], error) {
	size := paging.Size()
	items, err := all(r, scan, query+" LIMIT ?", append(args, size+1)...)
	if err != nil || len(items) <= size {
		return admin.Page[T]{Items: items}, err
	}
	return admin.Page[T]{Items: items[:size], Next: key(items[size-1])}, nil
}

// afterNumber reads the After of a list that is ordered by a number.
func afterNumber(paging admin.Paging) (uint64, error) {
	if paging.After == "" {
		return 0, nil
	}
	after, err := strconv.ParseUint(paging.After, 10, 63)
	if err != nil {
		return 0, admin.Errorf(admin.Invalid, "after=%q is not the next of a page of this list", paging.After)
	}
	return after, nil
}

// timeColumn scans Unix milliseconds, where 0 means never.
type timeColumn struct{ to *time.Time }

func (c timeColumn) Scan(value any) error {
	ms, ok := value.(int64)
	if !ok {
		return fmt.Errorf("a stored time is of type %T", value)
	}
	if ms != 0 {
		*c.to = time.UnixMilli(ms).UTC()
	}
	return nil
}

func listText[T any](list []T) string {
	if len(list) == 0 {
		return "[]"
	}
	return admin.JSONText(list)
}

func parseList(text string) (list []string, err error) {
	if text != "[]" {
		err = json.Unmarshal([]byte(text), &list)
	}
	return list, err
}

// changed is exec with the number of rows.
func (t *Tx) changed(query string, args ...any) (int64, error) {
	result, err := t.tx.ExecContext(t.ctx, t.dialect.rebind(query), args...)
	if err != nil {
		return 0, t.dialect.explain(err)
	}
	return result.RowsAffected()
}
