package server

import (
	"fmt"
	"net/http"
	"path"
	"strings"

	"github.com/cairn/cairn/server/internal/access"
)

func cleanBasePath(given string) (string, error) {
	base := strings.TrimSuffix("/"+strings.TrimPrefix(given, "/"), "/")
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~/"
	if base != "" && (path.Clean(base) != base || base == "/" || strings.Trim(base, plain) != "") {
		return "", fmt.Errorf("the base path %q must be like /cairn, in letters, digits and -._~", given)
	}
	return base, nil
}

// under serves a handler below a base path. /healthz stays at the root too, for probes.
func under(base string, next http.Handler) http.Handler {
	if base == "" {
		return next
	}
	stripped := http.StripPrefix(base, next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case access.IsOwner(r.Context()), r.URL.Path == "/healthz":
			next.ServeHTTP(w, r)
		case strings.HasPrefix(r.URL.Path, base+"/"):
			stripped.ServeHTTP(w, r)
		case r.URL.Path == base: // the console's addresses are relative to the slash
			http.Redirect(w, r, base+"/", http.StatusFound)
		default:
			http.Error(w, "Cairn is at "+base+"/", http.StatusNotFound)
		}
	})
}
