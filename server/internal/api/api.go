// Package api serves the JSON admin API, whose messages are in package admin.
package api

import (
	"bytes"
	"cmp"
	"io"
	"log/slog"
	"net/http"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/server/internal/access"
	"github.com/cairn/cairn/server/internal/catalogue"
	"github.com/cairn/cairn/server/internal/metrics"
	"github.com/cairn/cairn/server/internal/store"
)

// uploadBudget bounds the bytes of all the photos and models being uploaded at once.
const uploadBudget = 512 << 20

// Config is what the API works with. Limits are as in server.Config, with the defaults filled in.
type Config struct {
	Store     *store.Store
	Catalogue *catalogue.Catalogue
	Gate      *access.Gate
	Metrics   *metrics.Metrics
	Log       *slog.Logger

	Rate                  float64
	MaxUpload, MaxArchive int64
	Open, AcceptPhotos    bool
}

type api struct {
	Config
	uploads *semaphore.Weighted
	// forApps reads apps' photos, within limits of their own, and appPhotos shares those among the apps.
	forApps   *api
	appPhotos *access.Queue
}

// Mount adds the routes to mux, and a refusal for every path that nothing else takes.
func Mount(mux *http.ServeMux, config Config) {
	a := &api{Config: config, uploads: semaphore.NewWeighted(uploadBudget), appPhotos: access.NewQueue(appPhotoBudget, appPhotoBudget/2)}
	config.MaxUpload = min(config.MaxUpload, maxAppPhoto)
	a.forApps = &api{Config: config, uploads: semaphore.NewWeighted(uploadBudget)}
	for _, r := range append(routes(), route{pattern: "/", need: anyToken, handle: unknownRoute}) {
		mux.HandleFunc(r.pattern, func(w http.ResponseWriter, request *http.Request) { a.serve(r, w, request) })
	}
}

func unknownRoute(c *call) (any, error) {
	return nil, admin.Errorf(admin.NotFound, "there is no route %s %.100q; %s/openapi.json lists them", c.request.Method, c.request.URL.Path, admin.Prefix)
}

func (a *api) serve(r route, w http.ResponseWriter, request *http.Request) {
	start := time.Now()
	c := newCall(a, w, request)
	result, err := a.run(r, c)
	if c.pass != nil {
		defer c.pass.Leave()
	}
	var code admin.Code
	if err == nil {
		c.respond(cmp.Or(r.status, http.StatusOK), result)
	} else {
		refusal := access.Refusal(a.Log, c.pass, err)
		code = refusal.Code
		defer c.refuse(refusal, access.RetryAfter(err)) // last, since it may abort the handler
	}
	a.Metrics.Observe(r.pattern, string(code), start)
	a.logCall(r, c, code, start)
}

func (a *api) run(r route, c *call) (result any, err error) {
	if c.pass, err = a.Gate.Enter(c.request.Context(), c.request, r.need == anyApp && a.Open && a.AcceptPhotos); err != nil {
		return nil, err
	}
	c.ctx, c.store = c.pass.Context, a.Store.Within(c.pass.Collections)
	if err := c.pass.Request(a.Rate); err != nil {
		return nil, err
	}
	if err := r.need.check(c.pass); err != nil {
		return nil, err
	}
	if err := c.readParameters(r); err != nil {
		return nil, err
	}
	defer func() { c.uploads.Release(c.reserved) }()
	c.startClock(r)
	defer c.stopClock()
	result, err = r.handle(c)
	if err == nil && !strings.HasPrefix(r.pattern, http.MethodGet) && r.need != anyApp {
		a.Catalogue.Wrote(c.ctx)
	}
	return result, err
}

// logCall leaves out the URL but for the route, so that a secret put there by mistake stays out of the log.
func (a *api) logCall(r route, c *call, code admin.Code, start time.Time) {
	level := slog.LevelDebug
	if c.request.Method != http.MethodGet && c.pass != nil && r.need != anyApp || code == admin.Forbidden {
		level = slog.LevelInfo
	}
	attributes := []any{"route", c.request.Pattern, "outcome", cmp.Or(string(code), "ok"), "address", c.request.RemoteAddr}
	if c.pass != nil {
		attributes = append(attributes, "token", c.pass.ID)
	}
	if code == "" && c.id != "" {
		attributes = append(attributes, "id", c.id)
	}
	a.Log.Log(c.request.Context(), level, "request", append(attributes, "took", time.Since(start).Round(time.Microsecond))...)
}

// jpegFile is a result that is sent as it is.
type jpegFile []byte

// respond ignores failures to write: the client has gone, and the work is done.
func (c *call) respond(status int, result any) {
	switch result := result.(type) {
	case nil:
		if !c.started {
			c.w.WriteHeader(http.StatusNoContent)
		}
	case jpegFile:
		_, _ = c.stream("image/jpeg").Write(result)
	default:
		c.w.Header().Set("Content-Type", "application/json")
		c.w.WriteHeader(status)
		writeJSON(c, result)
	}
}

func (c *call) refuse(refusal *admin.Error, wait time.Duration) {
	if c.started {
		panic(http.ErrAbortHandler) // cuts the download, so that it cannot pass for whole
	}
	var body bytes.Buffer
	writeJSON(&body, refusal)
	c.w.Header().Set("Content-Length", strconv.Itoa(body.Len())) // so that it is whole before the handler ends
	upload := c.request.ContentLength != 0
	if upload {
		c.w.Header().Set("Connection", "close")
		_ = c.control.EnableFullDuplex()
	}
	access.WriteHeader(c.w, refusal.Code, wait, "application/json")
	if _, err := body.WriteTo(c); err == nil && upload {
		c.linger()
	}
}

// linger sends the response, and reads on for a while. Closing with the body
// unread would reset the connection: the client could lose the refusal, and a
// proxy would take this server for dead.
func (c *call) linger() {
	if c.control.Flush() == nil && c.control.SetReadDeadline(time.Now().Add(lingerLimit)) == nil {
		_, _ = io.Copy(io.Discard, c.request.Body)
	}
}

// writeJSON leaves <, > and & alone, so that metadata comes back as it was
// given. The nosniff header keeps a browser from reading it as a page.
func writeJSON(w io.Writer, value any) {
	_ = admin.NewEncoder(w).Encode(value)
}
