// Package trials puts real cairn processes through crashes, restarts, proxies, poor links
// and a full disk, on loopback and on Linux. Some trials start their own PostgreSQL or nginx.
// They run when CAIRN_TRIALS is "full", or "short" as in CI:
//
//	CAIRN_TRIALS=full go test -v ./server/trials -run TestKill
//
// CAIRN_TRIAL_BINARY tries another build, such as a release. Each trial demands this:
//
//   - TestKill sends kill -9 at 100 random moments of writes and reindexes. No acknowledged
//     write is lost, and a check passes each time. A kill does not show what a power cut
//     would: that rests on the database's sync to disk.
//   - TestDrain sends SIGTERM during writes, and none is cut short.
//   - TestFullDisk fills a 32 MB file system. Writes get disk_full, matching goes on, and
//     writes resume when there is room.
//   - TestReplicas has two servers, four writers and a phone. Four times, a server is killed
//     and PostgreSQL crashes. No acknowledged write is lost, and all end equal.
//   - TestPostgres has connections go silent, repeatable read as the default isolation, a
//     schema named after the role, a write that waits for a lock, and a server that dies in
//     a reindex. Requests succeed, at once or after a few seconds of unavailable.
//   - TestStandby names a standby first in the URL, then kills the primary and promotes the
//     standby. Writes reach the primary of the moment.
//   - The TestNginx trials put the shipped nginx.conf before refused uploads, and before a
//     server that is not ready or dead. Good phones connect.
//   - TestPoorLinks fetches a model, syncs and submits through TLS and nginx, at 1.5 KB/s,
//     with a cut every 100 KB, and with both. Each finishes in one call.
//   - TestDockerfile runs the Dockerfile's build line, and then serves, backs up and
//     restores with that binary in an empty root.
//   - TestBackupTakesItsSizeAndLeavesNothing kills a server during a backup. TMPDIR held one
//     copy, and is left empty.
//   - TestSuiteOnPostgres runs the server's ordinary tests on PostgreSQL.
//
// Access is tried in the ordinary tests. "go test ./server -run 'EveryRole|Hostile'" calls
// every route and message with every role, as a token and as a JWT, and with tokens that are
// missing, revoked, expired or forged. It holds the responses to the OpenAPI file, and
// passes hostile names through the API, sync and export.
package trials
