package server

import (
	"context"
	"net"
	"sync"

	"github.com/cairn/cairn/server/internal/access"
)

// Dial returns a connection to the server that never leaves the process, and
// needs no Serve. Requests on it need no token and may do everything, as befits
// a caller that holds the database. The network and address are ignored; they
// make it fit http.Transport and the sync client.
func (s *Server) Dial(ctx context.Context, _, _ string) (net.Conn, error) {
	client, server := net.Pipe()
	select {
	case s.pipes.accepted <- ownerConn{server}:
		return client, nil
	case <-s.pipes.closed:
		return nil, net.ErrClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// ownerConn is the server's end of a connection from Dial.
type ownerConn struct{ net.Conn }

func markOwner(ctx context.Context, conn net.Conn) context.Context {
	if _, ok := conn.(ownerConn); ok {
		return access.AsOwner(ctx)
	}
	return ctx
}

type pipeListener struct {
	accepted chan net.Conn
	closed   chan struct{}
	once     sync.Once
}

func newPipeListener() *pipeListener {
	return &pipeListener{accepted: make(chan net.Conn), closed: make(chan struct{})}
}

func (l *pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.accepted:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (l *pipeListener) Addr() net.Addr { return &net.UnixAddr{Name: "in-process", Net: "pipe"} }
