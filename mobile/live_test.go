package mobile

import (
	"image"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testserver"
	"github.com/cairn/cairn/mobile/internal/film"
	"github.com/cairn/cairn/mobile/internal/track"
)

// camera pushes frames to a session, and is its listener.
type camera struct {
	*Live
	tb       testing.TB
	rotation int32
	mirrored bool
	clock    int64

	mu      sync.Mutex
	result  *Result
	heard   time.Time
	failure string
}

func newCamera(tb testing.TB, r *Recognizer, options *Options) *camera {
	c := &camera{tb: tb}
	c.Live = must(r.StartLive(options, c))
	tb.Cleanup(c.Close)
	return c
}

func (c *camera) OnResult(result *Result) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.result, c.heard = result, time.Now()
	return nil
}

func (c *camera) OnError(code, _ string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.failure = code
	return nil
}

// offer pushes a frame without waiting, and returns the last result so far.
func (c *camera) offer(frame *image.Gray) *Result {
	c.clock++
	size := frame.Rect.Size()
	check(c.tb, c.PushFrame(frame.Pix, FormatLuma, int32(size.X), int32(size.Y), int32(frame.Stride), c.rotation, c.mirrored, c.clock))
	return c.last()
}

func (c *camera) last() *Result {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.result == nil {
		return new(Result)
	}
	return c.result
}

// show pushes a frame, waits until the session has dealt with it, and returns the last result.
func (c *camera) show(frame *image.Gray) *Result {
	c.offer(frame)
	eventually(c.tb, "the session is ready", c.Ready)
	return c.last()
}

// showUntil holds the camera on a frame.
func (c *camera) showUntil(what string, frame *image.Gray, holds func(*Result) bool) *Result {
	c.tb.Helper()
	eventually(c.tb, what, func() bool {
		time.Sleep(20 * time.Millisecond)
		return holds(c.show(frame))
	})
	return c.last()
}

func named(id string) func(*Result) bool {
	return func(r *Result) bool { return r.Recognized && r.Landmark().ID == id }
}

// cornerErrors returns how far each corner of the best match is from its place.
func cornerErrors(result *Result, want []track.Point) (errors []float64) {
	best := result.Get(0)
	for i, corner := range want {
		errors = append(errors, track.Distance(corner, track.Point{best.CornerX(int32(i)), best.CornerY(int32(i))}))
	}
	return errors
}

func quantile(values []float64, q float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)-1))]
}

// smallView is cheap to push often.
func smallView(seed int) *image.Gray { return resize.Copy(scene.View(seed, 1), 640, 480) }

func TestLiveSessionTracksThroughTurnsAndMirrors(t *testing.T) {
	skipIfShort(t)
	r := open(t, testConfig(t, ""), nil)
	added := must(r.AddPhoto(NewLandmark("hall", ""), testserver.Scene(0), nil))
	shot := film.Shot{Picture: scene.Render(0), Backdrop: scene.Render(5), Size: image.Pt(640, 480), Fill: 0.8, Speed: 1, Noise: 3}
	for _, mirrored := range []bool{false, true} {
		c := newCamera(t, r, &Options{IntervalMillis: -1})
		c.mirrored = mirrored
		for n := range 8 {
			frame, want := shot.Frame(n), shot.Corners(n)
			if mirrored {
				frame = resize.Orient(frame, 2)
				for i := range want {
					want[i][0] = 640 - want[i][0]
				}
			}
			c.rotation = 90
			if n >= 5 { // the device is turned, while its sensor sees the same
				c.rotation = 180
				for i, p := range want {
					want[i] = track.Point{480 - p[1], p[0]}
				}
			}
			result := c.show(resize.Turn(frame, -1))
			if n == 0 {
				continue
			}
			if !result.Recognized || result.Timestamp != c.clock || result.Tracked != (n > 1) || result.Rotation != c.rotation || result.Mirrored != mirrored {
				t.Fatalf("mirrored %v, frame %d gave %+v", mirrored, n, result)
			}
			least, most := track.Bounds(want)
			box, errors := result.Get(0).Box, cornerErrors(result, want)
			around := rectangle(int32(least[0])-20, int32(least[1])-20, int32(most[0])+20, int32(most[1])+20).Intersect(rectangle(0, 0, result.Width, result.Height))
			if got := rectangle(box.Left, box.Top, box.Right, box.Bottom); slices.Max(errors) > 12 || !got.In(around) || got.Dx() < around.Dx()/2 {
				t.Errorf("mirrored %v, frame %d has the box %v in %v, and corners off by %.1f", mirrored, n, got, around, errors)
			}
		}
		if stats := c.Stats(); stats.Matched != 2 || stats.Tracked != 6 {
			t.Errorf("the counts are %+v", stats)
		}
	}

	c, view, other := newCamera(t, r, &Options{IntervalMillis: -1}), smallView(0), smallView(1)
	c.showUntil("the hall is named", view, named("hall"))
	if first := c.show(other); first.Get(0).Corners() != 0 || first.Get(0).Box != nil {
		t.Error("the outline outlived the view")
	}
	if c.show(other); c.show(other).Recognized {
		t.Error("the loss was not reported in three frames")
	}
	c.showUntil("the hall is named again", view, named("hall"))
	check(t, r.RemoveReference(added.ID))
	c.showUntil("a removed landmark is no longer tracked", view, func(r *Result) bool { return !r.Recognized })
}

func TestLiveSessionDoesNotWaitForASilentServer(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	radio := newRadio(t, city(t))
	radio.condition.Store(silence)
	r := open(t, testConfig(t, radio.url), nil) // its timeout outlasts the test's patience
	must(r.AddPhoto(NewLandmark("mill", ""), testserver.Scene(1), nil))
	c := newCamera(t, r, &Options{IntervalMillis: -1})
	c.showUntil("the server is asked", smallView(2), func(*Result) bool { return radio.connections.Load() > 0 })
	if view := smallView(1); c.show(view).Recognized || !c.show(view).Recognized {
		t.Error("the second frame of a known landmark did not name it")
	}
}

func TestLiveSessionAsksOnlyWhatThePackCannotKnow(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	s := city(t)
	config := testConfig(t, s.URL)
	config.LiveBytesPerHour = 20_000 // one query at once
	r := open(t, config, nil)
	must(r.Sync(nil, nil))
	c, mill := newCamera(t, r, &Options{IntervalMillis: -1}), smallView(1)
	start := time.Now()
	c.showUntil("the view has long been steady", mill, func(*Result) bool { return time.Since(start) > time.Second })
	if stats := c.Stats(); stats.Queries != 0 {
		t.Errorf("a whole, fresh pack gave %+v", stats)
	}

	s.Add(admin.Details{ID: "mill"}, 1)
	result := c.showUntil("the server names what the pack lacks", mill, named("mill"))
	if stats := c.Stats(); result.Source != SourceServer || !result.Tracked || result.Get(0).Box == nil || stats.Queries != 1 || stats.SentBytes != int64(result.SentBytes) {
		t.Errorf("the answer is %+v, after %+v", result, stats)
	}
	c.showUntil("the budget runs out", smallView(2), func(r *Result) bool { return r.Incomplete == ErrorOverBudget })
	requireAnswer(t, r, 1, "", "server mill") // single photos are not bound by it
}

func TestLiveSessionWithOnlyAServer(t *testing.T) {
	t.Parallel()
	skipIfShort(t)
	radio := newRadio(t, city(t))
	r, hall := open(t, testConfig(t, radio.url), nil), smallView(0)
	newCamera(t, r, &Options{IntervalMillis: -1, Policy: PolicyOnlineOnly}).showUntil("the hall is named", hall, named("hall"))
	newCamera(t, r, &Options{IntervalMillis: -1, CodeOnly: true}).showUntil("the hall is ranked", hall, func(r *Result) bool { return r.Len() == 1 })

	radio.condition.Store(tunnel)
	c := newCamera(t, r, &Options{IntervalMillis: -1})
	c.showUntil("the failure is told", hall, func(*Result) bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		return c.failure == ErrorUnreachable
	})
}
