// Package engine is the logic behind the bound package: one directory's pack
// and own references, a server's client, and the policy that joins them.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/cairn/cairn/internal/boltfile"
	"github.com/cairn/cairn/mobile/internal/own"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/pack"
	"github.com/cairn/cairn/sync/client"
)

var (
	// ErrClosed is returned by every call after Close, and by those that Close cut short.
	ErrClosed = errors.New("the recognizer is closed")
	// ErrInvalid is returned for an argument that makes no sense.
	ErrInvalid = errors.New("bad argument")

	errNoServer = fmt.Errorf("%w: this needs a server, and the configuration names none", ErrInvalid)
)

// The files in an engine's directory.
const (
	packFile  = "catalogue.pack"
	ownFile   = "own.db"
	modelFile = "server.model"
)

// Config is an engine's settings; see mobile.Config.
type Config struct {
	Directory, BundledPack string
	Server, Token          string
	CA, ExtraCA            string
	// Proxy may be nil; see client.Options.
	Proxy            func(*http.Request) (*url.URL, error)
	LiveBytesPerHour int
	// Model serves until a pack or the server brings another.
	Model      *sdk.Model
	Policy     Policy
	Scope      *pack.Scope
	KeepSynced bool
	Threads    int
	Timeout    time.Duration
	Events     Events
}

// Events hears of the work that an engine does by itself. It may call the engine, even to close it.
type Events interface {
	Progress(p client.Progress, done bool)
	Submitted(reference uint64)
	Failed(error)
}

// Engine is safe for concurrent use.
type Engine struct {
	config    Config
	directory string // absolute, without links
	pack      *pack.Pack
	own       *own.Store
	client    *client.Client // nil without a server
	encoders  *encoders
	// life ends with Close.
	life context.Context
	end  context.CancelFunc
	// These are locks whose wait can be cancelled.
	syncing, delivering, following chan struct{}
	// generation grows whenever the same photo might get another answer.
	generation atomic.Uint64
	allowance  *rate.Limiter // of the live sessions
	close      func() error

	mu          sync.Mutex
	scope       *pack.Scope
	serverModel *sdk.Model
	outage      outage
	freshness   freshness
	// pause stops the background work. It is nil while paused.
	pause context.CancelFunc
}

// inUse holds the open directories. On Android bbolt's locks keep out only other processes.
var inUse sync.Map

// Open opens a directory, making it if need be. It does not wait for the network.
func Open(config Config) (*Engine, error) {
	e := &Engine{
		config: config, scope: config.Scope, encoders: newEncoders(config.Threads), allowance: newAllowance(config.LiveBytesPerHour),
		syncing: make(chan struct{}, 1), delivering: make(chan struct{}, 1), following: make(chan struct{}, 1),
	}
	if err := e.configure(); err != nil {
		return nil, err
	}
	if _, taken := inUse.LoadOrStore(e.directory, true); taken {
		return nil, fmt.Errorf("%s: %w; close the other recognizer of this directory first", config.Directory, boltfile.ErrInUse)
	}
	e.life, e.end = context.WithCancel(context.Background())
	e.close = sync.OnceValue(e.closeParts)
	if err := e.openFiles(); err != nil {
		e.Close()
		return nil, err
	}
	e.Resume()
	return e, nil
}

func (e *Engine) configure() (err error) {
	c := e.config
	if c.Directory == "" {
		return fmt.Errorf("%w: the configuration has no directory; give one in the app's private storage", ErrInvalid)
	}
	if c.Server == "" && (c.Policy == OnlineOnly || c.KeepSynced) {
		return errNoServer
	}
	if c.Server != "" {
		// Even without KeepSynced, notices tell the live camera when the pack has fallen behind.
		e.client, err = client.New(c.Server, client.Options{Token: c.Token, CA: []byte(c.CA), ExtraCA: []byte(c.ExtraCA), Proxy: c.Proxy, Watch: true})
		if err != nil {
			return fmt.Errorf("%w: %w", ErrInvalid, err)
		}
	}
	if err := os.MkdirAll(c.Directory, 0o700); err != nil {
		return boltfile.Name(err)
	}
	if e.directory, err = filepath.Abs(c.Directory); err == nil {
		e.directory, err = filepath.EvalSymlinks(e.directory)
	}
	return err
}

func (e *Engine) openFiles() (err error) {
	if e.own, err = own.Open(filepath.Join(e.directory, ownFile), e.encoders.describeReference); err != nil {
		return err
	}
	e.pack, err = pack.Open(filepath.Join(e.directory, packFile), pack.Options{Recover: true, IndexInBackground: true, Models: []*sdk.Model{e.config.Model}})
	if err != nil {
		return err
	}
	problems := []error{e.pack.Info().Problem}
	if e.config.BundledPack != "" {
		_, err := e.pack.Import(e.life, e.config.BundledPack)
		if err != nil && e.pack.Model() == nil && e.client == nil {
			return err // nothing else could ever fill the pack
		}
		problems = append(problems, err)
	}
	go func() {
		for _, problem := range problems {
			e.report(problem)
		}
	}()
	return nil
}

// Close cancels all work and closes the files. It waits for no callback, so one
// may call it. It may be called more than once.
func (e *Engine) Close() error { return e.close() }

func (e *Engine) closeParts() error {
	defer inUse.Delete(e.directory)
	e.end()
	var errs []error
	if e.client != nil {
		errs = append(errs, e.client.Close())
	}
	if e.pack != nil {
		errs = append(errs, e.pack.Close())
	}
	if e.own != nil {
		errs = append(errs, e.own.Close())
	}
	e.encoders.release()
	return errors.Join(errs...)
}

// Do runs one of the app's calls, under a context that Close also ends. A panic becomes its error.
func (e *Engine) Do(ctx context.Context, call func(context.Context) error) error {
	if e.life.Err() != nil {
		return ErrClosed
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(e.life, cancel)()
	if err := ctx.Err(); err != nil {
		return err
	}
	err := Guard(func() error { return call(ctx) })
	if err != nil && e.life.Err() != nil {
		return ErrClosed
	}
	return err
}

// Guard turns a panic into an error, since a panic would end the whole app.
func Guard(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a fault in Cairn; please report it: %v\n%s", cause, debug.Stack())
		}
	}()
	return call()
}

// Life returns a context that ends with Close.
func (e *Engine) Life() context.Context { return e.life }

// Generation returns a number that grows whenever the same photo might get another answer.
func (e *Engine) Generation() uint64 { return e.generation.Load() }

func (e *Engine) report(err error) {
	if err != nil && e.life.Err() == nil {
		e.config.Events.Failed(err)
	}
}

// SetToken replaces the token, and tries again whatever the old one was refused.
func (e *Engine) SetToken(token string) {
	if e.client != nil {
		e.setOutage(nil)
		e.generation.Add(1)
		e.client.SetToken(token)
	}
}

// Threads returns how many threads work on one photo.
func (e *Engine) Threads() int {
	e.encoders.mu.Lock()
	defer e.encoders.mu.Unlock()
	return e.encoders.threads
}

// SetThreads sets how many threads work on one photo.
func (e *Engine) SetThreads(threads int) { e.encoders.setThreads(threads) }

// ReleaseMemory gives back to the system what the next match can build again.
func (e *Engine) ReleaseMemory() {
	e.encoders.release()
	e.own.Release()
	debug.FreeOSMemory()
}

// Status is what an engine holds.
type Status struct {
	pack.Info
	Model                  *sdk.Model
	OwnReferences, Pending int
}

// Status returns what the engine holds now.
func (e *Engine) Status() Status {
	references, listErr := e.own.List()
	outbox, outboxErr := e.own.Outbox()
	s := Status{Info: e.pack.Info(), Model: e.localModel(), OwnReferences: len(references), Pending: len(outbox)}
	s.Problem = cmp.Or(s.Problem, listErr, outboxErr)
	return s
}

// localModel is the model of the pack and the own references.
func (e *Engine) localModel() *sdk.Model { return cmp.Or(e.pack.Model(), e.config.Model) }

// lock takes a lock that is a channel with room for one value.
func lock(ctx context.Context, mutex chan struct{}) (unlock func(), err error) {
	select {
	case mutex <- struct{}{}:
		return func() { <-mutex }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
