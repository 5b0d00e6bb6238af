package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/server/internal/bucket"
)

var (
	// ErrNotCatalogue is returned for a file or database that holds something else.
	ErrNotCatalogue = errors.New("not a Cairn catalogue")
	// ErrNewer is returned for a catalogue whose schema this binary does not know.
	ErrNewer = errors.New("the catalogue was written by a newer Cairn")
)

// Store is an open catalogue. It is safe for concurrent use, also by several processes.
type Store struct {
	readers, writer *sql.DB
	dialect         dialect
	// file is nil but for a SQLite catalogue that has a name.
	file    *sqliteFile
	buckets *buckets
	// stop ends what the store does in the background. It may be nil.
	stop func()
	// collections hides all others from this handle; empty hides nothing.
	collections []string
}

// dialect is all that differs between the databases.
type dialect interface {
	name() string
	// schemaWords fills in the braces of a migration.
	schemaWords() *strings.Replacer
	// rebind turns each ? into the database's own placeholder.
	rebind(query string) string
	// in and inText make the condition "column is one of values", and its argument.
	in(column string, values []uint64) (string, any)
	inText(column string, values []string) (string, any)
	// lookUp is a left join that finds each row by its key, and never reads the whole table.
	lookUp(table, alias, on string) string
	// hasTag is the condition that the landmark l has the tag in the one argument.
	hasTag() string
	// eachTag is a table whose column "value" has the tags of the landmark l.
	eachTag() string
	// logRange is the condition that a change is in a collection and after a number, the two
	// arguments. With the order "collection, seq", only the index of those can serve it.
	logRange() string
	// tableNames selects the names of the tables.
	tableNames() string
	// lockSchema and lockState keep other writers out until tx ends.
	lockSchema(ctx context.Context, tx *sql.Tx) error
	lockState(ctx context.Context, tx *sql.Tx) error
	// announce makes the commit of tx wake those who watch.
	announce(ctx context.Context, tx *sql.Tx) error
	// watch calls wake after each commit that it hears of, until ctx ends.
	watch(ctx context.Context, wake func())
	pollInterval() time.Duration
	snapshot() *sql.TxOptions
	size() string
	compact(ctx context.Context, s *Store) error
	// damage returns what the database finds wrong with its own files.
	damage(r *Reader) ([]string, error)
	// explain turns a failure that a user can act on into an *admin.Error.
	explain(err error) error
}

// Open opens the catalogue at a file's path or a postgres:// URL, and brings its
// schema up to date. If there is none yet, it makes one that uses the model
// that first returns, or fails with ErrNotCatalogue if first is nil.
func Open(ctx context.Context, location string, first func() Model) (*Store, error) {
	open := openSQLite
	if isPostgres(location) {
		open = openPostgres
	}
	s, err := open(ctx, location, first != nil)
	if err == nil {
		if err = s.migrate(ctx, first); err != nil {
			s.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Redact(location), err)
	}
	s.buckets = &buckets{clients: map[string]*bucket.Bucket{}}
	return s, nil
}

// Close closes the catalogue, for every handle that Within has made too.
func (s *Store) Close() error {
	s.buckets.close()
	if s.stop != nil {
		s.stop()
	}
	if err := s.file.close(s); err != nil {
		return err
	}
	return errors.Join(s.readers.Close(), s.writer.Close())
}

// inBackground runs watch until Close.
func (s *Store) inBackground(watch func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { watch(ctx) })
	s.stop = func() {
		cancel()
		running.Wait()
	}
}

// Within returns a handle that sees and changes only some collections, or all
// of them if there are none.
func (s *Store) Within(collections []string) *Store {
	limited := *s
	limited.collections = collections
	return &limited
}

// Watch calls wake whenever the catalogue may have changed, until ctx ends.
func (s *Store) Watch(ctx context.Context, wake func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		s.dialect.watch(ctx, wake)
	}()
	poll := time.NewTicker(s.dialect.pollInterval())
	defer poll.Stop()
	for {
		select {
		case <-poll.C:
			wake()
		case <-done:
			return
		}
	}
}

// Read returns a reader whose every call sees the latest commit.
func (s *Store) Read(ctx context.Context) *Reader {
	return &Reader{ctx: ctx, db: s.readers, dialect: s.dialect, collections: s.collections, file: s.file, buckets: s.buckets}
}

// View calls read with a reader whose calls all see one state. It holds up no writer.
func (s *Store) View(ctx context.Context, read func(*Reader) error) error {
	tx, err := s.readers.BeginTx(ctx, s.dialect.snapshot())
	if err != nil {
		return s.dialect.explain(err)
	}
	defer tx.Rollback() //nolint:errcheck // nothing was written
	return read(&Reader{ctx: ctx, db: tx, dialect: s.dialect, collections: s.collections, file: s.file, buckets: s.buckets})
}

// Tx is a write transaction.
type Tx struct {
	Reader
	tx            *sql.Tx
	before, state State
	now           int64
}

// Update calls write in a transaction. If it returns nil, the changes are on
// disk; otherwise none was made.
func (s *Store) Update(ctx context.Context, write func(*Tx) error) error {
	s.file.prepare(ctx, s.writer)
	tx, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return s.dialect.explain(err)
	}
	defer tx.Rollback() //nolint:errcheck // does nothing after the commit
	if err := s.file.check(ctx, true); err != nil {
		return err
	}
	if err := s.dialect.lockState(ctx, tx); err != nil {
		return s.dialect.explain(err)
	}
	t := &Tx{Reader: Reader{ctx: ctx, db: tx, dialect: s.dialect, collections: s.collections, buckets: s.buckets}, tx: tx, now: time.Now().UnixMilli()}
	if t.before, err = t.State(); err != nil {
		return err
	}
	t.state = t.before
	free := s.file.freePages(ctx, tx)
	if err := write(t); err != nil {
		return err
	}
	if err := t.saveState(); err != nil {
		return err
	}
	return s.dialect.explain(s.file.commit(ctx, tx, free))
}

// Write is Update for a change that has a result.
func Write[T any](ctx context.Context, s *Store, write func(*Tx) (T, error)) (result T, err error) {
	err = s.Update(ctx, func(t *Tx) (err error) {
		result, err = write(t)
		return err
	})
	return result, err
}

func diskFull(cause error) error {
	return admin.Errorf(admin.DiskFull, "the catalogue's disk is full, so nothing was written; free some space and try again (%v)", cause)
}
