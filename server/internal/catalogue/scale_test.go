package catalogue

import (
	"database/sql"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testdb"
	"github.com/cairn/cairn/models"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server/internal/store"
	"github.com/cairn/cairn/sync/wire"
)

// These benchmarks use the default model on SQLite. Their catalogues are made by
// SQL, with random codes: every reference has a landmark of its own, with a
// position and a tag, which is the worst case for memory.

// synthetic returns a catalogue of n codes. With a description, it has all else
// too, but for photos: random signatures of that size, and that sketch.
func synthetic(b testing.TB, n int, d *sdk.Description) string {
	path, m := filepath.Join(b.TempDir(), "catalogue.db"), models.Default()
	check(b, must(store.Open(b.Context(), path, func() store.Model { return store.ModelOf(m) })).Close())
	db := testdb.Open(b, path)
	defer db.Close()
	db.SetMaxOpenConns(1)
	must(db.Exec("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF"))
	fill := func(table, columns string, args ...any) {
		must(db.Exec(fmt.Sprintf(`WITH RECURSIVE numbers (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM numbers WHERE i < %d)
			INSERT INTO %s SELECT %s FROM (SELECT i, printf('landmark-%%08d', i) AS id FROM numbers)`, n, table, columns), args...))
	}
	const position = "010000000000804d400000000000003240" // 59 north, 18 east
	fill("codes", "1, i, randomblob(?), unhex('"+position+"' || hex(id) || '00' || hex('default') || '00' || hex('tag'))", m.CodeSize())
	if d != nil {
		fill("landmarks", `id, 'default', id, 59, 18, '["tag"]', id, 1, 1, ''`)
		fill("tags", "id, 'tag'")
		fill("refs (id, landmark, digest, name, width, height, rating, reason, created)", "i, id, randomblob(32), '', 1024, 768, 100, '', 1")
		fill("signatures", "1, i, randomblob(?)", len(d.Signature))
		fill("sketches", "1, i, 0, ?", d.Sketch)
		fill("changes", "2 * i, 'default', id, 0")
		fill("changes", "2 * i + 1, 'default', id, i")
		must(db.Exec(fmt.Sprintf(`INSERT INTO collections VALUES ('default', '', 'default');
			UPDATE catalogue SET head = 2 * %[1]d + 1, last_reference = %[1]d; INSERT INTO history SELECT head, stamp, 0 FROM catalogue`, n)))
	}
	return path
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // empties the pools
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// fastest returns the least time of a few runs, in seconds.
func fastest(runs int, run func()) float64 {
	least := math.Inf(1)
	for range runs {
		start := time.Now()
		run()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}

// startAndStop is all that a server does before it is ready.
func startAndStop(b *testing.B, path string) {
	c, closeAll := open(b, path)
	check(b, c.Start())
	closeAll()
}

// indexBytes is the heap that loading the index adds, beyond the model.
func indexBytes(b *testing.B, c *Catalogue) float64 {
	must(c.Model(b.Context(), ""))
	before := liveHeap()
	check(b, c.Start())
	return liveHeap() - before
}

// BenchmarkStart sets a start with a million references beside the fastest plain read of their codes.
func BenchmarkStart(b *testing.B) {
	const n = 1_000_000
	path := synthetic(b, n, nil)
	readCodes := func() {
		db := testdb.Open(b, path)
		defer db.Close()
		rows := must(db.Query("SELECT code FROM codes"))
		defer rows.Close()
		for code := new(sql.RawBytes); rows.Next(); {
			check(b, rows.Scan(code))
		}
		check(b, rows.Err())
	}
	read, start := math.Inf(1), math.Inf(1)
	for b.Loop() {
		for range 3 {
			read = min(read, fastest(1, readCodes))
			start = min(start, fastest(1, func() { startAndStop(b, path) }))
		}
	}
	c, _ := open(b, path)
	b.ReportMetric(indexBytes(b, c)/n-float64(models.Default().CodeSize()), "bytes-beyond-code/reference")
	b.ReportMetric(read, "s/read")
	b.ReportMetric(start, "s/start")
	b.ReportMetric(start/read, "start/read")
	b.ReportMetric(0, "ns/op")
}

func photoOf(seed, view int) *photo.Photo {
	luma := scene.View(seed, view)
	return &photo.Photo{Luma: luma, Width: luma.Rect.Dx(), Height: luma.Rect.Dy()}
}

// BenchmarkTenTimes measures each task at two sizes, and logs the ratios.
func BenchmarkTenTimes(b *testing.B) {
	const small, large = 10_000, 100_000
	filler, _, err := sdk.NewEncoder(models.Default(), sdk.EncoderOptions{}).DescribeReference(b.Context(), photoOf(99, 0))
	check(b, err)
	for b.Loop() {
		few, many := measure(b, synthetic(b, small, &filler)), measure(b, synthetic(b, large, &filler))
		b.Logf("%-28s %9d %9d  ratio", "references", small, large)
		for i, f := range few {
			b.Logf("%-28s %9.3f %9.3f  %5.1f", f.name, f.value, many[i].value, many[i].value/f.value)
		}
	}
	b.ReportMetric(0, "ns/op")
}

type figure struct {
	name  string
	value float64
}

func measure(b *testing.B, path string) []figure {
	ctx, m := b.Context(), models.Default()
	start := fastest(3, func() { startAndStop(b, path) })
	c, closeAll := open(b, path)
	defer closeAll()
	memory := indexBytes(b, c)
	sync := fastest(1, func() {
		for page := (&wire.SyncPage{More: true}); page.More; {
			page = must(c.Sync(ctx, admin.Grant{}, &wire.SyncRequest{Cursor: page.Cursor}))
			must(wire.Encode(1, page))
		}
	})
	var files [][]byte
	for seed := range 10 {
		files = append(files, photo.Marshal(photoOf(seed, 0)))
	}
	add := fastest(len(files), func() {
		must(c.Add(ctx, admin.Grant{}, admin.Details{ID: fmt.Sprint(len(files))}, "", files[0], admin.AddOptions{}))
		files = files[1:]
	})
	search := func(mode sdk.Mode) float64 {
		query := must(sdk.NewEncoder(m, sdk.EncoderOptions{}).DescribeQuery(ctx, photoOf(1, 1), sdk.Options{Mode: mode}))
		return fastest(20, func() { must(c.Search(ctx, admin.Grant{}, m.ID(), query)) })
	}
	return []figure{
		{"start, ms", 1e3 * start},
		{"index, MB", memory / 1e6},
		{"sync of everything, s", sync},
		{"add of one photo, ms", 1e3 * add},
		{"search by code, ms", 1e3 * search(sdk.ModeCode)},
		{"verified search, ms", 1e3 * search(sdk.ModeVerified)},
	}
}
