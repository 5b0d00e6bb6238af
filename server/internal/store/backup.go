package store

import (
	"context"
	"database/sql"
	"errors"
	"strings"
)

// contentTables are those that a restore replaces, each after those that it refers to.
var contentTables = []string{"models", "collections", "landmarks", "refs", "photos", "codes", "signatures", "sketches", "changes", "submissions"}

// Backup writes one state of the catalogue to a new SQLite file, while writes go on.
func (s *Store) Backup(ctx context.Context, path string) error {
	placeholder := func() Model { return Model{File: []byte{0}} }
	backup, err := Open(ctx, path, placeholder)
	if err != nil {
		return err
	}
	return errors.Join(backup.Restore(ctx, s), backup.Close())
}

// Restore replaces the catalogue's contents with another's in one transaction.
// Its history starts anew, so every phone and server reads it afresh. Tokens
// are merged: one that is revoked in either stays revoked.
func (s *Store) Restore(ctx context.Context, from *Store) error {
	return from.View(ctx, func(source *Reader) error {
		restored, err := source.State()
		if err != nil {
			return err
		}
		return s.Update(ctx, func(t *Tx) error {
			if err := t.replaceTables(source); err != nil {
				return err
			}
			restored.Head.Seq = max(restored.Head.Seq, t.state.Head.Seq) + 1
			restored.lastReference = max(restored.lastReference, t.state.lastReference)
			restored.TokensVersion = t.state.TokensVersion + 1
			t.state = restored
			return nil
		})
	})
}

func (t *Tx) replaceTables(source *Reader) error {
	if err := t.exec("DELETE FROM history"); err != nil {
		return err
	}
	for i := range contentTables {
		if err := t.exec("DELETE FROM " + contentTables[len(contentTables)-1-i]); err != nil {
			return err
		}
	}
	for _, table := range contentTables {
		if err := t.copyTable(source, table, ""); err != nil {
			return err
		}
	}
	return t.copyTable(source, "tokens", " ON CONFLICT (id) DO UPDATE SET revoked = excluded.revoked WHERE tokens.revoked = 0")
}

// copyTable relies on both sides having had the same migrations, and so the same columns in the same order.
func (t *Tx) copyTable(source *Reader, table, onConflict string) error {
	var insert *sql.Stmt // closed with the transaction
	var values, pointers []any
	return source.each(func(rows *sql.Rows) error {
		if insert == nil {
			columns, err := rows.Columns()
			if err != nil {
				return err
			}
			values = make([]any, len(columns))
			for i := range values {
				pointers = append(pointers, &values[i])
			}
			query := "INSERT INTO " + table + " VALUES (?" + strings.Repeat(", ?", len(columns)-1) + ")" + onConflict
			if insert, err = t.tx.PrepareContext(t.ctx, t.dialect.rebind(query)); err != nil {
				return t.dialect.explain(err)
			}
		}
		if err := rows.Scan(pointers...); err != nil {
			return err
		}
		_, err := insert.ExecContext(t.ctx, values...)
		return t.dialect.explain(err)
	}, "SELECT * FROM "+table)
}
