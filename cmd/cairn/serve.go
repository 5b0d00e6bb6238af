package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/server"
)

const day = 24 * time.Hour

type serveFlags struct {
	photos                   photosFlags
	config                   server.Config
	listen, metricsListen    string
	tlsCert, tlsKey          string
	logFormat, logLevel      string
	uploadMB, archiveMB      uint32
	historyDays              uint16
	drainDelay, drainTimeout time.Duration
}

func newServeCommand(std *stdio) *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve --db DB",
		Short: "Serve a catalogue to phones and curators",
		Long: `Serve a catalogue: matching and sync for phones, the admin API, and the console at /.

Everything needs a token from "cairn token create", except /healthz and the
sign-in page. --open lets anyone match and sync. Several servers can share one
PostgreSQL catalogue. SIGTERM lets the requests under way finish.`,
		Example: "  cairn serve --db city.db --open\n  cairn serve --db postgres://cairn@db/cairn --listen :8470 --tls-cert cert.pem --tls-key key.pem",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), std) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.config.DB, "db", "", dbUsage)
	f.photos.register(cmd)
	registerIndex(cmd, &f.config)
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8470", "the `HOST:PORT` to listen on")
	flags.BoolVar(&f.config.Open, "open", false, "let anyone match and sync without a token")
	flags.StringVar(&f.tlsCert, "tls-cert", "", "a PEM `file` of the certificate chain; read again when it changes")
	flags.StringVar(&f.tlsKey, "tls-key", "", "a PEM `file` of the certificate's private key")
	flags.StringSliceVar(&f.config.Origins, "origin", nil, "another `site` whose pages may connect, such as https://app.example; repeatable")
	flags.Float64Var(&f.config.Rate, "rate", server.DefaultRate, "requests a second for each connection, and each token on the admin API; 0 for no limit")
	flags.IntVar(&f.config.MaxConnections, "max-connections", server.DefaultMaxConnections, "open websockets; 0 for no limit")
	flags.IntVar(&f.config.MaxAddressConnections, "max-address-connections", 0, "open websockets from one IP address; 0 for no limit")
	flags.Uint32Var(&f.uploadMB, "max-upload", server.DefaultMaxUpload>>20, "the largest photo or model, in `MiB`")
	flags.Uint32Var(&f.archiveMB, "max-archive", server.DefaultMaxArchive>>20, "the largest export or backup to take in, in `MiB`")
	flags.StringVar(&f.metricsListen, "metrics-listen", "", "also serve /metrics without a token on this `HOST:PORT`")
	flags.StringVar(&f.logFormat, "log-format", "text", "text or json")
	flags.StringVar(&f.logLevel, "log-level", "info", "debug, info, warn or error")
	flags.DurationVar(&f.drainDelay, "drain-delay", 0, "on SIGTERM, fail /healthz but keep serving for this long")
	flags.DurationVar(&f.drainTimeout, "drain-timeout", 20*time.Second, "then wait this long for the requests under way")
	flags.StringVar(&f.config.BasePath, "base-path", "", "serve below this `PATH`, such as /cairn, for a proxy that passes it on")
	flags.StringSliceVar(&f.config.TrustedProxies, "trusted-proxy", nil, "an IP `address` or range whose X-Forwarded-For gives the client's; repeatable")
	flags.DurationVar(&f.config.RequestTimeout, "request-timeout", server.DefaultRequestTimeout, "give up on a request after working on it for this long")
	flags.Uint16Var(&f.historyDays, "keep-history", uint16(server.DefaultKeepHistory/day), "the `DAYS` that a phone can be away and still sync only the changes")
	f.registerForApps(cmd)
	return cmd
}

func (f *serveFlags) registerForApps(cmd *cobra.Command) {
	flags, jwt, quota := cmd.Flags(), &f.config.JWT, &f.config.Quota
	flags.BoolVar(&f.config.AcceptPhotos, "accept-photos", false, "let apps post photos to /api/v1/match; the photo then leaves the device")
	flags.StringVar(&jwt.Issuer, "jwt-issuer", "", "accept JWTs whose \"iss\" is this `URL`")
	flags.StringVar(&jwt.Audience, "jwt-audience", "", "the `NAME` that their \"aud\" must hold")
	flags.StringVar(&jwt.Keys, "jwt-keys", "", "the `URL` or file of the issuer's JWKS, if it has no OpenID Connect Discovery")
	flags.StringVar(&jwt.RoleClaim, "jwt-role-claim", "", "the `CLAIM` that holds the role (default cairn_role)")
	flags.StringVar(&jwt.CollectionsClaim, "jwt-collections-claim", "", "the `CLAIM` that limits a JWT to collections (default cairn_collections)")
	flags.StringVar(&jwt.DefaultRole, "jwt-default-role", "", "the `ROLE` of a JWT that names none: app (the default), contributor or none")
	registerQuota(cmd, &quota.Connections, &quota.Queries, &quota.Submissions, "for each token or subject; 0 for no limit")
}

// registerQuota adds the flags of a quota, whose help ends with whose it is.
func registerQuota(cmd *cobra.Command, connections, queries, submissions *int, whose string) {
	cmd.Flags().IntVar(connections, "quota-connections", 0, "open websockets "+whose)
	cmd.Flags().IntVar(queries, "quota-queries", 0, "matches a minute "+whose)
	cmd.Flags().IntVar(submissions, "quota-submissions", 0, "submissions a day "+whose)
}

// check turns the flags into f.config.
func (f *serveFlags) check(std *stdio) error {
	c := &f.config
	var level slog.Level
	switch {
	case c.DB == "":
		return usagef("say where the catalogue is, with --db")
	case (f.tlsCert == "") != (f.tlsKey == ""):
		return usagef("--tls-cert and --tls-key go together")
	case !(c.Rate >= 0) || c.MaxConnections < 0 || c.MaxAddressConnections < 0:
		return usagef("--rate, --max-connections and --max-address-connections cannot be negative")
	case f.uploadMB == 0 || f.archiveMB == 0:
		return usagef("--max-upload and --max-archive must be at least 1")
	case min(c.Quota.Connections, c.Quota.Queries, c.Quota.Submissions) < 0:
		return usagef("a quota cannot be negative")
	case c.RequestTimeout <= 0 || f.historyDays == 0:
		return usagef("--request-timeout and --keep-history must be above 0")
	case c.JWT != server.JWT{} && (c.JWT.Issuer == "" || c.JWT.Audience == ""):
		return usagef("accepting JWTs takes both --jwt-issuer and --jwt-audience")
	case level.UnmarshalText([]byte(f.logLevel)) != nil:
		return usagef("--log-level %q is not debug, info, warn or error", f.logLevel)
	case f.logFormat == "json":
		c.Logger = slog.New(slog.NewJSONHandler(std.err, &slog.HandlerOptions{Level: level}))
	case f.logFormat == "text":
		c.Logger = slog.New(slog.NewTextHandler(std.err, &slog.HandlerOptions{Level: level}))
	default:
		return usagef("--log-format %q is neither text nor json", f.logFormat)
	}
	if c.Rate == 0 {
		c.Rate = math.Inf(1)
	}
	if c.MaxConnections == 0 {
		c.MaxConnections = math.MaxInt
	}
	c.KeepHistory = time.Duration(f.historyDays) * day
	photos, err := f.photos.url()
	if err != nil {
		return err
	}
	c.Photos = photos
	c.MaxUpload, c.MaxArchive = int64(f.uploadMB)<<20, int64(f.archiveMB)<<20
	return nil
}

func (f *serveFlags) run(ctx context.Context, std *stdio) error {
	if err := f.check(std); err != nil {
		return err
	}
	listener, url, err := f.openListener()
	if err != nil {
		return err
	}
	defer listener.Close()
	_, absent := os.Stat(f.config.DB)
	s, err := server.New(ctx, f.config)
	if err != nil {
		return err
	}
	warnIfEmpty(ctx, f.config, s, absent != nil)
	err = f.serve(ctx, s, listener, url)
	deadline, cancel := context.WithTimeout(context.Background(), f.drainTimeout)
	defer cancel()
	return errors.Join(err, s.Shutdown(deadline))
}

// serve returns when it is time to shut down.
func (f *serveFlags) serve(ctx context.Context, s *server.Server, listener net.Listener, url string) error {
	log, failed := f.config.Logger, make(chan error, 2)
	if f.metricsListen != "" {
		scraped, err := listen("--metrics-listen", f.metricsListen)
		if err != nil {
			return err
		}
		mux := http.NewServeMux()
		mux.Handle("GET /metrics", s.Metrics())
		metrics := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second}
		defer metrics.Close()
		go func() { failed <- metrics.Serve(scraped) }()
		log.Info("serving metrics", "url", "http://"+scraped.Addr().String()+"/metrics")
	}
	go func() { failed <- s.Serve(listener) }()
	log.Info("listening", "url", url, "open", f.config.Open)
	f.advise(ctx, s, listener)
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	log.Info("draining")
	s.Drain()
	time.Sleep(f.drainDelay)
	return nil
}

func (f *serveFlags) openListener() (listener net.Listener, url string, err error) {
	var certificate *certificateFiles
	if f.tlsCert != "" {
		if certificate, err = loadCertificate(f.tlsCert, f.tlsKey, f.config.Logger); err != nil {
			return nil, "", err
		}
	}
	if listener, err = listen("--listen", f.listen); err != nil {
		return nil, "", err
	}
	if certificate != nil {
		return certificate.secure(listener), "https://" + listener.Addr().String(), nil
	}
	return listener, "http://" + listener.Addr().String(), nil
}

func listen(flag, address string) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, usagef("%s %q is not HOST:PORT; write 127.0.0.1:8470, or :8470 for every interface", flag, address)
	}
	listener, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("something already listens on %s; stop it, or choose another port with %s", address, flag)
	}
	return listener, err
}

// advise tells of what a first start still lacks.
func (f *serveFlags) advise(ctx context.Context, s *server.Server, listener net.Listener) {
	log := f.config.Logger
	if address, ok := listener.Addr().(*net.TCPAddr); ok && !address.IP.IsLoopback() && f.tlsCert == "" {
		log.Warn("tokens and queries cross the network in the clear; give --tls-cert and --tls-key, or put a TLS proxy in front")
	}
	tokens, err := ownerOf(s).Tokens(ctx)
	if err != nil || slices.ContainsFunc(tokens, admin.Token.Good) || f.config.JWT.Issuer != "" {
		return
	}
	db := f.config.DB
	if strings.Contains(db, "://") {
		db = "postgres://…" // it may hold a password
	}
	command := fmt.Sprintf("cairn token create --db %s --role admin", db)
	if f.config.Open {
		log.Info("anyone can match and sync; the console and the admin API need a token", "run", command)
	} else {
		log.Warn("there is no token yet, so nobody can connect; make one, or serve with --open", "run", command)
	}
}
