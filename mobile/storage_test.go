package mobile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/golden"
	"github.com/cairn/cairn/internal/testkit/testserver"
)

func TestOwnReferencesOutliveSyncsModelsAndRestarts(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	s, next := city(t), testserver.Model(t, 1)
	config := testConfig(t, s.URL)
	r := open(t, config, nil)
	home := must(r.AddPhoto(&Landmark{ID: "home", Metadata: `{"note":"<3"}`}, testserver.Scene(1), nil))
	shed := must(r.AddPhoto(NewLandmark("shed", ""), testserver.Scene(2), nil))
	requireAnswer(t, r, 2, PolicyOfflineOnly, "own shed")
	must(r.Sync(nil, nil))
	check(t, r.RemoveReference(shed.ID))
	requireAnswer(t, r, 2, PolicyOfflineOnly, "pack")

	must(s.Admin.Reindex(t.Context(), next.Bytes(), func(admin.Reindexing) {}))
	requireAnswer(t, r, 0, PolicyOnlineOnly, "server hall") // with the new model, while the pack has the old
	requireAnswer(t, r, 1, "", "own home")
	if size := must(r.EstimateSync(nil)); size.TotalBytes > 20_000 {
		t.Errorf("the model would be fetched twice: %+v", size)
	}
	must(r.Sync(nil, nil))
	r.Close()
	s.Stop()

	r = open(t, config, nil)
	if status := must(r.Status()); status.Model != next.ID() || status.References != 1 || status.OwnReferences != 1 || status.SyncedMillis == 0 {
		t.Errorf("the status is %+v", status)
	}
	requireAnswer(t, r, 0, "", "pack hall")
	if best := requireAnswer(t, r, 1, "", "own home").Get(0); best.Reference != home.ID || best.Landmark.Metadata != home.Landmark.Metadata {
		t.Errorf("the own match is %+v of %+v", best, best.Landmark)
	}
	if again := must(r.AddPhoto(NewLandmark("shed", ""), testserver.Scene(2), nil)); again.ID == shed.ID {
		t.Error("an id was used twice")
	}
}

func TestOutboxDeliversExactlyOnce(t *testing.T) {
	t.Parallel()
	s, heard := city(t), new(recorder)
	radio := newRadio(t, s)
	config := testConfig(t, radio.url)
	config.Token = s.Token(admin.RoleApp)
	submissions := func() []admin.Submission {
		return must(s.Admin.Submissions(t.Context(), admin.SubmissionQuery{})).Items
	}

	r := open(t, config, heard)
	id := must(r.AddPhoto(NewLandmark("home", "Home"), testserver.Scene(1), nil)).ID
	check(t, r.Submit(id))
	heard.await(t, ErrorForbidden)

	radio.condition.Store(lostReceipt)
	config.Token = s.Token(admin.RoleContributor)
	r.SetToken(config.Token)
	heard.await(t, ErrorUnreachable)
	if len(submissions()) != 1 || must(r.Status()).PendingSubmissions != 1 {
		t.Fatalf("after a lost receipt the server has %v, and the phone %+v", submissions(), must(r.Status()))
	}
	r.Close()

	radio.condition.Store(working)
	r = open(t, config, heard)
	heard.await(t, "submitted")
	check(t, r.Submit(id))
	if got := submissions(); len(got) != 1 || got[0].Landmark.Name != "Home" || must(r.Status()).PendingSubmissions != 0 {
		t.Errorf("the server has %+v", got)
	}

	check(t, r.Submit(must(r.AddPhoto(NewLandmark("shed", strings.Repeat("long", admin.MaxName)), testserver.Scene(2), nil)).ID))
	heard.await(t, ErrorInvalid)
	if list := must(r.OwnReferences()); list.Get(0).Submission != SubmissionDelivered || list.Get(1).Submission != SubmissionRefused {
		t.Errorf("the references are %+v and %+v", list.Get(0), list.Get(1))
	}
}

// closer closes its recognizer from inside a callback.
type closer struct {
	recorder
	recognizer chan *Recognizer
}

func (c *closer) OnSync(*Progress) error {
	(<-c.recognizer).Close()
	return c.note("closed")
}

func TestKeepSyncedFollowsTheServerUnlessPaused(t *testing.T) {
	s, heard := city(t), new(recorder)
	config := testConfig(t, s.URL)
	config.KeepSynced, config.Policy = true, PolicyOfflineOnly
	r := open(t, config, heard)
	heard.await(t, "synced")
	s.Add(admin.Details{ID: "mill"}, 1)
	eventually(t, "the mill arrives", func() bool { return must(r.Status()).References == 2 })

	r.Pause()
	check(t, s.Admin.RemoveLandmark(t.Context(), "hall"))
	requireAnswer(t, r, 0, "", "pack hall")
	r.Resume()
	eventually(t, "the hall goes", func() bool { return must(r.Status()).References == 1 })
	requireAnswer(t, r, 0, "", "pack")
	r.Close()

	c := &closer{recognizer: make(chan *Recognizer, 1)}
	c.recognizer <- open(t, config, c)
	c.await(t, "closed")
}

func TestDamageCostsNeitherTheOtherFileNorTheBundle(t *testing.T) {
	skipIfShort(t)
	s, heard := city(t), new(recorder)
	config := testConfig(t, s.URL)
	config.Policy = PolicyOfflineOnly
	packFile, ownFile := filepath.Join(config.Directory, "catalogue.pack"), filepath.Join(config.Directory, "own.db")
	r := open(t, config, nil)
	must(r.Sync(nil, nil))
	must(r.AddPhoto(NewLandmark("home", ""), testserver.Scene(1), nil))
	reopenAfter := func(damage func() error) {
		r.Close()
		check(t, damage())
		r = open(t, config, heard)
	}
	bundle := filepath.Join(t.TempDir(), "bundled.pack")
	check(t, os.WriteFile(bundle, must(os.ReadFile(packFile)), 0o444))

	reopenAfter(func() error { return os.Truncate(packFile, 20_000) })
	heard.await(t, ErrorDamaged)
	requireAnswer(t, r, 1, "", "own home damaged")
	requireCode(t, errorOf(r.MatchPhoto(query(0), nil, nil)), ErrorDamaged)
	requireAnswer(t, r, 0, PolicyOfflineFirst, "server hall")
	must(r.Sync(nil, nil))
	requireAnswer(t, r, 0, "", "pack hall")

	config.BundledPack = bundle
	reopenAfter(func() error { return os.WriteFile(packFile, make([]byte, 20_000), 0o666) })
	heard.await(t, ErrorDamaged)
	requireAnswer(t, r, 0, "", "pack hall")
	if done := must(r.Sync(nil, nil)); done.Afresh || done.References != 0 {
		t.Errorf("sync did not carry on from the bundled pack: %+v", done)
	}

	reopenAfter(func() error { return os.Truncate(bundle, 20_000) })
	heard.await(t, ErrorDamaged)
	requireAnswer(t, r, 0, "", "pack hall")
	requireAnswer(t, r, 1, "", "own home")

	reopenAfter(func() error { return os.Truncate(ownFile, 20_000) })
	requireAnswer(t, r, 0, "", "pack hall damaged")
	requireCode(t, errorOf(r.AddPhoto(NewLandmark("shed", ""), testserver.Scene(2), nil)), ErrorDamaged)
	if must(r.Status()).ProblemCode != ErrorDamaged || must(os.Stat(ownFile)).Size() != 20_000 {
		t.Error("damaged own references were not reported and left alone")
	}
}

// The golden file has one own reference, which waits in the outbox.
func TestGoldenOwnReferences(t *testing.T) {
	skipIfShort(t)
	const goldenFile = "testdata/own-v1.db"
	s, heard := city(t), new(recorder)
	config := testConfig(t, s.URL)
	config.Token = s.Token(admin.RoleContributor)
	path := filepath.Join(config.Directory, "own.db")
	if golden.Wanted(goldenFile) {
		r, home, small := open(t, config, nil), &Landmark{ID: "home", Name: "Home", Metadata: `{"floor":2}`}, resize.Copy(scene.Render(1), 400, 300)
		r.Pause()
		home.SetPosition(59.33, 18.07)
		check(t, r.Submit(must(r.AddPixels(home, small.Pix, FormatLuma, 400, 300, int32(small.Stride), 0, nil)).ID))
		r.Close()
		check(t, os.WriteFile(goldenFile, must(os.ReadFile(path)), 0o666))
	}
	check(t, os.WriteFile(path, must(os.ReadFile(goldenFile)), 0o666))
	r := open(t, config, heard)
	heard.await(t, "submitted")
	if l := requireAnswer(t, r, 1, PolicyOfflineOnly, "own home").Landmark(); l.Name != "Home" || l.Metadata != `{"floor":2}` || l.Latitude() != 59.33 {
		t.Errorf("the landmark is %+v", l)
	}
	if file := must(r.ReferencePhoto(1)).JPEG; file[0] != 0xff || file[1] != 0xd8 {
		t.Error("the stored photo is not a JPEG")
	}
}
