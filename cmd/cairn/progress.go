package main

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressLineInterval is how often progress is logged when there is no terminal to draw on.
const progressLineInterval = 5 * time.Second

// progress shows how far a job is, on standard error: a bar on a terminal, and
// otherwise a line now and then. It is safe for concurrent use.
type progress struct {
	std   *stdio
	label string
	bar   *progressbar.ProgressBar // nil without a terminal

	mu          sync.Mutex
	done, total int
	logged      time.Time
}

// newProgress starts to show a job of total steps; a negative total is unknown. Call finish after it.
func (s *stdio) newProgress(label string, total int) *progress {
	p := &progress{std: s, label: label, total: total, logged: time.Now()}
	if isTerminal(s.err) && total != 0 && total != 1 {
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(s.err),
			progressbar.OptionSetDescription(printable(label)),
			progressbar.OptionSetWidth(24),
			progressbar.OptionShowCount(),
			progressbar.OptionThrottle(80*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	return p
}

// isTerminal reports whether one of stdio's streams is a terminal.
func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// step records that one more step is done.
func (p *progress) step() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.show(p.done + 1)
}

// set records that done steps are done in all.
func (p *progress) set(done int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.show(done)
}

func (p *progress) show(done int) {
	p.done = done
	if p.bar != nil {
		_ = p.bar.Set(done) // a bar that cannot be drawn must not stop the job
		return
	}
	if time.Since(p.logged) < progressLineInterval {
		return
	}
	p.logged = time.Now()
	if p.total < 0 {
		p.std.notef("%s: %d", p.label, done)
	} else {
		p.std.notef("%s: %d of %d", p.label, done, p.total)
	}
}

// clear wipes the bar so that a line can be printed. The next step draws it again.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// finish removes the bar. It may be called more than once.
func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
