package client

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"github.com/cairn/cairn/internal/cpu/parallel"
	"github.com/cairn/cairn/sync/wire"
)

var (
	// ErrUnreachable means that no connection could be made, or that it broke.
	ErrUnreachable = errors.New("cannot reach the server")
	// ErrUntrusted means that the server's TLS certificate did not pass.
	ErrUntrusted = errors.New("the server's certificate is not trusted")
	// ErrClosed is returned by every call after Close.
	ErrClosed = errors.New("the client is closed")

	errDropped = fmt.Errorf("%w: the connection was lost", ErrUnreachable)
)

// Options configure a Client. The zero value suits an open server.
type Options struct {
	// Token is one made by `cairn token create`, or a JWT from a login that the server accepts.
	Token string
	// CA holds the PEM certificates to trust in place of the system's roots.
	CA []byte
	// ExtraCA holds PEM certificates to trust as well as the system's roots, or those of CA.
	ExtraCA []byte
	// Model, if set, is the id of the only model to accept. Connecting to a
	// catalogue that has another fails with wire.CodeModel.
	Model string
	// Watch asks the server to tell of changes, which [Client.Follow] needs.
	Watch bool
	// Dial, if set, makes connections in place of the system's network and proxy.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// Proxy, if set, is asked before each connection in place of HTTPS_PROXY and
	// HTTP_PROXY. It returns an http or socks5 URL, or nil to connect directly.
	Proxy func(*http.Request) (*url.URL, error)
}

// Client is a server's address and, while one is open, a connection to it. It
// connects on first use, and again after a connection is lost. It is safe for
// concurrent use, and concurrent calls share the connection.
type Client struct {
	server    string
	socketURL string
	options   Options
	dialer    *websocket.Dialer
	// dialing is held while connecting. It is a channel so that waiting can be cancelled.
	dialing chan struct{}
	// news is raised by a change notice or the end of a connection, and wake by Wake.
	news, wake chan struct{}
	// download holds its one value while nobody is using it.
	download chan *download
	pace     pace

	mu     sync.Mutex
	token  string
	conn   *connection
	closed bool
}

// New returns a client of the server at a URL such as https://host:8470;
// ws and wss mean the same as http and https. It does not connect yet.
func New(server string, options Options) (*Client, error) {
	socket, err := socketURL(server)
	if err != nil {
		return nil, err
	}
	dialer, err := newDialer(options)
	if err != nil {
		return nil, err
	}
	c := &Client{
		server: server, socketURL: socket, options: options, dialer: dialer, token: strings.TrimSpace(options.Token),
		dialing: make(chan struct{}, 1), news: make(chan struct{}, 1), wake: make(chan struct{}, 1), download: make(chan *download, 1),
	}
	c.download <- new(download)
	return c, nil
}

// Connect makes sure that a connection is open. Other calls do so themselves.
func (c *Client) Connect(ctx context.Context) error {
	_, err := c.connection(ctx)
	return err
}

// SetToken replaces the token. Calls under way are repeated with the new one.
func (c *Client) SetToken(token string) {
	c.mu.Lock()
	c.token = strings.TrimSpace(token)
	c.mu.Unlock()
	c.Disconnect()
	c.Wake()
}

// Disconnect drops the connection, if there is one. The next call opens another.
func (c *Client) Disconnect() {
	c.mu.Lock()
	conn := c.conn
	c.conn = nil
	c.mu.Unlock()
	if conn != nil {
		conn.close(errDropped)
	}
}

// Close drops the connection for good. It may be called more than once.
func (c *Client) Close() error {
	c.mu.Lock()
	c.closed = true
	c.mu.Unlock()
	c.Disconnect()
	c.Wake()
	return nil
}

func (c *Client) state() (connected, closed bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.conn != nil && c.conn.alive(), c.closed
}

// connection returns the open connection, or a new one.
func (c *Client) connection(ctx context.Context) (*connection, error) {
	select {
	case c.dialing <- struct{}{}:
		defer func() { <-c.dialing }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	for {
		c.mu.Lock()
		conn, token, closed := c.conn, c.token, c.closed
		c.mu.Unlock()
		if closed {
			return nil, ErrClosed
		}
		if conn != nil && conn.alive() {
			return conn, nil
		}
		conn, err := c.dial(ctx, token)
		if err != nil {
			return nil, err
		}
		if c.adopt(conn, token) {
			return conn, nil
		}
		conn.close(errDropped)
	}
}

// adopt keeps conn, unless Close or SetToken came while it was being made.
func (c *Client) adopt(conn *connection, token string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed || c.token != token {
		return false
	}
	c.conn = conn
	return true
}

// call sends a request and returns its reply. Every request is safe to repeat,
// so call does that once if the connection was lost, and a few times if the
// server asks for a short pause.
func (c *Client) call(ctx context.Context, request wire.Message) (reply, error) {
	r, lost, err := c.attempt(ctx, request)
	if lost {
		r, _, err = c.attempt(ctx, request)
	}
	return r, err
}

// attempt is call that only reports a lost connection.
func (c *Client) attempt(ctx context.Context, request wire.Message) (r reply, lost bool, err error) {
	const maxPauses, longestPause = 8, 2 * time.Second
	for pauses := 0; ; pauses++ {
		conn, err := c.connection(ctx)
		if err != nil {
			return reply{}, false, err
		}
		r, err := conn.exchange(ctx, request)
		lost := errors.Is(err, errDropped) || errors.Is(err, wire.CodeUnavailable) && !conn.alive()
		pause := retryAfter(err)
		if lost || pause == 0 || pause > longestPause || pauses == maxPauses {
			return r, lost, err
		}
		if err := parallel.Sleep(ctx, pause); err != nil {
			return reply{}, false, err
		}
	}
}

// retryAfter returns the pause that a refusal asks for, or 0.
func retryAfter(err error) time.Duration {
	var refusal *wire.Error
	if !errors.As(err, &refusal) {
		return 0
	}
	return time.Duration(refusal.RetryMillis) * time.Millisecond
}
