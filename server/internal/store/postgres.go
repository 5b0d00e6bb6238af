package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/internal/curation/admin"
)

type postgresDialect struct{ *links }

func isPostgres(location string) bool {
	return strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://")
}

// Redact returns a catalogue's location without the parts that may hold a password.
func Redact(location string) string {
	scheme, rest, found := strings.Cut(location, "://")
	if !found {
		return location
	}
	if strings.Contains(rest, "?") && strings.LastIndex(rest, "@") > strings.Index(rest, "?") {
		return scheme + "://…" // an unescaped password, on either side of the question mark
	}
	rest, _, _ = strings.Cut(rest[strings.LastIndex(rest, "@")+1:], "?")
	return scheme + "://" + rest
}

func openPostgres(_ context.Context, location string, _ bool) (*Store, error) {
	config, err := pgx.ParseConfig(location)
	if err != nil { // its text can quote the password
		return nil, errors.New("the URL cannot be read; write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with odd characters percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = probeLimit
	}
	if hostCount(config) > 1 && config.ValidateConnect == nil {
		config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite // passes over standbys
	}
	ls := &links{config: config}
	options := []stdlib.OptionOpenDB{
		stdlib.OptionAfterConnect(ls.adopt), stdlib.OptionResetSession(ls.reuse),
		stdlib.OptionShouldPing(func(_ context.Context, p stdlib.ShouldPingParams) bool {
			return p.IdleDuration > time.Second && !ls.retired(p.Conn)
		}),
	}
	s := &Store{readers: stdlib.OpenDB(ls.pooled(), options...), writer: stdlib.OpenDB(ls.pooled(), options...), dialect: postgresDialect{ls}}
	s.inBackground(ls.watch)
	s.readers.SetMaxOpenConns(poolSize())
	s.readers.SetMaxIdleConns(poolSize())
	s.readers.SetConnMaxIdleTime(5 * time.Minute)
	s.writer.SetMaxOpenConns(1) // writers take turns anyway
	return s, nil
}

func (postgresDialect) name() string { return "postgres" }

func (postgresDialect) schemaWords() *strings.Replacer {
	// The C collation orders text by its bytes, as SQLite does.
	return strings.NewReplacer("{key}", "BIGINT PRIMARY KEY", "{text}", `TEXT COLLATE "C"`, "{blob}", "BYTEA", "{clustered}", "")
}

func (postgresDialect) rebind(query string) string {
	var numbered strings.Builder
	for i, part := range strings.Split(query, "?") {
		if i > 0 {
			numbered.WriteString("$" + strconv.Itoa(i))
		}
		numbered.WriteString(part)
	}
	return numbered.String()
}

func (postgresDialect) in(column string, values []uint64) (string, any) {
	return column + " = ANY(?)", values
}

func (postgresDialect) inText(column string, values []string) (string, any) {
	return column + " = ANY(?)", values
}

// lookUp has an OFFSET to keep the planner from hashing the table for each page of a sync.
func (postgresDialect) lookUp(table, alias, on string) string {
	return " LEFT JOIN LATERAL (SELECT * FROM " + table + " " + alias + " WHERE " + on + " OFFSET 0) " + alias + " ON true"
}

func (postgresDialect) hasTag() string { return "jsonb_exists(l.tags::jsonb, ?)" }

func (postgresDialect) eachTag() string { return "jsonb_array_elements_text(l.tags::jsonb)" }

// logRange has a list of one, since with an equality the planner may walk the whole log in order instead.
func (postgresDialect) logRange() string {
	return "collection = ANY(string_to_array(?, '')) AND seq > ?"
}

func (postgresDialect) tableNames() string {
	return "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
}

func (postgresDialect) lockSchema(ctx context.Context, tx *sql.Tx) error {
	_, err := tx.ExecContext(ctx, "SELECT pg_advisory_xact_lock(hashtext('cairn ' || current_schema()))")
	return err
}

// lockState also frees the lock if its holder vanishes from the network, and
// makes the commit durable on a database that is set not to wait for its disk.
func (postgresDialect) lockState(ctx context.Context, tx *sql.Tx) error {
	_, err := tx.ExecContext(ctx, `SELECT set_config('idle_in_transaction_session_timeout', '30s', true),
		set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), true)
		FROM catalogue FOR UPDATE`)
	return err
}

func (postgresDialect) announce(ctx context.Context, tx *sql.Tx) error {
	_, err := tx.ExecContext(ctx, "NOTIFY cairn")
	return err
}

// watch ignores failures: polling covers for it, and reports a database that is away.
func (d postgresDialect) watch(ctx context.Context, wake func()) {
	for ctx.Err() == nil {
		d.listen(ctx, wake)
		_ = parallel.Sleep(ctx, d.pollInterval()) // the loop sees the end
	}
}

func (d postgresDialect) listen(ctx context.Context, wake func()) {
	conn, err := pgx.ConnectConfig(ctx, d.config)
	if err != nil {
		return
	}
	defer conn.PgConn().Conn().Close()
	// Saying LISTEN again after each quiet spell shows whether the connection is alive.
	for generation := d.generation.Load(); generation == d.generation.Load(); {
		spell, cancel := context.WithTimeout(ctx, probeLimit)
		if _, err = conn.Exec(spell, "LISTEN cairn"); err != nil {
			cancel()
			return
		}
		for ; err == nil; _, err = conn.WaitForNotification(spell) {
			wake()
		}
		cancel()
	}
}

func (postgresDialect) pollInterval() time.Duration { return time.Second }

func (postgresDialect) snapshot() *sql.TxOptions {
	return &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}
}

func (postgresDialect) size() string {
	return `SELECT sum(pg_total_relation_size(format('%I.%I', schemaname, tablename)))::bigint
		FROM pg_tables WHERE schemaname = current_schema()`
}

func (postgresDialect) compact(ctx context.Context, s *Store) error {
	for _, table := range append([]string{"history", "parts"}, contentTables...) {
		if _, err := s.writer.ExecContext(ctx, "VACUUM FULL "+table); err != nil {
			return err
		}
	}
	return nil
}

// damage leaves pages to PostgreSQL's own checksums, which fail the read.
func (postgresDialect) damage(*Reader) ([]string, error) { return nil, nil }

func (d postgresDialect) explain(err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	var state string
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		state = failure.Code
	}
	if state == "53100" {
		return diskFull(err)
	}
	if state == "25006" { // this is a standby, or has become one
		d.retireAll()
		return &Outage{Cause: err}
	}
	// Classes 08, 53 and 57 are a lost connection, a lack of resources and a shutdown.
	away := strings.HasPrefix(state, "08") || strings.HasPrefix(state, "53") || strings.HasPrefix(state, "57") ||
		errors.As(err, new(*pgconn.ConnectError)) || errors.As(err, new(net.Error)) || pgconn.SafeToRetry(err) ||
		errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, driver.ErrBadConn) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) ||
		errors.Is(err, context.DeadlineExceeded)
	if away {
		return &Outage{Cause: err}
	}
	return err
}

// Outage is returned while the database cannot be reached.
type Outage struct{ Cause error }

func (o *Outage) Error() string { return "cannot reach PostgreSQL: " + o.Cause.Error() }

// Unwrap gives the refusal for clients, who are not told the database's address.
func (o *Outage) Unwrap() error {
	return admin.Errorf(admin.Unavailable, "the catalogue's database cannot be reached; try again shortly")
}
