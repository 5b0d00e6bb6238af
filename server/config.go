package server

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"

	"github.com/cairn/cairn/sdk"
)

// The limits of a Config that leaves them at zero.
const (
	DefaultRate           = 500
	DefaultMaxConnections = 10_000
	DefaultMaxUpload      = 256 << 20
	DefaultMaxArchive     = 64 << 30
)

// Config describes a server. Only DB is required.
type Config struct {
	// DB is the path of a SQLite file, or a postgres:// URL.
	DB string
	// MustExist refuses a DB that holds no catalogue yet, where otherwise one is made.
	MustExist bool
	// Model is that of a catalogue that has to be made. Nil means models.Default.
	Model *sdk.Model
	// Open lets anyone match and sync without a token. It never opens the admin API.
	Open bool
	// Origins lists other sites whose pages may connect, such as https://app.example.
	Origins []string
	// Logger receives structured logs. Nil discards them.
	Logger *slog.Logger

	// Rate is the requests a second of one connection, and of one token on the
	// admin API. math.Inf(1) lifts the limit.
	Rate float64
	// MaxConnections bounds the open websockets.
	MaxConnections int
	// MaxAddressConnections bounds those from one IP address. 0 means no bound,
	// which is right behind a proxy.
	MaxAddressConnections int
	// MaxUpload bounds a photo or a model, and MaxArchive an export or a backup, in bytes.
	MaxUpload, MaxArchive int64
}

func (c Config) withDefaults() (Config, error) {
	if c.DB == "" {
		return c, errors.New("no catalogue is named; give a file's path or a postgres:// URL")
	}
	if !(c.Rate >= 0) || c.MaxConnections < 0 || c.MaxAddressConnections < 0 || c.MaxUpload < 0 || c.MaxArchive < 0 {
		return c, errors.New("a limit on rate, connections or uploads is negative")
	}
	origins := make([]string, len(c.Origins))
	for i, origin := range c.Origins {
		origins[i] = strings.TrimSuffix(origin, "/")
		if u, err := url.Parse(origins[i]); err != nil || u.Scheme == "" || u.Host == "" || u.Path != "" {
			return c, fmt.Errorf("%q is not an origin; write it as https://HOST or https://HOST:PORT", origin)
		}
	}
	c.Origins = origins
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	c.Rate = cmp.Or(c.Rate, DefaultRate)
	c.MaxConnections = cmp.Or(c.MaxConnections, DefaultMaxConnections)
	c.MaxUpload = cmp.Or(c.MaxUpload, DefaultMaxUpload)
	c.MaxArchive = cmp.Or(c.MaxArchive, DefaultMaxArchive)
	return c, nil
}
