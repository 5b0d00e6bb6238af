package server_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/curation/adminclient"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/sdk/photo"
	"github.com/cairn/cairn/server"
)

// staleEngine stands in for an OpenSearch that lags for ever: whatever is asked, it finds references 1 to 3.
// The trials have the real one.
type staleEngine struct {
	documents sync.Map
	// hung makes searches wait until they are given up, and full makes each item of a bulk write fail.
	hung, full atomic.Bool
}

func (e *staleEngine) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	switch path := r.URL.Path; {
	case strings.HasSuffix(path, "/_msearch") && e.hung.Load():
		<-r.Context().Done()
	case strings.HasSuffix(path, "/_msearch"):
		const answer = `{"hits":{"hits":[{"fields":{"reference":[1]}},{"fields":{"reference":[2]}},{"fields":{"reference":[3]}}]}}`
		fmt.Fprintf(w, `{"responses":[%s]}`, strings.Repeat(answer+",", 3)+answer)
	case strings.HasSuffix(path, "/_bulk") && e.full.Load():
		fmt.Fprint(w, `{"items":[{"index":{"status":429,"error":{"type":"rejected_execution_exception"}}}]}`)
	case strings.HasSuffix(path, "/_bulk"):
		fmt.Fprint(w, `{"items":[{"index":{"status":201}}]}`)
	case strings.Contains(path, "/_doc/") && r.Method == http.MethodGet:
		document, found := e.documents.Load(path)
		if !found {
			w.WriteHeader(http.StatusNotFound)
		}
		_ = json.NewEncoder(w).Encode(map[string]any{"_source": document})
	default:
		e.documents.Store(path, json.RawMessage(body))
		fmt.Fprint(w, "{}")
	}
}

func withStaleEngine(t *testing.T, timeout time.Duration) (*testserver.Server, *staleEngine) {
	skipIfShort(t)
	e := &staleEngine{}
	engine := httptest.NewServer(e)
	t.Cleanup(engine.Close)
	gone := httptest.NewServer(e)
	gone.Close()
	s := testserver.Start(t, server.Config{Index: gone.URL + "," + engine.URL, IndexTimeout: timeout, Open: true, AcceptPhotos: true})
	for seed, collection := range []string{"city", "city", "museum"} {
		s.Add(admin.Details{ID: fmt.Sprint(seed + 1), Collection: collection}, seed+1)
	}
	eventually(t, "the index has caught up", func() bool {
		status := must(s.Admin.Index(t.Context()))
		return status.Name != "" && status.Lag == 0
	})
	return s, e
}

func try(t *testing.T, c *adminclient.Client, seed int) admin.Answer {
	return must(c.Try(t.Context(), admin.Query{}, bytes.NewReader(photo.Marshal(view(seed)))))
}

func TestALaggingIndexGivesNothingRemovedOrForbidden(t *testing.T) {
	t.Parallel()
	s, e := withStaleEngine(t, time.Minute)
	e.full.Store(true)
	check(t, s.Admin.RemoveLandmark(t.Context(), "2"))
	limited := must(adminclient.New(s.URL, s.Token(admin.RoleAdmin, "city"), nil))
	for seed := 2; seed <= 3; seed++ {
		if answer := try(t, limited, seed); answer.Partial || len(answer.Matches) != 1 || answer.Matches[0].Landmark != "1" {
			t.Errorf("scene %d gave %+v, partial %t", seed, answer.Matches, answer.Partial)
		}
	}
	eventually(t, "the refused item is reported", func() bool {
		status := must(s.Admin.Index(t.Context()))
		return status.Lag > 0 && strings.Contains(status.Error, "429")
	})
	e.full.Store(false)
	eventually(t, "it is written again", func() bool { return must(s.Admin.Index(t.Context())).Lag == 0 })
}

func TestSearchesGoOnWithoutASlowIndex(t *testing.T) {
	t.Parallel()
	s, e := withStaleEngine(t, 50*time.Millisecond)
	e.hung.Store(true)
	if answer := try(t, s.Admin, 9); !answer.Partial || answer.Recognized {
		t.Errorf("a stranger gave %+v, partial %t", answer.Matches, answer.Partial)
	}
	if got := seenAs(t, s, 1); got != "1" {
		t.Errorf("recognised %q", got)
	}
	metrics := httptest.NewRecorder()
	s.Metrics().ServeHTTP(metrics, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	if text := metrics.Body.String(); !strings.Contains(text, "\ncairn_partial_searches_total ") || strings.Contains(text, "\ncairn_partial_searches_total 0\n") {
		t.Error("the metrics count no partial search")
	}
}

func TestWhatASlowIndexLeftOutIsNotTakenAsFinal(t *testing.T) {
	t.Parallel()
	s, e := withStaleEngine(t, 200*time.Millisecond)
	check(t, s.Admin.RemoveLandmark(t.Context(), "1"))
	e.hung.Store(true)
	if _, answer, _ := postPhoto(t, s, ""); answer.Recognized || !answer.Partial {
		t.Errorf("an app's photo gave %+v", answer)
	}
	s.Add(admin.Details{ID: "new"}, 9)
	if state, err := s.Admin.Examine(t.Context(), false); admin.CodeOf(err) != admin.Unavailable {
		t.Errorf("without the index, the new reference counts as compared with the rest: %+v, %v", state, err)
	}
	e.hung.Store(false)
	eventually(t, "it has been compared", func() bool {
		state, _ := s.Admin.Examine(t.Context(), false)
		return state == admin.Examined{Done: 3, Total: 3}
	})
}
