package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/curation/admin"
)

const putBackAdvice = "stop every server, delete the -wal and -shm files beside it, and copy the file again; `cairn restore` needs none of that"

var (
	errForeignLog = errors.New("the file was replaced, but its write-ahead log is still that of the file before, and would undo or corrupt it; " + putBackAdvice)
	errReplaced   = admin.Errorf(admin.Unavailable, "the catalogue's file was replaced or removed while it was open; %s", putBackAdvice)
)

// sqliteFile looks after a catalogue's file. The methods of a nil one do nothing.
type sqliteFile struct {
	path, uri string
	// witness keeps the header in its cache, so it does not see a copy over the file.
	witness *sql.DB

	replaced atomic.Bool
	// unscrubbed is whether the log may hold what has been deleted.
	unscrubbed atomic.Bool
	firstWrite sync.Once

	mu sync.Mutex
	// sound is the file as it was when it last passed a check.
	sound os.FileInfo
}

// ownTag reads the tag in the file itself, whatever its log says. It must go
// through SQLite: closing any other handle would drop this process's locks.
func (f *sqliteFile) ownTag(ctx context.Context) (uint32, error) {
	db, err := sql.Open("sqlite", f.uri+"?mode=ro&immutable=1")
	if err != nil {
		return 0, err
	}
	defer db.Close()
	return readTag(db.QueryRowContext(ctx, "PRAGMA user_version"))
}

func readTag(row *sql.Row) (uint32, error) {
	var tag int32
	err := row.Scan(&tag)
	return uint32(tag), err
}

// querier is a connection, or a pool of one.
type querier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// look compares the file with its log, or if that has nothing to say, with what
// a witness has cached, which may be nil. It is unsettled in the middle of a
// copy, and when a checkpoint comes between its steps.
func (f *sqliteFile) look(ctx context.Context, witness querier) verdict {
	tag, err := f.ownTag(ctx)
	if err != nil {
		return unsettled
	}
	found := judgeLog(f.path+"-wal", tag)
	if found == silent && witness != nil {
		switch seen, err := readTag(witness.QueryRowContext(ctx, "PRAGMA user_version")); {
		case err != nil:
			return unsettled
		case seen != tag:
			found = foreign
		}
	}
	if found != foreign {
		return found
	}
	if after, err := f.ownTag(ctx); err != nil || after != tag {
		return unsettled
	}
	return foreign
}

// lookTwice finds the file foreign only if it still is after a pause.
func (f *sqliteFile) lookTwice(ctx context.Context, witness querier) verdict {
	if found := f.look(ctx, witness); found != foreign {
		return found
	}
	time.Sleep(100 * time.Millisecond)
	return f.look(ctx, witness)
}

// lookLocked finds the file foreign only under the write lock, which keeps its
// log from growing or starting again. locked says that the caller has it.
func (f *sqliteFile) lookLocked(ctx context.Context, locked bool) verdict {
	witness, err := f.witness.Conn(ctx)
	if err != nil {
		return unsettled
	}
	defer witness.Close()
	if !locked {
		if found := f.look(ctx, witness); found != foreign {
			return found
		}
		if _, err := witness.ExecContext(ctx, "BEGIN IMMEDIATE"); err != nil {
			return unsettled // the writer that is in the way looks for itself
		}
		defer witness.ExecContext(ctx, "ROLLBACK") //nolint:errcheck // nothing was written
	}
	return f.lookTwice(ctx, witness)
}

// checkLog runs before SQLite has touched the file. It cannot take the lock,
// since closing that connection would apply the log.
func (f *sqliteFile) checkLog(ctx context.Context) error {
	if info, err := os.Stat(f.path); err != nil || info.Size() == 0 {
		return nil //nolint:nilerr // SQLite drops the log of a file that is new
	}
	if f.lookTwice(ctx, nil) == foreign {
		return errForeignLog
	}
	return nil
}

// hold starts to follow the file, which is open.
func (f *sqliteFile) hold(ctx context.Context) (err error) {
	if f.sound, err = os.Stat(f.path); err != nil {
		return err
	}
	// A checkpoint keeps writers waiting while it waits for readers, so it gives up soon.
	if f.witness, err = sql.Open("sqlite", f.uri+"?mode=rw&_pragma=busy_timeout(100)&_pragma=synchronous(FULL)"); err != nil {
		return err
	}
	f.witness.SetMaxOpenConns(1)
	_, _ = readTag(f.witness.QueryRowContext(ctx, "PRAGMA user_version")) // if the file is busy, the first check reads it
	return nil
}

// check fails, now and for ever, once the file has been replaced. locked says
// that the caller has the write lock.
func (f *sqliteFile) check(ctx context.Context, locked bool) error {
	if f == nil || f.replaced.Load() {
		return f.problem()
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	now, err := os.Stat(f.path)
	switch {
	case errors.Is(err, os.ErrNotExist), err == nil && !os.SameFile(now, f.sound):
		f.replaced.Store(true)
	case err == nil && (now.Size() != f.sound.Size() || !now.ModTime().Equal(f.sound.ModTime())):
		if found := f.lookLocked(context.WithoutCancel(ctx), locked); found == foreign {
			f.replaced.Store(true)
		} else if found != unsettled {
			f.sound = now
		}
	}
	return f.problem()
}

// problem is the outcome of the last check.
func (f *sqliteFile) problem() error {
	if f != nil && f.replaced.Load() {
		return errReplaced
	}
	return nil
}

// prepare comes before each write. Before the first, it moves the file past
// every copy that was made of it while it was closed.
func (f *sqliteFile) prepare(ctx context.Context, writer *sql.DB) {
	if f == nil {
		return
	}
	f.firstWrite.Do(func() { // whatever fails here, the write itself will report
		tx, err := writer.BeginTx(ctx, nil)
		if err != nil {
			return
		}
		defer tx.Rollback() //nolint:errcheck // does nothing after the commit
		if f.check(ctx, true) == nil && retag(ctx, tx) == nil && tx.Commit() == nil {
			f.emptyLog(ctx)
		}
	})
}

func retag(ctx context.Context, tx *sql.Tx) error {
	tag, err := readTag(tx.QueryRowContext(ctx, "PRAGMA user_version"))
	if err == nil {
		_, err = tx.ExecContext(ctx, fmt.Sprintf("PRAGMA user_version = %d", int32(tag<<16|rand.Uint32N(1<<16))))
	}
	return err
}

// commit tags the transaction, and notes whether it has freed any page.
func (f *sqliteFile) commit(ctx context.Context, tx *sql.Tx, freeBefore int) error {
	if f == nil {
		return tx.Commit()
	}
	freed := f.freePages(ctx, tx) > freeBefore
	if err := retag(ctx, tx); err != nil {
		return err
	}
	err := tx.Commit()
	if freed {
		f.unscrubbed.Store(true)
	}
	return err
}

func (f *sqliteFile) freePages(ctx context.Context, tx *sql.Tx) (n int) {
	if f != nil {
		_ = tx.QueryRowContext(ctx, "PRAGMA freelist_count").Scan(&n) // the transaction's other steps fail too
	}
	return n
}

// emptyLog moves the log into the file, unless a reader is in the way.
func (f *sqliteFile) emptyLog(ctx context.Context) (done bool) {
	var busy, logged, moved int
	err := f.witness.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &logged, &moved)
	_, _ = readTag(f.witness.QueryRowContext(ctx, "PRAGMA user_version")) // fills the witness's cache again
	return err == nil && busy == 0
}

// scrub gets deleted photos out of the log and the file, which only a checkpoint does.
func (f *sqliteFile) scrub(ctx context.Context) (done bool) {
	if f.check(ctx, false) == nil && f.unscrubbed.Swap(false) && !f.emptyLog(ctx) {
		f.unscrubbed.Store(true)
		return false
	}
	return true
}

// watch checks and scrubs the file until ctx ends.
func (f *sqliteFile) watch(ctx context.Context) {
	const usual, behindLongRead = 250 * time.Millisecond, 5 * time.Second
	for pause := usual; ; {
		if parallel.Sleep(ctx, pause) != nil {
			return
		}
		if pause = usual; !f.scrub(ctx) {
			pause = behindLongRead
		}
	}
}

// abandoned keeps the connections to replaced files open, since closing the
// last one would write the old log into the new file.
var abandoned sync.Map

// close returns an error if the store's connections must stay open.
func (f *sqliteFile) close(s *Store) error {
	if f == nil || f.witness == nil {
		return nil
	}
	f.scrub(context.Background())
	if now, err := os.Stat(f.path); f.replaced.Load() && err == nil && os.SameFile(now, f.sound) {
		abandoned.Store(s, true)
		return errReplaced
	}
	f.witness.Close()
	return nil
}
