package store

import (
	"context"
	"crypto/tls"
	"database/sql/driver"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cairn/cairn/internal/cpu/parallel"
)

const (
	// suspectAfter is how long a connection may wait before PostgreSQL is asked about it.
	suspectAfter = 2 * time.Second
	probeLimit   = 5 * time.Second
)

// links finds the pooled connections that have gone silent, as after a failover
// or behind a firewall that has forgotten them. No time limit could tell those
// from a long statement, so it asks PostgreSQL, on a new connection, whether the
// other end is at work.
type links struct {
	config *pgx.ConnConfig
	open   sync.Map // of *link
	// generation rises when a connection is found dead. The older ones are not used again.
	generation atomic.Int64
	// schema is where the catalogue was found by the first connection.
	schema atomic.Pointer[string]
}

// link is a connection that knows how long it has been waiting.
type link struct {
	net.Conn
	links      *links
	generation int64
	// backend and started name its process in PostgreSQL.
	backend uint32
	started time.Time
	// calls counts the reads and writes under way, and moved is when the last began or ended.
	calls atomic.Int32
	moved atomic.Pointer[time.Time]
}

func (l *link) Read(p []byte) (int, error)  { return l.timed(l.Conn.Read, p) }
func (l *link) Write(p []byte) (int, error) { return l.timed(l.Conn.Write, p) }

func (l *link) timed(call func([]byte) (int, error), p []byte) (int, error) {
	l.moved.Store(new(time.Now()))
	l.calls.Add(1)
	n, err := call(p)
	l.moved.Store(new(time.Now()))
	l.calls.Add(-1)
	return n, err
}

func (l *link) Close() error {
	l.links.open.Delete(l)
	return l.Conn.Close()
}

// pooled returns the settings of the connections that are watched.
func (ls *links) pooled() pgx.ConnConfig {
	config := ls.config.Copy()
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := ls.config.DialFunc(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return &link{Conn: conn, links: ls, generation: ls.generation.Load()}, nil
	}
	return *config
}

func linkOf(conn *pgx.Conn) *link {
	raw := conn.PgConn().Conn()
	if secure, ok := raw.(*tls.Conn); ok {
		raw = secure.NetConn()
	}
	return raw.(*link)
}

// findSchema selects the first schema of the search path that has a catalogue,
// or else the first of all. One that is made later must not hide the catalogue.
const findSchema = `SELECT coalesce((SELECT quote_ident(name) FROM unnest(current_schemas(false)) WITH ORDINALITY path (name, place)
	ORDER BY EXISTS (SELECT 1 FROM pg_tables WHERE schemaname = name AND tablename = 'cairn_schema') DESC, place LIMIT 1), '')`

// adopt frees a new connection from the defaults of its role and database, and starts to watch it.
func (ls *links) adopt(ctx context.Context, conn *pgx.Conn) error {
	ctx, cancel := context.WithTimeout(ctx, ls.config.ConnectTimeout)
	defer cancel()
	if ls.schema.Load() == nil {
		var schema string
		if err := conn.QueryRow(ctx, findSchema).Scan(&schema); err != nil {
			return err
		}
		ls.schema.CompareAndSwap(nil, &schema)
	}
	// Under a stricter isolation, a writer that has waited for the lock would fail.
	const settle = `SELECT pid, coalesce(backend_start, now()), set_config('search_path', $1, false),
		set_config('default_transaction_isolation', 'read committed', false) FROM pg_stat_get_activity(pg_backend_pid())`
	l := linkOf(conn)
	if err := conn.QueryRow(ctx, settle, *ls.schema.Load()).Scan(&l.backend, &l.started, nil, nil); err != nil {
		return err
	}
	ls.open.Store(l, true)
	return nil
}

// reuse refuses a connection that has been retired.
func (ls *links) reuse(_ context.Context, conn *pgx.Conn) error {
	if ls.retired(conn) {
		return driver.ErrBadConn
	}
	return nil
}

func (ls *links) retired(conn *pgx.Conn) bool { return linkOf(conn).generation != ls.generation.Load() }

func (ls *links) retireAll() { ls.generation.Add(1) }

// watch closes dead connections, which fails the calls that wait on them, until ctx ends.
func (ls *links) watch(ctx context.Context) {
	// A reply may be on its way, so it takes two looks with nothing moved between.
	var doubted map[*link]*time.Time
	for {
		if parallel.Sleep(ctx, suspectAfter/4) != nil {
			return
		}
		silent := ls.waiting()
		unreachable := ls.dropWorking(ctx, silent)
		var dead []*link
		for l, since := range silent {
			if l.moved.Load() == since && (unreachable || doubted[l] == since) {
				ls.retireAll()
				l.Close()
				dead = append(dead, l)
			}
		}
		if len(dead) > 0 && !unreachable {
			ls.endBackends(ctx, dead)
		}
		doubted = silent
	}
}

// waiting returns the connections that have waited long, and since when.
func (ls *links) waiting() map[*link]*time.Time {
	found := map[*link]*time.Time{}
	for key := range ls.open.Range {
		l := key.(*link)
		if l.calls.Load() == 0 {
			continue
		}
		if since := l.moved.Load(); time.Since(*since) > suspectAfter {
			found[l] = since
		}
	}
	return found
}

// dropWorking deletes the connections whose other end is computing, or waiting for a lock.
func (ls *links) dropWorking(ctx context.Context, suspects map[*link]*time.Time) (unreachable bool) {
	if len(suspects) == 0 {
		return false
	}
	working, err := ls.working(ctx)
	if errors.As(err, new(*pgconn.PgError)) { // it is there but will not say, as when it has too many clients
		clear(suspects)
	}
	for l := range suspects {
		if working[l.backend] {
			delete(suspects, l)
		}
	}
	return err != nil
}

func (ls *links) working(ctx context.Context) (map[uint32]bool, error) {
	found := map[uint32]bool{}
	return found, ls.probe(ctx, func(ctx context.Context, conn *pgx.Conn) error {
		rows, _ := conn.Query(ctx, "SELECT pid FROM pg_stat_activity WHERE wait_event_type IS DISTINCT FROM 'Client'") // rows carries the error
		var backend uint32
		_, err := pgx.ForEachRow(rows, []any{&backend}, func() error {
			found[backend] = true
			return nil
		})
		return err
	})
}

// endBackends ends the other ends of dead connections, since one may hold the
// writers' lock. If that fails, the lock's own time limit frees it.
func (ls *links) endBackends(ctx context.Context, dead []*link) {
	_ = ls.probe(ctx, func(ctx context.Context, conn *pgx.Conn) (err error) {
		for _, l := range dead {
			_, err = conn.Exec(ctx, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE pid = $1 AND backend_start = $2", l.backend, l.started)
		}
		return err
	})
}

// probe calls ask with a connection of its own.
func (ls *links) probe(ctx context.Context, ask func(context.Context, *pgx.Conn) error) error {
	connecting, cancel := context.WithTimeout(ctx, ls.config.ConnectTimeout*time.Duration(hostCount(ls.config)))
	defer cancel()
	conn, err := pgx.ConnectConfig(connecting, ls.config)
	if err != nil {
		return err
	}
	asking, cancel := context.WithTimeout(ctx, probeLimit)
	defer cancel()
	defer conn.Close(asking)
	return ask(asking, conn)
}

// hostCount counts the servers in a URL. Each may be listed twice, with TLS and without.
func hostCount(config *pgx.ConnConfig) int {
	hosts := map[pgconn.FallbackConfig]bool{{Host: config.Host, Port: config.Port}: true}
	for _, other := range config.Fallbacks {
		hosts[pgconn.FallbackConfig{Host: other.Host, Port: other.Port}] = true
	}
	return len(hosts)
}
