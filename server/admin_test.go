package server_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server"
	"github.com/cairn/cairn/sync/wire"
)

var hostileNames = []string{
	`<script>alert("x")</script>`, `'); DROP TABLE landmarks; --`, `=HYPERLINK("x","y")`, "\x1b[2J\x1b]0;title\a",
	"../../up", "a/b?c=d&e#f", "100%_!", "line\r\nSet-Cookie: a=b", `back\slash $1 ?`, "Åre 東京 🗼", " 007 ", "{a,b}", "NULL",
}

func TestHostileNamesStayText(t *testing.T) {
	skipIfShort(t)
	s, ctx := testserver.Start(t, server.Config{}), t.Context()
	for _, name := range hostileNames {
		want := admin.Details{ID: name, Name: name, Collection: name, Tags: []string{name}, Metadata: metadataOf(name)}
		must(s.Admin.CreateLandmark(ctx, want))
		token := s.Token(admin.RoleAdmin, name)
		c := must(adminclient.New(s.URL, token, nil))
		found := must(s.Admin.Landmarks(ctx, admin.LandmarkQuery{Search: name, Collection: name, Tag: name})).Items
		synced := greeted(t, s, token).ask(&wire.SyncRequest{Filter: &wire.Filter{Tags: []string{name}}}).(*wire.SyncPage).Landmarks
		if len(found) != 1 || len(synced) != 1 || must(c.Collection(ctx, name)).Landmarks != 1 {
			t.Fatalf("%q: found %+v, and synced %+v", name, found, synced)
		}
		for _, got := range []admin.Details{must(c.Landmark(ctx, name)).Details, found[0].Details, admin.Details(synced[0].Landmark())} {
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%q came back as %+v", name, got)
			}
		}
	}
	name := strings.Join(hostileNames, "")
	if added := must(s.Admin.AddReference(ctx, admin.Details{ID: hostileNames[0]}, name, bytes.NewReader(testserver.Scene(1)))); added.Reference.Name != name {
		t.Errorf("the photo's name came back as %q", added.Reference.Name)
	}
	twin := testserver.Start(t, server.Config{})
	must(twin.Admin.Import(ctx, export(t, s), false))
	wantSameContents(t, twin, s)
	for _, name := range hostileNames {
		check(t, s.Admin.RemoveLandmark(ctx, name))
	}
}

func metadataOf(text string) json.RawMessage {
	var data bytes.Buffer
	encoder := json.NewEncoder(&data)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text)
	return bytes.TrimSpace(data.Bytes())
}

func TestBadDetailsAreRefused(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, server.Config{})
	for want, d := range map[string]admin.Details{
		"is empty":           {ID: " "},
		"dots and slashes":   {ID: ".."},
		"NUL character":      {ID: "a", Name: "a\x00"},
		"over the limit of":  {ID: strings.Repeat("x", admin.MaxID+1)},
		"swapped":            {ID: "a", Position: &photo.Position{Latitude: 118.2}},
		"store a link":       {ID: "a", Metadata: metadataOf(strings.Repeat("x", admin.MaxMetadata))},
		"server's limit":     {ID: "a", Name: strings.Repeat("x", 300<<10)},
		"written as JSON":    {ID: "a", Metadata: []byte("{")},
		"outside -180 to 18": {ID: "a", Position: &photo.Position{Longitude: -181}},
	} {
		if _, err := s.Admin.CreateLandmark(t.Context(), d); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	token, api := s.Token(admin.RoleAdmin), must(readOpenAPI())
	for _, body := range []string{`{"id":"a","title":"typo"}`, `{"id":"a"} {}`, `[`, ``} {
		if status := (attempt{route: "POST /api/v1/landmarks"}).run(t, api, s.URL, token, []byte(body)); status != 400 {
			t.Errorf("the body %s gave %d", body, status)
		}
	}
	for _, path := range []string{"/landmarks?limit=-1", "/landmarks?serch=a", "/landmarks?search=%00", "/landmarks/%ff", "/references?after=x", "/submissions?status=x"} {
		if status, _ := get(t, s.URL+admin.Prefix+path, token); status != 400 {
			t.Errorf("%s gave %d", path, status)
		}
	}
	if stats := must(s.Admin.Stats(t.Context())); stats.Landmarks+stats.Collections != 0 {
		t.Errorf("the refusals left %+v", stats)
	}
}

func TestListSearchAndEdit(t *testing.T) {
	s, ctx := testserver.Start(t, server.Config{}), t.Context()
	for _, d := range []admin.Details{
		{ID: "b", Name: "Östermalm Hall", Tags: []string{"food", "a"}, Position: &photo.Position{Latitude: 59, Longitude: 18}, Metadata: []byte("1")},
		{ID: "a", Name: "City Hall"},
		{ID: "Cafe\u0301", Name: "50% off"},
	} {
		must(s.Admin.CreateLandmark(ctx, d))
	}
	for search, want := range map[string][]string{
		"": {"Café", "a", "b"}, "HALL": {"a", "b"}, "oster food": {"b"}, "cafe": {"Café"}, "%": {"Café"}, "_": nil,
	} {
		var got []string
		check(t, admin.Each(func(p admin.Paging) (admin.Page[admin.Landmark], error) {
			return s.Admin.Landmarks(ctx, admin.LandmarkQuery{Search: search, Paging: admin.Paging{After: p.After, Limit: 1}})
		}, func(l admin.Landmark) error {
			got = append(got, l.ID)
			return nil
		}))
		if !slices.Equal(got, want) {
			t.Errorf("searching for %q found %q, want %q", search, got, want)
		}
	}
	edited := must(s.Admin.EditLandmark(ctx, "b", admin.LandmarkEdit{ClearPosition: true, Metadata: []byte("null")}))
	if want := (admin.Details{ID: "b", Name: "Östermalm Hall", Collection: "default", Tags: []string{"a", "food"}}); !reflect.DeepEqual(edited.Details, want) {
		t.Errorf("the edit gave %+v", edited.Details)
	}
	wantCode(t, s.Admin.RemoveCollection(ctx, "default", false), admin.Conflict)
	check(t, s.Admin.RemoveLandmark(ctx, "Cafe\u0301"))
	check(t, s.Admin.RemoveCollection(ctx, "default", true))
	if stats := must(s.Admin.Stats(ctx)); stats.Landmarks+stats.Collections != 0 {
		t.Errorf("removing the collection left %+v", stats)
	}
}

func TestSubmissions(t *testing.T) {
	skipIfShort(t)
	s, ctx := testserver.Start(t, server.Config{}), t.Context()
	must(s.Admin.CreateLandmark(ctx, admin.Details{ID: "opera", Name: "The Opera"}))
	conn := greeted(t, s, s.Token(admin.RoleContributor))
	request := &wire.Submit{Key: make([]byte, 16), Landmark: wire.Landmark{ID: "opera", Name: "scribble"}, Photo: testserver.Scene(1)}
	other := greeted(t, s, s.Token(admin.RoleContributor))
	other.send(request)
	id := conn.ask(request).(*wire.Receipt).Submission
	if twin := other.next().Message.(*wire.Receipt); twin.Submission != id {
		t.Errorf("one key gave submissions %d and %d", id, twin.Submission)
	}
	if stats := must(s.Admin.Stats(ctx)); stats.Pending != 1 || stats.References != 0 {
		t.Errorf("before the review there is %+v", stats)
	}

	added := must(s.Admin.Approve(ctx, id, admin.Approval{}))
	if l := must(s.Admin.Landmark(ctx, "opera")); l.Name != "The Opera" || l.Cover != added.Reference.ID {
		t.Errorf("the approval left %+v", l)
	}
	if again := conn.ask(request).(*wire.Receipt); again.Submission != id || must(s.Admin.Submission(ctx, id)).Reference != added.Reference.ID {
		t.Errorf("after the review the key gave %+v", again)
	}
	_, err := s.Admin.Reject(ctx, id)
	wantCode(t, err, admin.Conflict)

	rejected := submit(t, conn, wire.Landmark{ID: "junk"}, 2)
	must(s.Admin.Reject(ctx, rejected))
	_, err = s.Admin.SubmissionPhoto(ctx, rejected, 0)
	wantCode(t, err, admin.NotFound)

	corrected := must(s.Admin.Approve(ctx, submit(t, conn, wire.Landmark{ID: "typo"}, 2), admin.Approval{Landmark: &admin.Details{ID: "palace"}}))
	if stats := must(s.Admin.Stats(ctx)); corrected.Reference.Landmark != "palace" || stats.Landmarks != 2 || stats.Pending != 0 {
		t.Errorf("the corrected approval gave %+v and left %+v", corrected, stats)
	}
}
