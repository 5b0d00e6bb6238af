package server

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net/url"
	"strings"
	"time"

	"github.com/cairn/cairn/sdk"
)

// The limits of a Config that leaves them at zero.
const (
	DefaultRate           = 500
	DefaultMaxConnections = 10_000
	DefaultMaxUpload      = 256 << 20
	DefaultMaxArchive     = 64 << 30
	DefaultRequestTimeout = 30 * time.Second
	DefaultKeepHistory    = 90 * 24 * time.Hour
)

// DefaultIndexTimeout is that of a Config that leaves it at zero. It allows for a node that has
// just started, and still answers a phone, which waits five seconds, if a search asks the engine twice.
const DefaultIndexTimeout = 2 * time.Second

// Config describes a server. Only DB is required.
type Config struct {
	// DB is the path of a SQLite file, or a postgres:// URL.
	DB string
	// MustExist refuses a DB that holds no catalogue yet, where otherwise one is made.
	MustExist bool
	// Photos, as s3://BUCKET/PREFIX, sends new photos to an S3-compatible store. The catalogue
	// remembers it, so empty changes nothing. It may end in ?endpoint=URL; credentials come from
	// AWS's usual variables or file.
	Photos string
	// Index is the URL of OpenSearch, or those of several nodes with commas between them, to keep the
	// feature index in. A search waits for it up to IndexTimeout, and then goes on without. Empty means the embedded index.
	Index        string
	IndexTimeout time.Duration
	// Model is that of a catalogue that has to be made. Nil means models.Default.
	Model *sdk.Model
	// Open lets anyone match and sync without a token. It never opens the admin API.
	Open bool
	// Origins lists other sites whose pages may connect, such as https://app.example.
	Origins []string
	// JWT, unless it is zero, accepts an app's own login.
	JWT JWT
	// AcceptPhotos lets apps post a photo to /api/v1/match. The photo then leaves the device.
	AcceptPhotos bool
	// BasePath, such as /cairn, starts every path, for a proxy that passes it on.
	BasePath string
	// TrustedProxies lists IP addresses and ranges, such as 10.0.0.0/8, whose
	// X-Forwarded-For header gives a client's address.
	TrustedProxies []string
	// Logger receives structured logs. Nil discards them.
	Logger *slog.Logger

	// Rate is the requests a second of one connection, and of one token on the
	// admin API. math.Inf(1) lifts the limit.
	Rate float64
	// MaxConnections bounds the open websockets.
	MaxConnections int
	// MaxAddressConnections bounds those from one IP address. 0 means no bound,
	// which is right behind a proxy that is not trusted.
	MaxAddressConnections int
	// MaxUpload bounds a photo or a model, and MaxArchive an export or a backup, in bytes.
	MaxUpload, MaxArchive int64
	// Quota applies to each token that has none of its own, each subject of a JWT,
	// and each address that comes without a token.
	Quota Quota
	// RequestTimeout bounds the server's work on a request, but for those that
	// read or replace the whole catalogue. An upload has ten times as long.
	RequestTimeout time.Duration
	// KeepHistory is how long a phone can be away and still sync only what has changed.
	KeepHistory time.Duration
}

// Quota bounds what one caller may use. 0 means no bound.
type Quota struct {
	// Connections bounds its open websockets, and Queries its matches a minute, on this server.
	Connections, Queries int
	// Submissions bounds those in any 24 hours, on all servers together.
	Submissions int
}

func (c Config) withDefaults() (Config, error) {
	if c.DB == "" {
		return c, errors.New("no catalogue is named; give a file's path or a postgres:// URL")
	}
	if !(c.Rate >= 0) || c.MaxConnections < 0 || c.MaxAddressConnections < 0 || c.MaxUpload < 0 || c.MaxArchive < 0 {
		return c, errors.New("a limit on rate, connections or uploads is negative")
	}
	if min(c.Quota.Connections, c.Quota.Queries, c.Quota.Submissions) < 0 || min(c.RequestTimeout, c.KeepHistory) < 0 {
		return c, errors.New("a quota, the request timeout or the time to keep history is negative")
	}
	var err error
	if c.BasePath, err = cleanBasePath(c.BasePath); err != nil {
		return c, err
	}
	origins := make([]string, len(c.Origins))
	for i, origin := range c.Origins {
		origins[i] = strings.TrimSuffix(origin, "/")
		if u, err := url.Parse(origins[i]); err != nil || u.Scheme == "" || u.Host == "" || u.Path != "" {
			return c, fmt.Errorf("%q is not an origin; write it as https://HOST or https://HOST:PORT", origin)
		}
	}
	if c.IndexTimeout < 0 {
		return c, errors.New("the index's timeout is negative")
	}
	c.IndexTimeout = cmp.Or(c.IndexTimeout, DefaultIndexTimeout)
	c.Origins = origins
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	c.Rate = cmp.Or(c.Rate, DefaultRate)
	c.MaxConnections = cmp.Or(c.MaxConnections, DefaultMaxConnections)
	c.MaxUpload = cmp.Or(c.MaxUpload, DefaultMaxUpload)
	c.MaxArchive = cmp.Or(c.MaxArchive, DefaultMaxArchive)
	c.RequestTimeout = min(cmp.Or(c.RequestTimeout, DefaultRequestTimeout), math.MaxInt64/10)
	c.KeepHistory = cmp.Or(c.KeepHistory, DefaultKeepHistory)
	return c, nil
}
