package mobile

import (
	"context"

	"github.com/cairn/cairn/mobile/internal/engine"
)

// Recognizer recognises landmarks with a pack, the app's own references and a server.
type Recognizer struct{ engine *engine.Engine }

// Open opens a Recognizer without waiting for the network. An app needs one,
// and may keep it for life. A damaged pack does not stop it: the listener and
// Status tell of that, and the bundled pack or the next sync replaces it.
func Open(config *Config, listener Listener) (r *Recognizer, err error) {
	err = guard(func() error {
		settings, err := config.convert(listener)
		if err != nil {
			return err
		}
		e, err := engine.Open(settings)
		if err == nil {
			r = &Recognizer{e}
		}
		return err
	})
	return r, err
}

// do runs the body of a call.
func (r *Recognizer) do(cancel *Cancellation, call func(context.Context) error) error {
	return guard(func() error {
		if r == nil || r.engine == nil {
			return invalidf("a Recognizer comes from Open")
		}
		return r.engine.Do(cancel.context(), call)
	})
}

// control runs a call that cannot fail, and means nothing after Close.
func (r *Recognizer) control(call func(*engine.Engine)) {
	_ = r.do(nil, func(context.Context) error {
		call(r.engine)
		return nil
	})
}

// MatchPhoto recognises a JPEG, PNG, WebP, GIF, BMP or TIFF file, turned upright by its EXIF data.
func (r *Recognizer) MatchPhoto(file []byte, options *Options, cancel *Cancellation) (*Result, error) {
	return r.match(r.fileInput(file), 0, options, cancel)
}

// MatchPixels recognises raw pixels in one of the Format constants. Rows are
// stride bytes apart, and the last needs no padding. Rotation is the clockwise
// turn that makes the picture upright, in degrees: a multiple of 90.
func (r *Recognizer) MatchPixels(pixels []byte, format string, width, height, stride, rotation int32, options *Options, cancel *Cancellation) (*Result, error) {
	return r.match(pixelInput(pixels, format, width, height, stride, rotation), rotation, options, cancel)
}

// MatchLargePhoto recognises a photo that has all its rows. Rotation is as for MatchPixels.
func (r *Recognizer) MatchLargePhoto(large *LargePhoto, rotation int32, options *Options, cancel *Cancellation) (*Result, error) {
	return r.match(large.input(rotation), rotation, options, cancel)
}

func (r *Recognizer) match(input engine.Input, rotation int32, options *Options, cancel *Cancellation) (result *Result, err error) {
	err = r.do(cancel, func(ctx context.Context) error {
		o, err := options.convert()
		if err != nil {
			return err
		}
		answer, err := r.engine.Match(ctx, input, o)
		if err == nil {
			result = newResult(answer, rotation)
		}
		return err
	})
	return result, err
}

// SetToken replaces the token. Syncs and submissions that were refused are tried again.
func (r *Recognizer) SetToken(token string) {
	r.control(func(e *engine.Engine) { e.SetToken(token) })
}

// SetThreads sets how many threads work on one photo; 0 means the default.
func (r *Recognizer) SetThreads(threads int32) {
	r.control(func(e *engine.Engine) { e.SetThreads(int(threads)) })
}

// Pause is for when the app leaves the screen. It drops the connection, stops
// background syncs and submissions, and makes Live sessions drop their frames.
// Calls that the app makes itself still work.
func (r *Recognizer) Pause() { r.control((*engine.Engine).Pause) }

// Resume undoes Pause. Call it also when the network comes back, to cut short the wait before the next attempt.
func (r *Recognizer) Resume() { r.control((*engine.Engine).Resume) }

// TrimMemory gives the system the working memory, which the next match takes again.
func (r *Recognizer) TrimMemory() { r.control((*engine.Engine).ReleaseMemory) }

// Close cancels all work, ends the Live sessions and closes the files. It may
// be called more than once, and from a listener.
func (r *Recognizer) Close() {
	if r != nil && r.engine != nil {
		_ = guard(r.engine.Close) // every write was durable before it returned
	}
}

// Status is what a Recognizer holds.
type Status struct {
	// Model is the id of the model that the device matches with.
	Model string
	// Landmarks, References and PackBytes describe the pack.
	Landmarks, References int32
	PackBytes             int64
	// SyncedMillis is when the pack was last synced, since 1970; 0 if there is none.
	SyncedMillis int64
	// OwnReferences were added by the app, and PendingSubmissions are in the outbox.
	OwnReferences, PendingSubmissions int32
	// ProblemCode and Problem tell of a file that cannot be used; they are empty if all is well.
	ProblemCode, Problem string
}

// Status returns what the Recognizer holds now.
func (r *Recognizer) Status() (status *Status, err error) {
	err = r.do(nil, func(context.Context) error {
		s := r.engine.Status()
		status = &Status{
			Model: s.Model.ID(), Landmarks: int32(s.Landmarks), References: int32(s.References), PackBytes: s.Bytes,
			OwnReferences: int32(s.OwnReferences), PendingSubmissions: int32(s.Pending),
		}
		if !s.Synced.IsZero() {
			status.SyncedMillis = s.Synced.UnixMilli()
		}
		if s.Problem != nil {
			status.ProblemCode, status.Problem = codeOf(s.Problem), messageOf(s.Problem)
		}
		return nil
	})
	return status, err
}
