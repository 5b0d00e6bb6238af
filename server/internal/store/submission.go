package store

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"strconv"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
)

// MaxPending bounds the submissions of one token that await review, and so the
// disk that a token shipped in an app can fill.
const MaxPending = 10_000

const selectSubmission = "SELECT id, status, collection, landmark, token, rating, reason, reference, created FROM submissions"

func scanSubmission(rows *sql.Rows) (s admin.Submission, err error) {
	var collection string
	var landmark []byte
	if err := rows.Scan(&s.ID, &s.Status, &collection, &landmark, &s.Token, &s.Rating, &s.Reason, &s.Reference, timeColumn{&s.Created}); err != nil {
		return s, err
	}
	err = json.Unmarshal(landmark, &s.Landmark)
	s.Landmark.Collection = collection
	return s, err
}

// Submission returns one submission.
func (r *Reader) Submission(id uint64) (admin.Submission, error) {
	c := r.visible("collection").and("id = ?", id)
	return one(r, scanSubmission, admin.Errorf(admin.NotFound, "there is no submission %d", id), selectSubmission+c.where(), c.args...)
}

// PendingSubmission is Submission for one that must still await review.
func (r *Reader) PendingSubmission(id uint64) (admin.Submission, error) {
	s, err := r.Submission(id)
	if err == nil && s.Status != admin.Pending {
		err = admin.Errorf(admin.Conflict, "submission %d has already been %s", id, s.Status)
	}
	return s, err
}

// Submissions lists submissions, oldest first.
func (r *Reader) Submissions(q admin.SubmissionQuery) (admin.Page[admin.Submission], error) {
	after, err := afterNumber(q.Paging)
	if err != nil {
		return admin.Page[admin.Submission]{}, err
	}
	switch q.Status {
	case "", admin.Pending, admin.Approved, admin.Rejected:
	default:
		return admin.Page[admin.Submission]{}, admin.Errorf(admin.Invalid, "the status %q is not pending, approved or rejected", q.Status)
	}
	c := r.visible("collection").and("id > ?", after).andIfSet("status = ?", string(q.Status))
	key := func(s admin.Submission) string { return strconv.FormatUint(s.ID, 10) }
	return page(r, scanSubmission, key, q.Paging, selectSubmission+c.where()+" ORDER BY id", c.args...)
}

// SubmissionPhoto returns the photo of a pending submission.
func (r *Reader) SubmissionPhoto(id uint64) ([]byte, error) {
	c := r.visible("collection").and("id = ?", id).and("status = ?", string(admin.Pending))
	return one(r, column[[]byte], admin.Errorf(admin.NotFound, "there is no pending submission %d", id), "SELECT photo FROM submissions"+c.where(), c.args...)
}

// SubmittedAs returns the id of the submission with a phone's key, or 0.
func (r *Reader) SubmittedAs(key []byte) (uint64, error) {
	return one(r, column[uint64], nil, "SELECT id FROM submissions WHERE request = ?", key)
}

// Submit stores a submission's landmark, token and rating with its photo, unless
// the key is known. Either way it returns the submission's id.
func (t *Tx) Submit(key []byte, s admin.Submission, photo []byte) (uint64, error) {
	if id, err := t.SubmittedAs(key); err != nil || id != 0 {
		return id, err
	}
	landmark, err := s.Landmark.Clean()
	if err != nil {
		return 0, err
	}
	known, err := t.details(landmark.ID)
	if err != nil && admin.CodeOf(err) != admin.NotFound {
		return 0, err
	}
	collection := cmp.Or(known.Collection, landmark.Collection, t.defaultCollection())
	if err := t.mayWrite(collection); err != nil {
		return 0, err
	}
	pending, err := t.count("submissions WHERE token = ? AND status = ?", s.Token, string(admin.Pending))
	if err != nil || pending >= MaxPending {
		return 0, cmp.Or(err, admin.Errorf(admin.RateLimited, "%d submissions from this token await review; try again when a curator has seen to them", pending))
	}
	id, err := one(&t.Reader, column[uint64], nil, "SELECT coalesce(max(id), 0) + 1 FROM submissions")
	if err != nil {
		return 0, err
	}
	return id, t.exec(`INSERT INTO submissions (id, request, token, status, collection, landmark, rating, reason, reference, created, photo)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0, ?, ?)`, id, key, s.Token, string(admin.Pending), collection, admin.JSONText(landmark), s.Rating, s.Reason, t.now, photo)
}

// Review closes a pending submission: as approved, with the reference that it
// became, or as rejected if reference is 0.
func (t *Tx) Review(id, reference uint64) (admin.Submission, error) {
	s, err := t.PendingSubmission(id)
	if err != nil {
		return s, err
	}
	if s.Status, s.Reference = admin.Approved, reference; reference == 0 {
		s.Status = admin.Rejected
	}
	return s, t.exec("UPDATE submissions SET status = ?, reference = ?, photo = NULL WHERE id = ?", string(s.Status), reference, id)
}

// SubmittedSince counts a token's submissions since a time.
func (r *Reader) SubmittedSince(token string, since time.Time) (int, error) {
	return r.count("submissions WHERE token = ? AND created >= ?", token, since.UnixMilli())
}
