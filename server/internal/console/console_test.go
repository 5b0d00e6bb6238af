package console_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/cairn/cairn/server/internal/console"
)

func get(path string, header http.Header) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
	request.Header = header
	console.Handler().ServeHTTP(response, request)
	return response
}

func TestEveryFileIsServedUnderThePolicy(t *testing.T) {
	files, err := os.ReadDir("static")
	if err != nil {
		t.Fatal(err)
	}
	outside := regexp.MustCompile(`https?://\S+`)
	for _, file := range files {
		path := strings.Replace("/console/"+file.Name(), "/console/index.html", "/", 1)
		got := get(path, nil)
		policy := got.Header().Get("Content-Security-Policy")
		if got.Code != http.StatusOK || got.Header().Get("Content-Type") == "" || !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: status %d, header %v", path, got.Code, got.Header())
		}
		for _, address := range outside.FindAllString(got.Body.String(), -1) {
			if !strings.HasPrefix(address, "http://www.w3.org/2000/svg") { // a namespace, never fetched
				t.Errorf("%s names %s", path, address)
			}
		}
		if again := get(path, http.Header{"If-None-Match": {got.Header().Get("ETag")}}); again.Code != http.StatusNotModified {
			t.Errorf("%s: status %d for a cached file", path, again.Code)
		}
	}
}

func TestNothingElseIsServed(t *testing.T) {
	for _, path := range []string{"/main.js", "/console/index.html", "/console/../console.go", "/console/absent.js", "/console/."} {
		if got := get(path, nil); got.Code != http.StatusNotFound {
			t.Errorf("%s: status %d", path, got.Code)
		}
	}
	if got := get("/console/", nil).Header().Get("Location"); got != "../" {
		t.Errorf("/console/ leads to %q", got)
	}
}
