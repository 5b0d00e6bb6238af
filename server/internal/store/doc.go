// Package store keeps a catalogue in SQLite or PostgreSQL.
//
// Every write is one transaction that first locks the catalogue's state row and
// takes its sequence numbers from it. Numbers therefore become visible in
// order, and whoever has read the change log up to n has missed nothing below
// n. Photos are encoded before the transaction starts, so the lock is brief.
//
// Both databases have the same schema, in the folder migrations. Opening a catalogue applies
// the missing migrations in one transaction. A binary refuses a newer schema, and a running
// server that sees one stops writing.
//
// # The change log
//
// The log keeps only the latest entry for each landmark and reference. Servers follow it by
// LISTEN/NOTIFY and a poll each second on PostgreSQL, and by ten polls a second on SQLite.
// They prune the history, and the records of removals, that are older than --keep-history.
//
// Each commit has a random stamp, which a phone's cursor carries. A catalogue that has been
// replaced or put back lacks that stamp. Phones then sync afresh, and running servers load
// their index again.
//
// # The cost of a sync
//
// A sync reads the log of its own collections only. A first sync by tags or area finds its
// landmarks through an index, unless they and their references number over 100,000. So the
// pages that it reads hardly depend on the rest of the catalogue, which this shows:
//
//	go test ./server/internal/catalogue -v -run FirstSync
//
// An estimate counts the changes in an index and reads about 4,096 of them, so past that
// number it is approximate.
//
// # PostgreSQL's connections
//
// A connection that has waited for 2 seconds is looked up in pg_stat_activity, and closed
// unless PostgreSQL is at work on it. That replaces, within seconds, those that a firewall
// has dropped. Each connection sets its own isolation, so the database's default does not matter.
package store
