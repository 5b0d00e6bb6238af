package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/sdk"
)

// Finding is another reference that a search for one has found.
type Finding struct {
	Other uint64
	Kind  admin.ConfusionKind
	Score float64
	Box   *admin.Box
}

const (
	liveModel  = "(SELECT model FROM catalogue)"
	isExamined = "EXISTS (SELECT 1 FROM examined e WHERE e.reference = r.id AND e.model = " + liveModel + ")"
)

// Unexamined returns up to limit references after one that have yet to be searched for under the live model.
func (r *Reader) Unexamined(after uint64, limit int) ([]admin.Reference, error) {
	c := r.visible("l.collection").and("r.id > ? AND NOT "+isExamined, after)
	return all(r, scanReference, selectReference+c.where()+" ORDER BY r.id LIMIT ?", append(c.args, limit)...)
}

// Examined counts the references that have been searched for under the live model.
func (r *Reader) Examined() (admin.Examined, error) {
	scan := func(rows *sql.Rows) (e admin.Examined, err error) {
		err = rows.Scan(&e.Total, &e.Done)
		return e, err
	}
	c := r.visible("l.collection")
	return one(r, scan, nil, "SELECT count(*), count(CASE WHEN "+isExamined+" THEN 1 END)"+fromReferences+c.where(), c.args...)
}

// Examine records what a search of the whole catalogue found for a reference. It
// does nothing if d is no longer that reference's live description.
func (t *Tx) Examine(reference uint64, d sdk.Description, findings []Finding) error {
	current, err := t.Description(t.state.Model, reference)
	if err != nil || current.Code == nil && d.Code != nil || checksum(current.Code, current.Sketch) != checksum(d.Code, d.Sketch) {
		return err
	}
	if err := t.exec("DELETE FROM confusions WHERE reference = ?", reference); err != nil {
		return err
	}
	for _, f := range findings {
		err := t.exec("INSERT INTO confusions (reference, other, kind, score, box) VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
			reference, f.Other, string(f.Kind), f.Score, admin.JSONText(f.Box))
		if err != nil {
			return err
		}
	}
	return t.exec("INSERT INTO examined (reference, model) VALUES (?, ?) ON CONFLICT (reference) DO UPDATE SET model = excluded.model", reference, t.state.Model)
}

// ExamineAgain marks every reference as not yet searched for.
func (t *Tx) ExamineAgain() error {
	c := t.visible("l.collection")
	return t.exec("DELETE FROM examined WHERE reference IN (SELECT r.id"+fromReferences+c.where()+")", c.args...)
}

// forgetFindings drops what was found for or about references. Those that found one
// of them are to be examined again, since it may have stood for many others.
func (t *Tx) forgetFindings(ids []uint64) error {
	own, arg := t.dialect.in("reference", ids)
	other, _ := t.dialect.in("other", ids)
	for _, statement := range []string{
		"DELETE FROM examined WHERE reference IN (SELECT reference FROM confusions WHERE " + other + ")",
		"DELETE FROM examined WHERE " + own,
		"DELETE FROM confusions WHERE " + other,
		"DELETE FROM confusions WHERE " + own,
	} {
		if err := t.exec(statement, arg); err != nil {
			return err
		}
	}
	return nil
}

// Confusions lists, for each kind and pair of landmarks that the reader can see, the references that agree best.
func (r *Reader) Confusions(q admin.ConfusionQuery) (admin.Page[admin.Confusion], error) {
	none := admin.Page[admin.Confusion]{}
	var reference, other int64
	if _, err := fmt.Sscanf(q.After, "%d-%d", &reference, &other); err != nil && q.After != "" {
		return none, admin.Errorf(admin.Invalid, "after=%q is not the next of a page of this list", q.After)
	}
	if err := q.Kind.Check(); err != nil {
		return none, err
	}
	if q.Landmark != "" {
		if _, err := r.details(q.Landmark); err != nil {
			return none, err
		}
	}
	c := r.visible("l.collection").andIfSet("c.kind = ?", string(q.Kind)).andIfSet("? IN (l.id, m.id)", q.Landmark)
	if len(r.collections) > 0 {
		c.and(r.dialect.inText("m.collection", r.collections))
	}
	const sides = ` JOIN refs r ON r.id = c.reference JOIN landmarks l ON l.id = r.landmark
		JOIN refs o ON o.id = c.other JOIN landmarks m ON m.id = o.landmark AND m.id <> l.id`
	ranked := `SELECT c.*, row_number() OVER (
			PARTITION BY c.kind, CASE WHEN l.id < m.id THEN l.id ELSE m.id END, CASE WHEN l.id < m.id THEN m.id ELSE l.id END
			ORDER BY c.score DESC, c.reference DESC, c.other) AS place
		FROM confusions c` + sides + c.where()
	query := "SELECT c.kind, c.score, c.box, l.name, m.name, " + referenceColumns + ", " + strings.ReplaceAll(referenceColumns, "r.", "o.") +
		" FROM (" + ranked + ") c" + sides + " WHERE c.place = 1 AND (c.reference, c.other) > (?, ?) ORDER BY c.reference, c.other"
	key := func(c admin.Confusion) string { return fmt.Sprintf("%d-%d", c.Reference.ID, c.Other.ID) }
	return page(r, scanConfusion, key, q.Paging, query, append(c.args, reference, other)...)
}

func scanConfusion(rows *sql.Rows) (c admin.Confusion, err error) {
	var box []byte
	fields := append([]any{&c.Kind, &c.Score, &box, &c.Name, &c.OtherName}, referenceFields(&c.Reference)...)
	if err := rows.Scan(append(fields, referenceFields(&c.Other)...)...); err != nil {
		return c, err
	}
	err = json.Unmarshal(box, &c.Box)
	return c, err
}
