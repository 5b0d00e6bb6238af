//go:build linux

package trials

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/testkit/testdb"
	"github.com/cairn/cairn/internal/testkit/testphotos"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/sync/client"
)

// TestALargeIndex asks about the field's photos among 20,000 references, at the default options: of two
// servers with two OpenSearch nodes, and of one with the embedded index. It prints the figures of docs/scaling.md.
func TestALargeIndex(t *testing.T) {
	engines(t)
	small, large := fieldCatalogues(t)
	nodes, postgres := startOpenSearch(t), newCluster(t)

	tenth := newSite(t, nodes, postgres, "small", small)
	for _, set := range fieldSets {
		fmt.Printf("%s on OpenSearch: %v\n", set, tenth.ask(tenth.servers, fieldPhotos(t, set, "queries"), false))
	}
	before := tenth.footprint()
	tenth.stop()

	all := newSite(t, nodes, postgres, "large", large)
	embedded, folder := all.serve()
	patiently(t, "the embedded index is whole", func() bool {
		return all.ask([]*process{embedded}, fieldPhotos(t, "tilted", "queries")[:1], true).partial == 0
	})
	var leftOut, strangers []fieldPhoto
	for _, set := range fieldSets {
		queries := fieldPhotos(t, set, "queries")
		all.compare(set, embedded, queries, false)
		leftOut = append(leftOut, queries...)
	}
	const slack = 16 << 20 // for the vocabulary, which has a greatest size, and the garbage collector's timing
	if grown := all.footprint() - before; grown > slack+100*int64(all.references-tenth.references) {
		t.Errorf("a server's memory grew by %d bytes, which is more than the codes", grown)
	}
	fmt.Printf("The embedded index has %.1f KB a reference\n", float64(bytesUnder(folder))/1e3/float64(all.references))

	for _, path := range must(eval.Photos(testphotos.Path(t, "stockholm"))) {
		strangers = append(strangers, fieldPhoto{path: path})
	}
	all.compare("left out", embedded, leftOut, true)
	all.compare("strangers", embedded, strangers, false)
}

// site is a catalogue in PostgreSQL, with two servers that keep its index in OpenSearch.
type site struct {
	t          *testing.T
	nodes      [2]*daemon
	postgres   *cluster
	db, index  string
	references int
	model      *sdk.Model
	servers    []*process
	// folders has, for each server, the only place where it would write.
	folders []string
}

// newSite restores a catalogue, and has a server build its index. Two new ones then
// take its place, so that their memory is that of serving.
func newSite(t *testing.T, nodes [2]*daemon, postgres *cluster, name, backup string) *site {
	s := &site{t: t, nodes: nodes, postgres: postgres, db: strings.Replace(postgres.url, "/postgres?", "/"+name+"?", 1)}
	testdb.Exec(t, postgres.url, "CREATE DATABASE "+name)
	cairn(t, "restore", backup, "--db", s.db, "--yes")
	testdb.Exec(t, s.db, "VACUUM ANALYZE") // or PostgreSQL does it during the measurement
	token, urls := adminToken(t, s.db), nodes[0].url+","+nodes[1].url+"?name="+name
	indexed := func(p *process) {
		patiently(t, "the index is whole", func() bool {
			status := must(p.admin(token).Index(t.Context()))
			s.index = status.Name
			return status.Name != "" && status.Lag == 0
		})
	}
	start := processorTime(s.engine()...)
	builder, _ := s.serve("--index", urls)
	indexed(builder)
	green(t, nodes)
	patiently(t, "the merges have ended", func() bool { return s.stats().Total.Merges.Current == 0 })
	stats := must(builder.admin(token).Stats(t.Context()))
	phone := must(client.New(builder.url, client.Options{}))
	defer phone.Close()
	s.references, s.model = stats.References, must(phone.Model(t.Context()))
	fmt.Printf("\n%d references of model %s. The index took %.0f s of processor time and at most %d MB in a server, and %.0f s in the two nodes\n",
		s.references, s.model.ID(), processorTime(builder.Cmd).Seconds(), builder.memory("VmHWM")/1e6, (processorTime(s.engine()...) - start).Seconds())
	builder.kill()
	for range 2 {
		p, folder := s.serve("--index", urls)
		indexed(p)
		s.servers, s.folders = append(s.servers, p), append(s.folders, folder)
	}
	return s
}

func (s *site) serve(flags ...string) (p *process, folder string) {
	cmd := command(binary, slices.Concat([]string{"serve", "--db", s.db}, serveFlags, flags)...)
	cmd.Dir = s.t.TempDir()
	cmd.Env = []string{"HOME=" + cmd.Dir, "TMPDIR=" + cmd.Dir}
	return start(s.t, cmd), cmd.Dir
}

func (s *site) stop() {
	for _, p := range s.servers {
		p.kill()
	}
}

func (s *site) engine() []*exec.Cmd { return []*exec.Cmd{s.nodes[0].process, s.nodes[1].process} }

type indexStats struct {
	Primaries, Total struct {
		Merges   struct{ Current int }
		Segments struct{ Count int }
		Store    struct {
			Bytes int64 `json:"size_in_bytes"`
		}
	}
}

func (s *site) stats() indexStats {
	var answer struct {
		All indexStats `json:"_all"`
	}
	if !s.nodes[0].ask(http.MethodGet, "/"+s.index+"/_stats", "", &answer) {
		s.t.Fatal("OpenSearch gives no statistics")
	}
	return answer.All
}

// footprint prints what the servers and the engine hold, and returns a server's mean resident memory.
func (s *site) footprint() (resident int64) {
	var written int64
	for i, p := range s.servers {
		resident, written = resident+p.memory("VmRSS")/int64(len(s.servers)), written+bytesUnder(s.folders[i])
	}
	s.nodes[0].ask(http.MethodPost, "/"+s.index+"/_flush", "", nil) // until then, merged segments stay on the disk
	one := s.stats().Primaries
	fmt.Printf("A server has %d MB resident, and %d bytes of files. A copy of the index has %.1f KB a reference, in %d segments\n",
		resident/1e6, written, float64(one.Store.Bytes)/1e3/float64(s.references), one.Segments.Count)
	db := testdb.Open(s.t, s.db)
	defer db.Close()
	var stored float64
	check(s.t, db.QueryRow("SELECT pg_database_size(current_database()) - pg_total_relation_size('photos')").Scan(&stored))
	fmt.Printf("The database has %.1f KB a reference besides its photos\n", stored/1e3/float64(s.references))
	if written > 0 {
		s.t.Error("a server with --index has written files")
	}
	return resident
}

// compare holds OpenSearch to the embedded index's answers. With leftOut, no photo's landmark may be found.
func (s *site) compare(name string, embedded *process, photos []fieldPhoto, leftOut bool) {
	inside, outside := s.ask([]*process{embedded}, photos, leftOut), s.ask(s.servers, photos, leftOut)
	fmt.Printf("%s, %d photos; the machine's load is %.4s\n  embedded    %v\n  OpenSearch  %v\n", name, len(photos), must(os.ReadFile("/proc/loadavg")), inside, outside)
	if inside.partial > 0 {
		s.t.Errorf("%s: the embedded index was not whole, so it is no measure", name)
	}
	if inside.right-outside.right > 5*len(photos)/100 {
		s.t.Errorf("%s: OpenSearch is more than 5 points behind", name)
	}
	if len(outside.wrong)-len(inside.wrong) > len(photos)/100 {
		s.t.Errorf("%s: OpenSearch gives over 1 point more of wrong names", name)
	}
}

// outcome is how some photos fared.
type outcome struct {
	photos, right, partial int
	wrong                  []string
	// waits has the time that each photo spent on its searches, by the clock.
	waits []time.Duration
	// server, database and engine are processor times.
	server, database, engine time.Duration
}

func (o outcome) String() string {
	slices.Sort(o.waits)
	each := func(d time.Duration) int64 { return d.Milliseconds() / int64(o.photos) }
	return fmt.Sprintf("%d right, %d wrong, %d partial; a photo waits %d ms (median), %d ms (95%%), and costs %d + %d + %d ms (server, database, engine) %s",
		o.right, len(o.wrong), o.partial, o.waits[o.photos/2].Milliseconds(), o.waits[o.photos*95/100].Milliseconds(),
		each(o.server), each(o.database), each(o.engine), strings.Join(o.wrong, "; "))
}

// timedSearcher adds up the time of its searches.
type timedSearcher struct {
	sdk.Searcher
	total time.Duration
}

func (s *timedSearcher) Search(ctx context.Context, q sdk.Query) (*sdk.Result, error) {
	start := time.Now()
	result, err := s.Searcher.Search(ctx, q)
	s.total += time.Since(start)
	return result, err
}

// ask sends the photos one at a time, to each server in turn.
func (s *site) ask(servers []*process, photos []fieldPhoto, leftOut bool) outcome {
	var phones []*client.Client
	var processes []*exec.Cmd
	for _, p := range servers {
		phone := must(client.New(p.url, client.Options{}))
		defer phone.Close()
		phones, processes = append(phones, phone), append(processes, p.Cmd)
	}
	o := outcome{photos: len(photos), server: -processorTime(processes...), database: -processorTime(s.postgres.process), engine: -processorTime(s.engine()...)}
	encoder := sdk.NewEncoder(s.model, sdk.EncoderOptions{})
	for i, p := range photos {
		var options sdk.Options
		if leftOut {
			options.Filter.Collections = collectionsBut(p.collection)
		}
		searcher := &timedSearcher{Searcher: phones[i%len(phones)].Searcher(s.model)}
		decoded := must(photo.Decode(must(os.ReadFile(p.path)), s.model.WorkingSize()))
		result := must(sdk.Recognize(s.t.Context(), encoder, searcher, decoded, options))
		o.waits = append(o.waits, searcher.total)
		if result.Partial {
			o.partial++
		}
		switch {
		case !result.Recognized:
		case result.Matches[0].Landmark.ID == p.landmark:
			o.right++
		default:
			o.wrong = append(o.wrong, fmt.Sprintf("%s as %s at %.2f", cmp.Or(p.landmark, filepath.Base(filepath.Dir(p.path))), result.Matches[0].Landmark.ID, result.Matches[0].Score))
		}
	}
	o.server += processorTime(processes...)
	o.database += processorTime(s.postgres.process)
	o.engine += processorTime(s.engine()...)
	return o
}
