package adminclient

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cairn/cairn/internal/curation/admin"
)

// proxy answers every request with a page of its own.
type proxy struct {
	status   int
	location string
}

func (p proxy) RoundTrip(r *http.Request) (*http.Response, error) {
	header := http.Header{"Location": {p.location}}
	return &http.Response{StatusCode: p.status, Header: header, Body: io.NopCloser(strings.NewReader("<html>")), Request: r}, nil
}

func TestAProxysRefusalsNameTheirCause(t *testing.T) {
	for _, c := range []struct {
		proxy
		code admin.Code
		text string
	}{
		{proxy{status: 413}, admin.TooLarge, "limit on uploads"},
		{proxy{status: 429}, admin.RateLimited, "limits the rate"},
		{proxy{status: 504}, admin.Unavailable, "no answer from the server"},
		{proxy{301, "https://cairn.example/api/v1/restore"}, admin.Unavailable, "redirects to https://cairn.example,"},
		{proxy{status: 404}, admin.Unavailable, "address of a Cairn server"},
	} {
		client, err := New("http://cairn.example", "", c.proxy)
		if err != nil {
			t.Fatal(err)
		}
		// A stream cannot be sent again, so a rate limit is not waited out.
		if _, err = client.Restore(t.Context(), io.MultiReader()); admin.CodeOf(err) != c.code || !strings.Contains(err.Error(), c.text) {
			t.Errorf("status %d gave %v", c.status, err)
		}
	}
}

// closingProxy does as nginx does when an upload is refused before its end: it
// offers to keep the connection, and answers nothing more on it. It refuses the
// first upload with the code, and takes the others.
func closingProxy(t *testing.T, code admin.Code, http2 bool) (client *Client, connections func() int) {
	var spoiled sync.Map // by the client's address
	var refused atomic.Bool
	var opened atomic.Int32
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if was, seen := spoiled.LoadOrStore(r.RemoteAddr, false); !seen {
			opened.Add(1)
		} else if was == true && !http2 {
			panic(http.ErrAbortHandler)
		}
		_, _ = io.Copy(io.Discard, r.Body)
		if refused.Swap(true) {
			_, _ = io.WriteString(w, "{}\n")
			return
		}
		spoiled.Store(r.RemoteAddr, true)
		w.WriteHeader(http.StatusBadRequest)
		_ = admin.NewEncoder(w).Encode(admin.Errorf(code, "no"))
	}))
	server.EnableHTTP2 = http2
	server.StartTLS()
	t.Cleanup(server.Close)
	client, err := New(server.URL, "", server.Client().Transport)
	if err != nil {
		t.Fatal(err)
	}
	return client, func() int { return int(opened.Load()) }
}

func TestARefusedUploadSpoilsNoOther(t *testing.T) {
	for _, c := range []struct {
		name        string
		code, first admin.Code
		http2       bool
		connections int
	}{
		{"a bad token", admin.Unauthorized, admin.Unauthorized, false, 2},
		{"a rate limit, which is waited out", admin.RateLimited, "", false, 2},
		{"HTTP/2, whose connection others share", admin.Unauthorized, admin.Unauthorized, true, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			client, connections := closingProxy(t, c.code, c.http2)
			for i, want := range []admin.Code{c.first, "", ""} {
				_, err := client.AddReference(t.Context(), admin.Details{ID: "a"}, "", strings.NewReader("photo"))
				if admin.CodeOf(err) != want || want == "" && err != nil {
					t.Errorf("upload %d got %v, want the code %q", i+1, err, want)
				}
			}
			if got := connections(); got != c.connections {
				t.Errorf("the uploads took %d connections, want %d", got, c.connections)
			}
		})
	}
}
