package client

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/gorilla/websocket"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/sync/wire"
)

const (
	connectTimeout = 15 * time.Second
	// writeBufferSize holds the largest query, so that it goes as one websocket frame.
	writeBufferSize = 32 << 10
)

var writeBuffers sync.Pool

// socketURL turns a server's base URL into the URL of its websocket.
func socketURL(server string) (string, error) {
	u, err := url.Parse(server)
	if err == nil && u.User != nil {
		return "", errors.New("the server URL holds a user name or password; give the token separately")
	}
	if err != nil || u.Hostname() == "" {
		return "", fmt.Errorf("%q is not a server URL; write it as http(s)://HOST:PORT", server)
	}
	switch u.Scheme {
	case "http", "ws":
		u.Scheme = "ws"
	case "https", "wss":
		u.Scheme = "wss"
	default:
		return "", fmt.Errorf("server URL %q must start with http://, https://, ws:// or wss://", server)
	}
	u.Path = strings.TrimSuffix(strings.TrimSuffix(u.Path, "/"), wire.Path) + wire.Path
	u.RawPath, u.Fragment = "", ""
	return u.String(), nil
}

func newDialer(o Options) (*websocket.Dialer, error) {
	roots, err := trustedRoots(o, updatableRoots())
	if err != nil {
		return nil, err
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: roots}
	dialer := &websocket.Dialer{NetDialContext: o.Dial, TLSClientConfig: config, WriteBufferSize: writeBufferSize, WriteBufferPool: &writeBuffers}
	if o.Dial == nil {
		dialer.NetDialContext, dialer.Proxy = new(net.Dialer).DialContext, http.ProxyFromEnvironment
	}
	if o.Proxy != nil {
		dialer.Proxy = o.Proxy
	}
	return dialer, nil
}

// redialPause lets a server that is dying stop listening, so that a balancer passes over it.
const redialPause = 100 * time.Millisecond

// dial opens a websocket and shakes hands. If the other end accepts and then hangs up, it tries once more.
func (c *Client) dial(ctx context.Context, token string) (*connection, error) {
	conn, err := c.dialOnce(ctx, token)
	if !errors.Is(err, syscall.ECONNRESET) && !errors.Is(err, syscall.EPIPE) && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return conn, err
	}
	if err := parallel.Sleep(ctx, redialPause); err != nil {
		return nil, err
	}
	return c.dialOnce(ctx, token)
}

func (c *Client) dialOnce(ctx context.Context, token string) (*connection, error) {
	limited, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	conn, err := c.upgrade(limited, token)
	if err == nil {
		err = conn.greet(limited, &wire.Hello{Version: wire.Version, MinVersion: wire.MinVersion, Model: c.options.Model, Watch: c.options.Watch})
	}
	switch {
	case err == nil:
		return conn, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case limited.Err() != nil:
		return nil, fmt.Errorf("%w: %s did not answer within %v", ErrUnreachable, c.server, connectTimeout)
	}
	return nil, err
}

func (c *Client) upgrade(ctx context.Context, token string) (*connection, error) {
	header := http.Header{}
	if token != "" {
		header.Set("Authorization", "Bearer "+token)
	}
	// While it waits for the HTTP response, the dialer heeds a deadline but not cancellation.
	dialer, keepOpen := *c.dialer, func() bool { return true }
	dialer.NetDialContext = func(dialCtx context.Context, network, address string) (net.Conn, error) {
		raw, err := c.dialer.NetDialContext(dialCtx, network, address)
		if err == nil {
			keepOpen = context.AfterFunc(ctx, func() { raw.Close() })
		}
		return raw, err
	}
	socket, response, err := dialer.DialContext(ctx, c.socketURL, header)
	keepOpen()
	if response != nil {
		defer response.Body.Close()
	}
	var untrusted *tls.CertificateVerificationError
	switch {
	case err == nil:
		return newConnection(socket, func() { raise(c.news) }), nil
	case response != nil:
		return nil, c.refusal(response)
	case errors.As(err, &untrusted):
		return nil, fmt.Errorf("%w: %s: %w; for a private CA, give its certificate", ErrUntrusted, c.server, untrusted.Err)
	case errors.As(err, new(tls.RecordHeaderError)):
		return nil, fmt.Errorf("%w: %s does not speak TLS; try http://", ErrUnreachable, c.server)
	}
	return nil, fmt.Errorf("%w: %s: %w; is `cairn serve` running there?", ErrUnreachable, c.server, err)
}

// refusal names the cause of an HTTP response that was not an upgrade.
func (c *Client) refusal(response *http.Response) error {
	reason := response.Status
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/plain") {
		if body, _ := io.ReadAll(io.LimitReader(response.Body, 512)); len(body) > 0 {
			reason = strings.TrimSpace(string(body))
		}
	}
	refused := &wire.Error{Text: fmt.Sprintf("%s refused the connection: %s", c.server, printable(reason))}
	switch response.StatusCode {
	case http.StatusUnauthorized:
		refused.Code = wire.CodeUnauthorized
	case http.StatusForbidden:
		refused.Code = wire.CodeForbidden
	case http.StatusTooManyRequests:
		refused.Code = wire.CodeRateLimited
	case http.StatusServiceUnavailable:
		refused.Code = wire.CodeUnavailable
	default: // a captive portal, a proxy without websockets, or the wrong address
		return fmt.Errorf("%w: %s answered %q, not with a websocket; is it a Cairn server?", ErrUnreachable, c.server, response.Status)
	}
	if seconds, err := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 16); err == nil {
		refused.RetryMillis = uint32(seconds) * 1000
	}
	return refused
}

// printable keeps a server's words from steering the user's terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if strconv.IsGraphic(r) {
			return r
		}
		return ' '
	}, s)
}
