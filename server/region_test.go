package server_test

import (
	"archive/zip"
	"bytes"
	"image"
	"image/draw"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/golden"
	"github.com/cairn/cairn/internal/testkit/testdb"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/pack"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server"
	"github.com/cairn/cairn/sync/client"
)

// wall is a photo larger than the working size, with scenes 1 and 2 side by side in its lower half.
var wall = sync.OnceValue(func() []byte {
	luma := image.NewGray(image.Rect(0, 0, 3*scene.Width, 2*scene.Height))
	for seed := 1; seed <= 2; seed++ {
		draw.Draw(luma, hung(seed).Bounds(), scene.Render(seed), image.Point{}, draw.Src)
	}
	return photo.Marshal(&photo.Photo{Luma: luma})
})

// hung is where a scene is on the wall.
func hung(seed int) *admin.Region {
	region := must(admin.ParseRegion(admin.Box{seed * scene.Width, scene.Height, scene.Width, scene.Height}.String()))
	return must(region.In(3*scene.Width, 2*scene.Height))
}

func addWall(t *testing.T, s *testserver.Server, landmark string, region *admin.Region) admin.Added {
	t.Helper()
	added, err := s.Admin.AddReferenceWith(t.Context(), admin.Details{ID: landmark}, "wall.jpg", bytes.NewReader(wall()), admin.AddOptions{Region: region})
	check(t, err)
	return added
}

// seenAs returns the landmarks that another view of a scene is recognised as.
func seenAs(t *testing.T, s *testserver.Server, seed int) string {
	var ids []string
	for _, m := range must(s.Admin.Try(t.Context(), admin.Query{}, bytes.NewReader(photo.Marshal(view(seed))))).Matches {
		if m.Recognized {
			ids = append(ids, m.Landmark)
		}
	}
	return strings.Join(ids, " ")
}

// wantOnly checks that a reference is described in the place of one scene, and nowhere else.
func wantOnly(t *testing.T, s *testserver.Server, id uint64, seed int) {
	t.Helper()
	if r := must(s.Admin.Reference(t.Context(), id)); !r.Region.Equal(hung(seed)) {
		t.Errorf("the region is %v, want %v", r.Region, hung(seed))
	}
	features := must(s.Admin.Features(t.Context(), id))
	if len(features.Points) < 100 || features.Width != 3*scene.Width {
		t.Errorf("there are %d features in %v", len(features.Points), features.Size)
	}
	for _, p := range features.Points {
		if !image.Pt(int(p[0]), int(p[1])).In(hung(seed).Bounds().Inset(-3)) || p[2] <= 0 {
			t.Fatalf("feature %v is outside %v", p, hung(seed))
		}
	}
}

func TestRegionsOfOnePhotoAreTwoLandmarks(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	s, ctx := testserver.Start(t, server.Config{}), t.Context()
	left, right := addWall(t, s, "left", hung(1)), addWall(t, s, "right", hung(2))
	if len(right.Resembles) != 0 || left.Reference.Width != 3*scene.Width {
		t.Errorf("added %+v and %+v", left, right)
	}
	answer := must(s.Admin.Try(ctx, admin.Query{}, bytes.NewReader(photo.Marshal(view(2)))))
	best := answer.Matches[0]
	if !best.Recognized || best.Landmark != "right" || answer.Matches[len(answer.Matches)-1].Recognized && len(answer.Matches) > 1 || best.Box == nil {
		t.Fatalf("matched %+v", answer.Matches)
	}
	for _, p := range best.Points {
		if !image.Pt(int(p[2]), int(p[3])).In(hung(2).Bounds()) {
			t.Fatalf("the matched point %v is outside the region", p)
		}
	}

	imported := testserver.Start(t, server.Config{Model: testserver.Model(t, 1)})
	imported.Add(admin.Details{ID: "three"}, 3) // so that it describes the photos with its own model
	must(imported.Admin.Import(ctx, export(t, s), false))
	wantOnly(t, imported, 3, 2)

	var backup bytes.Buffer
	check(t, s.Admin.Backup(ctx, &backup))
	must(imported.Admin.Restore(ctx, &backup))
	must(imported.Admin.Reindex(ctx, testserver.Model(t, 1).Bytes(), nil))
	wantOnly(t, imported, 1, 1)
	if got := seenAs(t, imported, 1); got != "left" {
		t.Errorf("after a restore and a reindex, recognised %q", got)
	}

	// The first model's descriptions are kept for a way back, and must not bring the old region with them.
	must(imported.Admin.EditReference(ctx, 1, admin.ReferenceEdit{Region: hung(2)}))
	must(imported.Admin.Reindex(ctx, testserver.Model(t, 0).Bytes(), nil))
	wantOnly(t, imported, 1, 2)
	wantSound(t, imported)
}

func TestARegionChanges(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	s, ctx := testserver.Start(t, server.Config{}), t.Context()
	id := addWall(t, s, "work", nil).Reference.ID
	if r := must(s.Admin.EditReference(ctx, id, admin.ReferenceEdit{Region: hung(1)})); !r.Coarse {
		t.Errorf("%+v was stored at the working size, but is not called coarse", r)
	}
	wantOnly(t, s, id, 1)
	if added := addWall(t, s, "work", hung(1)); !added.RegionChanged || added.Reference.ID != id || added.Reference.Width != 3*scene.Width {
		t.Errorf("the file again did not bring its pixels: %+v", added)
	}
	for _, region := range []*admin.Region{hung(1), nil} {
		if added := addWall(t, s, "work", region); !added.Duplicate || added.RegionChanged || added.Reference.Region == nil {
			t.Errorf("with region %v, added %+v", region, added)
		}
	}
	phone, held := must(client.New(s.URL, client.Options{Token: s.Token(admin.RoleApp)})), must(pack.Open(filepath.Join(t.TempDir(), "phone.pack"), pack.Options{}))
	defer phone.Close()
	defer held.Close()
	must(phone.Sync(ctx, held, client.SyncOptions{}))
	addWall(t, s, "work", hung(2))
	must(phone.Sync(ctx, held, client.SyncOptions{}))
	if m := testserver.Model(t, 0); recognized(t, held.Searcher(m), queryOf(t, m, 2, sdk.ModeVerified)) != "work" {
		t.Error("the new region did not reach a phone that had the old")
	}
	if first, second := seenAs(t, s, 1), seenAs(t, s, 2); first != "" || second != "work" {
		t.Errorf("the old region is seen as %q, and the new as %q", first, second)
	}

	testdb.Exec(t, s.DB, "UPDATE sketches SET sketch = NULL")
	if report := must(s.Admin.Repair(ctx)); report.Repaired != 1 {
		t.Errorf("the repair gave %+v", report)
	}
	wantOnly(t, s, id, 2)

	_, err := s.Admin.EditReference(ctx, id, admin.ReferenceEdit{Name: new("x"), Region: must(admin.ParseRegion("0,0,9000,90"))})
	wantCode(t, err, admin.Invalid)
	_, err = s.Admin.EditReference(ctx, id, admin.ReferenceEdit{Landmark: new("nowhere"), Region: hung(1)})
	wantCode(t, err, admin.NotFound)
	_, err = s.Admin.EditReference(ctx, id, admin.ReferenceEdit{Region: must(admin.ParseRegion("0,0,300,300"))}) // bare wall
	wantCode(t, err, admin.BadPhoto)
	wantOnly(t, s, id, 2)

	if r := must(s.Admin.EditReference(ctx, id, admin.ReferenceEdit{ClearRegion: true})); r.Region != nil || seenAs(t, s, 1) != "work" {
		t.Errorf("clearing left %+v", r)
	}
	wantSound(t, s)
}

func TestExportOfVersion2Opens(t *testing.T) {
	const path = "testdata/export-2.zip"
	if golden.Wanted(path) {
		s := testserver.Start(t, server.Config{})
		small := photo.Marshal(must(photo.Decode(testserver.Scene(1), 320)))
		options := admin.AddOptions{Region: must(admin.ParseRegion("0,0 1200,0 600,900")), Original: admin.Size{Width: 2 * scene.Width, Height: 2 * scene.Height}}
		must(s.Admin.AddReferenceWith(t.Context(), admin.Details{ID: "gable"}, "gable.jpg", bytes.NewReader(small), options))
		check(t, os.WriteFile(path, withModel(t, must(io.ReadAll(export(t, s))), nil), 0o666))
	}
	s := testserver.Start(t, server.Config{})
	file := withModel(t, must(os.ReadFile(path)), testserver.Model(t, 0).Bytes())
	must(s.Admin.Import(t.Context(), bytes.NewReader(file), false))
	if r := must(s.Admin.Reference(t.Context(), 1)); r.Region.String() != "0,0 1200,0 600,900" || r.Original.Width != 2*scene.Width || r.Width != 320 {
		t.Errorf("imported %+v", r)
	}
}

// withModel replaces an export's model, which the golden file leaves out for its size.
func withModel(t *testing.T, export, model []byte) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, entry := range must(zip.NewReader(bytes.NewReader(export), int64(len(export)))).File {
		if entry.Name != "catalogue.model" {
			check(t, archive.Copy(entry))
		}
	}
	must(must(archive.Create("catalogue.model")).Write(model))
	check(t, archive.Close())
	return file.Bytes()
}
