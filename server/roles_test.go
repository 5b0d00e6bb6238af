package server_test

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/testkit/testdb"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/server"
	"github.com/cairn/cairn/sync/wire"
)

// level orders callers by what they may do.
type level int

const (
	nobody level = iota
	app
	contributor
	curator // an admin limited to the collection "city"
	operator
)

type caller struct {
	name  string
	level level
	token string
}

// callers returns one of each kind, weakest first.
func callers(t *testing.T, s *testserver.Server, l *login) []caller {
	revoked := must(s.Admin.CreateToken(t.Context(), admin.Grant{Role: admin.RoleAdmin}))
	check(t, s.Admin.RevokeToken(t.Context(), revoked.ID))
	expired := must(s.Admin.CreateToken(t.Context(), admin.Grant{Role: admin.RoleAdmin}))
	testdb.Exec(t, s.DB, "UPDATE tokens SET expires = 1 WHERE id = '"+expired.ID+"'")
	everyone := append([]caller{
		{"no token", nobody, ""},
		{"an unknown token", nobody, "cairn_000000000000_aaaaaaaaaaaaaaaaaaaaaaaaaa"},
		{"a revoked token", nobody, revoked.Secret},
		{"an expired token", nobody, expired.Secret},
		{"app", app, s.Token(admin.RoleApp)},
		{"contributor", contributor, s.Token(admin.RoleContributor)},
		{"limited admin", curator, s.Token(admin.RoleAdmin, "city", "spare")},
		{"admin", operator, s.Token(admin.RoleAdmin)},
	}, l.callers()...)
	slices.SortStableFunc(everyone, func(a, b caller) int { return int(a.level - b.level) })
	return everyone
}

// attempt is a request that succeeds for a caller of the level.
type attempt struct {
	route string
	level level
	id    any
	body  []byte
}

const boundary = "b0undary0f0the0f0rm"

func photoForm(field, value string) []byte {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	_ = form.SetBoundary(boundary)
	_ = form.WriteField(field, value)
	must(must(form.CreateFormFile("photo", "scene.jpg")).Write(testserver.Scene(1)))
	form.Close()
	return body.Bytes()
}

func submit(t *testing.T, conn *socket, landmark wire.Landmark, seed int) uint64 {
	t.Helper()
	reply := conn.ask(&wire.Submit{Key: []byte(rand.Text()), Landmark: landmark, Photo: testserver.Scene(seed)})
	if codeOf(reply) != "" {
		t.Fatal(reply)
	}
	return reply.(*wire.Receipt).Submission
}

// attempts has every route, in an order in which each finds what it needs.
func attempts(t *testing.T, s *testserver.Server) []attempt {
	reference := s.Add(admin.Details{ID: "opera", Collection: "city"}, 1).Reference.ID
	phone, landmark := greeted(t, s, s.Token(admin.RoleContributor)), wire.Landmark{ID: "opera"}
	first, second := submit(t, phone, landmark, 1), submit(t, phone, landmark, 1)
	token := must(s.Admin.CreateToken(t.Context(), admin.Grant{Role: admin.RoleApp}))
	var export, backup bytes.Buffer
	check(t, s.Admin.Export(t.Context(), &export))
	check(t, s.Admin.Backup(t.Context(), &backup))
	model := testserver.Model(t, 0).Bytes()
	return []attempt{
		{"GET /api/v1/session", app, nil, nil},
		{"GET /api/v1/openapi.json", app, nil, nil},
		{"POST /api/v1/match", app, nil, photoForm("query", `{"top":1}`)},
		{"GET /api/v1/usage", curator, nil, nil},
		{"GET /api/v1/index", operator, nil, nil},
		{"POST /api/v1/index/rebuild", operator, nil, nil},
		{"GET /api/v1/stats", curator, nil, nil},
		{"GET /api/v1/model", curator, nil, nil},
		{"POST /api/v1/query", curator, nil, photoForm("query", `{"top":2}`)},
		{"POST /api/v1/landmarks", curator, nil, []byte(`{"id":"new","collection":"city","tags":["a"],"metadata":[1],"position":{"latitude":1,"longitude":2}}`)},
		{"GET /api/v1/landmarks", curator, nil, nil},
		{"POST /api/v1/sheet/preview", curator, nil, []byte(`{"name":"a.csv","file":"aWQsbmFtZQpvcGVyYSxBCg=="}`)},
		{"GET /api/v1/sheet.csv", curator, nil, nil},
		{"GET /api/v1/sheet.xlsx", curator, nil, nil},
		{"GET /api/v1/position", curator, nil, nil},
		{"GET /api/v1/pack", curator, nil, nil},
		{"GET /api/v1/landmarks/{id}", curator, "opera", nil},
		{"PATCH /api/v1/landmarks/{id}", curator, "opera", []byte(`{"name":"Opera"}`)},
		{"POST /api/v1/references", curator, nil, photoForm("landmark", `{"id":"new"}`)},
		{"GET /api/v1/references", curator, nil, nil},
		{"GET /api/v1/references/{id}", curator, reference, nil},
		{"GET /api/v1/references/{id}/photo", curator, reference, nil},
		{"GET /api/v1/references/{id}/features", curator, reference, nil},
		{"POST /api/v1/confusions/examine", curator, nil, nil},
		{"GET /api/v1/confusions", curator, nil, nil},
		{"GET /api/v1/submissions/{id}/matches", curator, first, nil},
		{"PATCH /api/v1/references/{id}", curator, reference, []byte(`{"name":"front.jpg"}`)},
		{"GET /api/v1/submissions", curator, nil, nil},
		{"GET /api/v1/submissions/{id}", curator, first, nil},
		{"GET /api/v1/submissions/{id}/photo", curator, first, nil},
		{"POST /api/v1/submissions/{id}/approve", curator, first, nil},
		{"POST /api/v1/submissions/{id}/reject", curator, second, nil},
		{"DELETE /api/v1/references/{id}", curator, reference, nil},
		{"DELETE /api/v1/landmarks/{id}", curator, "new", nil},
		{"POST /api/v1/collections", curator, nil, []byte(`{"name":"spare"}`)},
		{"GET /api/v1/collections", curator, nil, nil},
		{"GET /api/v1/collections/{id}", curator, "city", nil},
		{"PATCH /api/v1/collections/{id}", curator, "city", []byte(`{"description":"The old town"}`)},
		{"DELETE /api/v1/collections/{id}", curator, "spare", nil},
		{"GET /api/v1/tokens", operator, nil, nil},
		{"POST /api/v1/tokens", operator, nil, []byte(`{"role":"app"}`)},
		{"PATCH /api/v1/tokens/{id}", operator, token.ID, []byte(`{"name":"tour","expires":"2999-01-01T00:00:00Z","quota":{"connections":5}}`)},
		{"POST /api/v1/compact", operator, nil, nil},
		{"DELETE /api/v1/tokens/{id}", operator, token.ID, nil},
		{"POST /api/v1/check", operator, nil, nil},
		{"POST /api/v1/repair", operator, nil, nil},
		{"GET /api/v1/export", operator, nil, nil},
		{"POST /api/v1/import", operator, nil, export.Bytes()},
		{"GET /api/v1/backup", operator, nil, nil},
		{"POST /api/v1/restore", operator, nil, backup.Bytes()},
		{"PUT /api/v1/model", operator, nil, model},
		{"POST /api/v1/reindex", operator, nil, model},
		{"GET /api/v1/reindex", operator, nil, nil},
		{"DELETE /api/v1/reindex", operator, nil, nil},
		{"GET /metrics", operator, nil, nil},
	}
}

// run returns the status of the response, having held the response to the OpenAPI file.
func (a attempt) run(t *testing.T, api openAPI, url, token string, body []byte) int {
	t.Helper()
	method, path, _ := strings.Cut(strings.Replace(a.route, "{id}", fmt.Sprint(a.id), 1), " ")
	request := must(http.NewRequestWithContext(t.Context(), method, url+path, bytes.NewReader(body)))
	if bytes.HasPrefix(body, []byte("--"+boundary)) {
		request.Header.Set("Content-Type", "multipart/form-data; boundary="+boundary)
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := http.DefaultClient.Do(request)
	check(t, err)
	defer response.Body.Close()
	if err := api.checkResponse(a.route, response, must(io.ReadAll(response.Body))); err != nil {
		t.Errorf("%s departs from the OpenAPI file: %v", a.route, err)
	}
	return response.StatusCode
}

// The server is open, since that must make no difference to any route but the one for apps.
func TestEveryRouteWithEveryRole(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	l := newLogin(t)
	s, api := testserver.Start(t, server.Config{Open: true, AcceptPhotos: true, JWT: l.config()}), must(readOpenAPI())
	everyone, tried := callers(t, s, l), map[string]bool{}
	for _, a := range attempts(t, s) {
		tried[a.route] = true
		done := false
		for _, c := range everyone {
			if c.token == "" && a.route == "POST /api/v1/match" {
				c.level = app
			}
			want := http.StatusForbidden
			if c.level == nobody {
				want = http.StatusUnauthorized
			}
			switch status := a.run(t, api, s.URL, c.token, a.body); {
			case c.level < a.level && status != want:
				t.Errorf("%s with %s gave %d, want %d", a.route, c.name, status, want)
			case c.level >= a.level && !done && status >= 300:
				t.Errorf("%s with %s gave %d", a.route, c.name, status)
			// Another caller has just done it, and not all can be done twice.
			case c.level >= a.level && status >= 300 && status != http.StatusNotFound && status != http.StatusConflict:
				t.Errorf("%s with %s gave %d", a.route, c.name, status)
			}
			done = c.level >= a.level
		}
	}
	if got := slices.Sorted(maps.Keys(tried)); !slices.Equal(got, api.routes()) {
		t.Errorf("tried %q,\nbut the routes are %q", got, api.routes())
	}
}

func TestEveryMessageWithEveryRole(t *testing.T) {
	skipIfShort(t)
	m := testserver.Model(t, 0)
	requests := map[wire.Message]level{
		wire.NewMatchRequest(m.ID(), queryOf(t, m, 1, sdk.ModeCode)):     app,
		wire.NewMatchRequest(m.ID(), queryOf(t, m, 1, sdk.ModeVerified)): app,
		&wire.SyncRequest{}:                                      app,
		&wire.ModelRequest{Model: m.ID()}:                        app,
		&wire.SubmitPart{Key: make([]byte, 17), Data: []byte{1}}: contributor,
		&wire.Submit{Key: make([]byte, 16), Landmark: wire.Landmark{ID: "new", Collection: "city"}, Photo: testserver.Scene(1)}: contributor,
		&wire.Submit{Key: make([]byte, 16), Landmark: wire.Landmark{ID: "new", Collection: "city"}}:                             contributor,
	}
	for _, open := range []bool{false, true} {
		l := newLogin(t)
		s := testserver.Start(t, server.Config{Open: open, JWT: l.config()})
		for _, c := range callers(t, s, l) {
			if open && c.token == "" {
				c.level = app
			}
			if c.level == nobody {
				if _, status := upgrade(t, s, c.token, http.Header{}); status != http.StatusUnauthorized {
					t.Errorf("open %t: connecting with %s gave %d", open, c.name, status)
				}
				continue
			}
			conn := greeted(t, s, c.token)
			for request, needed := range requests {
				// The submission without a photo may be invalid.
				code := codeOf(conn.ask(request))
				if allowed := code == "" || code == wire.CodeInvalid && needed == contributor; c.level >= needed && !allowed || c.level < needed && code != wire.CodeForbidden {
					t.Errorf("open %t: %T with %s gave %q", open, request, c.name, code)
				}
			}
		}
	}
}

func TestOnlyHealthAndSignInNeedNoToken(t *testing.T) {
	s := testserver.Start(t, server.Config{})
	eventually(t, "the server is ready", func() bool { status, _ := get(t, s.URL+"/healthz", ""); return status == http.StatusOK })
	token := s.Token(admin.RoleAdmin)
	for path, want := range map[string]int{
		"/": 200, "/debug/pprof/": 401, "/api/v1/nothing": 401, "/api/v1/stats?token=" + token: 401, wire.Path: 401,
	} {
		if status, _ := get(t, s.URL+path, ""); status != want {
			t.Errorf("%s gave %d, want %d", path, status, want)
		}
	}
}
