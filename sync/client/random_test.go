package client

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/pack"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server"
)

const (
	scenes = 4
	// victimVariable makes the test binary a syncing client, for the test to kill.
	victimVariable = "CAIRN_TEST_VICTIM"
)

var centre = photo.Position{Latitude: 59.33, Longitude: 18.07}

var scopes = []pack.Scope{
	{Filter: sdk.Filter{Tags: []string{"old"}}},
	{Filter: sdk.Filter{Collections: []string{"north"}}},
	{Filter: sdk.Filter{Near: &centre, Radius: 5000}, NoSketches: true},
	{},
}

func TestMain(m *testing.M) {
	if os.Getenv(victimVariable) == "" {
		os.Exit(m.Run())
	}
	c, p := must(New(os.Args[1], Options{})), must(pack.Open(os.Args[2], pack.Options{}))
	scope := scopes[must(strconv.Atoi(os.Args[3]))]
	must(c.Sync(context.Background(), p, SyncOptions{Scope: &scope, PageSize: 1, Progress: func(Progress) { fmt.Println() }}))
}

// TestRandomHistories mixes a curator's edits, restores, replacements and new
// models with syncs that finish, lose their connection or are killed. After
// each sync the pack must be the catalogue, or else exactly what it was before.
// CAIRN_SEEDS=200 runs more.
func TestRandomHistories(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	seeds, steps := 3, 60
	if more, err := strconv.Atoi(os.Getenv("CAIRN_SEEDS")); err == nil {
		seeds = more
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w := &world{t: t, random: rand.New(rand.NewPCG(uint64(seed), 0)), scope: seed % len(scopes), path: filepath.Join(t.TempDir(), "phone.pack")}
			w.start(filepath.Join(t.TempDir(), "catalogue.db"))
			for range steps {
				w.step()
			}
			w.sync(0)
			w.requireSameAnswers()
		})
	}
}

type world struct {
	t      *testing.T
	random *rand.Rand
	server *testserver.Server
	// backup is one made by the admin API, and copied the files of a stopped server.
	backup []byte
	copied string
	scope  int
	path   string
	// held is the pack's contents after the last sync.
	held contents
}

// contents gives each reference's landmark, as JSON.
type contents map[uint64]string

func (w *world) start(db string) {
	if w.server != nil {
		w.server.Stop()
	}
	w.server = testserver.Start(w.t, server.Config{DB: db, Open: true})
}

func (w *world) step() {
	switch roll := w.random.IntN(100); {
	case roll < 62:
		// An edit may name what is not there.
		if err := w.edit(); err != nil && admin.CodeOf(err) != admin.NotFound && admin.CodeOf(err) != admin.Conflict {
			w.t.Fatal(err)
		}
	case roll < 70:
		w.sync(0)
	case roll < 80:
		w.sync(1 + w.random.IntN(80_000))
	case roll < 88:
		w.syncAndKill()
	case roll < 90:
		w.scope = w.random.IntN(len(scopes))
	default:
		w.upheaval()
	}
}

func (w *world) edit() (err error) {
	ctx, curator, random := w.t.Context(), w.server.Admin, w.random
	id, collection := fmt.Sprint("l", random.IntN(5)), []string{"north", "south"}[random.IntN(2)]
	tags := [][]string{{}, {"old"}, {"old", "tall"}}[random.IntN(3)]
	position := &photo.Position{Latitude: centre.Latitude + 0.1*float64(random.IntN(2)), Longitude: centre.Longitude}
	var reference uint64
	if all := must(curator.References(ctx, admin.ReferenceQuery{})).Items; len(all) > 0 {
		reference = all[random.IntN(len(all))].ID
	}
	switch roll := random.IntN(12); {
	case roll < 5 || reference == 0:
		_, err = curator.AddReference(ctx, admin.Details{ID: id, Collection: collection, Tags: tags}, "scene.jpg", bytes.NewReader(testserver.Scene(random.IntN(scenes))))
	case roll == 5:
		err = curator.RemoveReference(ctx, reference)
	case roll == 6:
		_, err = curator.EditReference(ctx, reference, admin.ReferenceEdit{Landmark: &id})
	case roll == 7:
		err = curator.RemoveLandmark(ctx, id)
	case roll == 8:
		_, err = curator.EditLandmark(ctx, id, admin.LandmarkEdit{Name: new(fmt.Sprint(random.Int())), Metadata: fmt.Append(nil, random.Int())})
	case roll == 9:
		_, err = curator.EditLandmark(ctx, id, admin.LandmarkEdit{Tags: &tags})
	case roll == 10:
		_, err = curator.EditLandmark(ctx, id, admin.LandmarkEdit{Collection: &collection})
	default:
		_, err = curator.EditLandmark(ctx, id, admin.LandmarkEdit{Position: position})
	}
	return err
}

// upheaval does something that no list of changes describes.
func (w *world) upheaval() {
	ctx, curator := w.t.Context(), w.server.Admin
	switch roll := w.random.IntN(8); {
	case roll == 0:
		w.t.Log("another catalogue")
		w.start(filepath.Join(w.t.TempDir(), "catalogue.db"))
	case roll == 1:
		w.t.Log("another model")
		must(curator.Reindex(ctx, testserver.Model(w.t, w.random.IntN(3)).Bytes(), func(admin.Reindexing) {}))
	case roll < 4 && w.backup == nil:
		var backup bytes.Buffer
		check(w.t, curator.Backup(ctx, &backup))
		w.backup = backup.Bytes()
	case roll < 4:
		w.t.Log("a restore")
		must(curator.Restore(ctx, bytes.NewReader(w.backup)))
		w.backup = nil
	case w.copied == "":
		w.server.Stop()
		w.copied = w.t.TempDir()
		check(w.t, os.CopyFS(w.copied, os.DirFS(filepath.Dir(w.server.DB))))
		w.start(w.server.DB)
	default:
		w.t.Log("a restore behind the server's back")
		w.start(filepath.Join(w.copied, "catalogue.db"))
		w.copied = ""
	}
}

// sync loses its connection after cutAfter bytes, unless that is 0. If it is to
// finish, the curator goes on editing between its first pages.
func (w *world) sync(cutAfter int) {
	line := new(link)
	line.cutAfter(cutAfter)
	c, p := newClient(w.t, w.server.URL, Options{Dial: line.dial}), w.open()
	defer c.Close()
	defer p.Close()
	options := SyncOptions{Scope: &scopes[w.scope], PageSize: 1 + w.random.IntN(40_000), Models: []*sdk.Model{testserver.Model(w.t, 0)}}
	options.Progress = func(now Progress) {
		if now.References < now.TotalReferences && w.random.IntN(3) == 0 {
			_ = w.edit() // step checks for unexpected errors
		}
	}
	done, err := c.Sync(w.t.Context(), p, options)
	w.t.Logf("sync of scope %d: %+v, %v", w.scope, done, err)
	switch {
	case err == nil:
		w.require(p, w.catalogue())
	case cutAfter > 0 && errors.Is(err, ErrUnreachable):
		w.require(p, w.held)
	default:
		w.t.Fatal(err)
	}
}

// syncAndKill kills a real process at some moment of its sync.
func (w *world) syncAndKill() {
	victim := exec.CommandContext(w.t.Context(), os.Args[0], w.server.URL, w.path, strconv.Itoa(w.scope))
	victim.Env, victim.Stderr = append(os.Environ(), victimVariable+"=1"), os.Stderr
	pages := bufio.NewScanner(must(victim.StdoutPipe()))
	check(w.t, victim.Start())
	for range 1 + w.random.IntN(4) {
		pages.Scan()
	}
	time.Sleep(time.Duration(w.random.IntN(4000)) * time.Microsecond)
	_ = victim.Process.Kill() // it may have finished
	err := victim.Wait()
	if w.t.Logf("a killed sync of scope %d: %v", w.scope, err); victim.ProcessState.ExitCode() == 2 {
		w.t.Fatal("the sync failed by itself")
	}
	p := w.open()
	defer p.Close()
	if err == nil || !maps.Equal(w.read(p), w.held) {
		w.require(p, w.catalogue())
	}
}

func (w *world) open() *pack.Pack {
	p, err := pack.Open(w.path, pack.Options{})
	check(w.t, err)
	return p
}

func (w *world) require(p *pack.Pack, want contents) {
	w.t.Helper()
	if w.held = w.read(p); !maps.Equal(w.held, want) {
		w.t.Fatalf("the pack holds\n%v, want\n%v", w.held, want)
	}
}

func (w *world) read(p *pack.Pack) contents {
	held := contents{}
	err := p.Each(w.t.Context(), func(l sdk.Landmark, r pack.Reference) error {
		held[r.ID] = string(must(json.Marshal(l)))
		return nil
	})
	if !errors.Is(err, pack.ErrEmpty) {
		check(w.t, err)
	}
	return held
}

// catalogue asks the admin API, which shares no code with sync, what is in the scope.
func (w *world) catalogue() contents {
	all := contents{}
	for _, r := range must(w.server.Admin.References(w.t.Context(), admin.ReferenceQuery{})).Items {
		d := must(w.server.Admin.Landmark(w.t.Context(), r.Landmark))
		l := sdk.Landmark{ID: d.ID, Name: d.Name, Collection: d.Collection, Position: d.Position, Tags: d.Tags, Metadata: d.Metadata}
		if scopes[w.scope].Admits(l) {
			all[r.ID] = string(must(json.Marshal(l)))
		}
	}
	return all
}

func (w *world) requireSameAnswers() {
	c, p, scope := newClient(w.t, w.server.URL, Options{}), w.open(), scopes[w.scope]
	defer p.Close()
	for seed := range scenes {
		for _, mode := range []sdk.Mode{sdk.ModeCode, sdk.ModeVerified} {
			if scope.NoSketches && mode == sdk.ModeVerified {
				continue
			}
			q := describe(w.t, p.Model(), seed, sdk.Options{Mode: mode, SearchOptions: sdk.SearchOptions{Verify: sdk.MaxTop}})
			offline := summarise(must(p.Searcher(p.Model()).Search(w.t.Context(), q)))
			q.Filter = scope.Filter
			if online := summarise(must(c.Searcher(p.Model()).Search(w.t.Context(), q))); !slices.Equal(offline, online) {
				w.t.Errorf("scene %d in %v mode: the pack answers\n%v, and the server\n%v", seed, mode, offline, online)
			}
		}
	}
}

// summarise sorts the matches, because landmarks that share a scene tie.
func summarise(r *sdk.Result) (lines []string) {
	for _, m := range r.Matches {
		lines = append(lines, fmt.Sprintf("%.4f %s %t %d", m.Score, m.Landmark.ID, m.Recognized, m.Inliers))
	}
	slices.Sort(lines)
	return lines
}
