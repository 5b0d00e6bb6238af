package mobile

import (
	"math"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/cairn/cairn/internal/curation/admin"
	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testserver"
)

func TestPolicies(t *testing.T) {
	skipIfShort(t)
	s := city(t)
	radio := newRadio(t, s)
	r := open(t, testConfig(t, radio.url), nil)
	requireCode(t, errorOf(r.MatchPhoto(query(0), &Options{Policy: PolicyOfflineOnly}, nil)), ErrorEmpty)
	if radio.connections.Load() != 0 {
		t.Error("offline only used the network")
	}
	result := requireAnswer(t, r, 0, "", "server hall")
	if l := result.Landmark(); l.Name != "Town hall" || l.Metadata != `{"year":1915}` || l.Tag(0) != "old" || result.SentBytes == 0 || result.EncodeMillis <= 0 {
		t.Errorf("the server's answer is %+v, of %+v", result, l)
	}

	must(r.Sync(nil, nil))
	s.Add(admin.Details{ID: "mill"}, 1)
	requireAnswer(t, r, 0, PolicyOfflineFirst, "pack hall")
	requireAnswer(t, r, 1, PolicyOfflineFirst, "server mill")
	requireAnswer(t, r, 1, PolicyOfflineOnly, "pack")
	requireAnswer(t, r, 0, PolicyOnlineOnly, "server hall")
	if result := must(r.MatchPhoto(query(0), &Options{CodeOnly: true}, nil)); result.Source != SourcePack || result.Verified || result.Len() != 1 {
		t.Errorf("code mode gave %+v", result)
	}

	radio.condition.Store(tunnel)
	requireAnswer(t, r, 0, "", "pack hall")
	requireAnswer(t, r, 1, "", "pack unreachable")
	outage, tried := time.Now(), radio.connections.Load()
	requireAnswer(t, r, 1, "", "pack unreachable")
	if radio.connections.Load() > tried && time.Since(outage) < 5*time.Second { // a very slow machine may outlast the rest
		t.Error("the server was tried again at once")
	}
	requireCode(t, errorOf(r.MatchPhoto(query(0), &Options{Policy: PolicyOnlineOnly}, nil)), ErrorUnreachable)
	radio.condition.Store(working)
	r.Resume()
	requireAnswer(t, r, 1, "", "server mill")
}

func TestAPackWithoutSketchesLeavesRecognitionToTheServer(t *testing.T) {
	skipIfShort(t)
	s := city(t)
	s.Add(admin.Details{ID: "mill"}, 1)
	config, filter := testConfig(t, s.URL), NewFilter()
	filter.AddTag("old")
	config.Scope = &Scope{Filter: filter, NoSketches: true}
	r := open(t, config, nil)
	must(r.Sync(nil, nil))
	requireAnswer(t, r, 0, "", "server hall")
	if result := requireAnswer(t, r, 0, PolicyOfflineOnly, "pack"); result.Verified || result.Len() != 1 {
		t.Errorf("offline gave %+v", result)
	}
	check(t, r.SetScope(NewScope(nil)))
	if size := must(r.EstimateSync(nil)); !size.Afresh || size.TotalReferences != 2 {
		t.Errorf("a new scope's size is %+v", size)
	}
	must(r.Sync(nil, nil))
	requireAnswer(t, r, 1, "", "pack mill")
}

func TestASilentServerEndsInTimeoutCancelOrClose(t *testing.T) {
	radio := newRadio(t, city(t))
	radio.condition.Store(silence)
	hasty := testConfig(t, radio.url)
	hasty.TimeoutMillis = 20
	requireCode(t, errorOf(open(t, hasty, nil).MatchPhoto(query(0), nil, nil)), ErrorUnreachable)
	eventually(t, "the first attempt arrives", func() bool { return radio.connections.Load() == 1 })

	r, cancel := open(t, testConfig(t, radio.url), nil), NewCancellation()
	for _, end := range []struct {
		cancel *Cancellation
		stop   func()
		want   string
	}{{cancel, cancel.Cancel, ErrorCancelled}, {nil, r.Close, ErrorClosed}} {
		before, failed := radio.connections.Load(), make(chan error)
		go func() { failed <- errorOf(r.MatchPhoto(query(0), nil, end.cancel)) }()
		eventually(t, "the call connects", func() bool { return radio.connections.Load() > before })
		end.stop()
		requireCode(t, <-failed, end.want)
	}
}

func TestEveryInputGivesTheSameOutline(t *testing.T) {
	skipIfShort(t)
	r := open(t, testConfig(t, ""), nil)
	must(r.AddPixels(NewLandmark("hall", ""), scene.Render(0).Pix, FormatLuma, scene.Width, scene.Height, scene.Width, 0, nil))
	sideways := resize.Turn(scene.View(0, 1), -1)
	const width, height, padding = scene.Height, scene.Width, 24
	results := map[string]*Result{"file": must(r.MatchPhoto(query(0), nil, nil))}
	for format, depth := range map[string]int{FormatLuma: 1, FormatRGBA: 4, FormatBGRA: 4} {
		stride := width*depth + padding
		pixels := make([]byte, stride*height-padding)
		for y := range height {
			for i := range width * depth {
				pixels[y*stride+i] = sideways.Pix[y*sideways.Stride+i/depth]
			}
		}
		results[format] = must(r.MatchPixels(pixels, format, width, height, int32(stride), 90, nil, nil))
	}
	region := NewOptions()
	region.SetRegion(100, 100, 900, 700)
	results["region"] = must(r.MatchPhoto(query(0), region, nil))
	wantX, wantY := scene.Project(0, 1, scene.Width, 0)
	for name, result := range results {
		best := result.Get(0)
		if !best.Own || best.Reference != 1 || result.Width != scene.Width || math.Hypot(best.CornerX(1)-wantX, best.CornerY(1)-wantY) > 80 {
			t.Errorf("%s gave %+v; the second corner should be at %.0f, %.0f", name, best, wantX, wantY)
		}
	}
}

func TestMistakesHaveCodes(t *testing.T) {
	config := testConfig(t, "")
	r, blank := open(t, config, nil), make([]byte, 64*64)
	must(r.AddPhoto(NewLandmark("hall", ""), testserver.Scene(0), nil))
	withConfig := func(edit func(*Config)) error {
		other := testConfig(t, "")
		edit(other)
		return errorOf(Open(other, nil))
	}
	nowhere, heic := NewLandmark("x", ""), []byte("\x00\x00\x00\x18ftypheic\x00\x00\x00\x00mif1heic")
	nowhere.SetPosition(118, 59)
	for want, errs := range map[string][]error{
		ErrorInvalid: {
			errorOf(Open(nil, nil)), errorOf(Open(new(Config), nil)),
			withConfig(func(c *Config) { c.Policy = "sometimes" }), withConfig(func(c *Config) { c.Policy = PolicyOnlineOnly }),
			withConfig(func(c *Config) { c.Server = "host:8470" }), withConfig(func(c *Config) { c.Server, c.CA = "https://localhost", "ca.pem" }),
			errorOf(r.MatchPhoto(query(0), &Options{Top: -1}, nil)), errorOf(r.MatchPhoto(query(0), &Options{Threshold: math.NaN()}, nil)),
			errorOf(r.MatchPixels(blank, "yuv", 64, 64, 64, 0, nil, nil)),
			errorOf(r.AddPhoto(nil, query(0), nil)), errorOf(r.AddPhoto(nowhere, query(0), nil)), errorOf(r.AddPhoto(&Landmark{ID: "x", Metadata: "{"}, query(0), nil)),
			errorOf(r.Sync(nil, nil)), r.Submit(1), errorOf(r.StartLive(&Options{Budget: 1}, new(recorder))),
		},
		ErrorBadPhoto: {
			errorOf(r.MatchPhoto([]byte("<html>"), nil, nil)), errorOf(r.MatchPhoto(query(0)[:5000], nil, nil)),
			errorOf(r.MatchPixels(blank, FormatLuma, 64, 65, 64, 0, nil, nil)), errorOf(r.MatchPixels(blank, FormatLuma, 64, 64, 64, 45, nil, nil)),
			errorOf(r.MatchPixels(blank, FormatRGBA, math.MaxInt32, math.MaxInt32, -4, 0, nil, nil)),
		},
		ErrorUnsupportedPhoto: {errorOf(r.MatchPhoto(heic, nil, nil))},
		ErrorTooFewFeatures:   {errorOf(r.MatchPixels(blank, FormatLuma, 64, 64, 64, 0, nil, nil))},
		ErrorNotFound:         {r.RemoveReference(-1), errorOf(r.ReferencePhoto(2)), withConfig(func(c *Config) { c.BundledPack = c.Directory + "/none" })},
		ErrorDamaged:          {withConfig(func(c *Config) { c.BundledPack = c.ModelFile })},
		ErrorInUse:            {errorOf(Open(config, nil))},
		ErrorInternal:         {guard(func() error { panic("on purpose") })},
	} {
		for i, err := range errs {
			if err == nil || ErrorCode(err.Error()) != want {
				t.Errorf("mistake %d of %s gave %v", i, want, err)
			}
		}
	}
}

// Java and Swift can make any of these types with nothing in it, and pass null for any argument.
func TestZeroArgumentsNeverPanic(t *testing.T) {
	closed := open(t, testConfig(t, ""), nil)
	closed.Close()
	for _, value := range []any{
		open(t, testConfig(t, ""), nil), closed, new(Recognizer), new(Live), new(Result), new(Match), new(Landmark),
		new(References), new(Filter), new(Options), new(Config), new(Cancellation), new(PhotoRegion), new(LargePhoto), new(PreviewLayout),
	} {
		receiver := reflect.ValueOf(value)
		for i := range receiver.NumMethod() {
			name, method := receiver.Type().Method(i).Name, receiver.Method(i)
			if name == "Close" && value != closed {
				defer method.Call(nil)
				continue
			}
			var args []reflect.Value
			for arg := range method.Type().NumIn() {
				args = append(args, reflect.Zero(method.Type().In(arg)))
			}
			for _, out := range method.Call(args) {
				if err, ok := out.Interface().(error); ok && (ErrorCode(err.Error()) == ErrorInternal || value == closed && ErrorCode(err.Error()) != ErrorClosed) {
					t.Errorf("%T.%s gave %v", value, name, err)
				}
			}
		}
	}
}

func TestCallsFromManyThreadsWhileClosing(t *testing.T) {
	config := testConfig(t, city(t).URL)
	config.KeepSynced = true
	r := open(t, config, nil)
	var warm, all sync.WaitGroup
	for _, call := range []func() error{
		func() error { return errorOf(r.MatchPhoto(query(0), nil, nil)) },
		func() error { return errorOf(r.Sync(nil, nil)) },
		func() error { return errorOf(r.AddPhoto(NewLandmark("home", ""), query(1), nil)) },
		func() error {
			r.SetThreads(1)
			r.Resume()
			r.TrimMemory()
			return errorOf(r.Status())
		},
	} {
		warm.Add(1)
		all.Go(func() {
			err := call()
			for warm.Done(); err == nil; {
				err = call()
			}
			if ErrorCode(err.Error()) != ErrorClosed {
				t.Error(err)
			}
		})
	}
	warm.Wait()
	all.Go(r.Close)
	r.Close()
	all.Wait()
	requireAnswer(t, open(t, config, nil), 0, PolicyOfflineOnly, "pack hall")
}

func TestLiveSessionNamesTheLandmark(t *testing.T) {
	t.Parallel()
	r, heard := open(t, testConfig(t, ""), nil), &recorder{throw: true}
	live, frame := must(r.StartLive(&Options{IntervalMillis: -1}, heard)), scene.View(0, 1)
	push := func() error { return live.Push(frame.Pix, FormatLuma, scene.Width, scene.Height, scene.Width, 0) }
	requireCode(t, live.Push(nil, FormatLuma, 64, 64, 64, 0), ErrorBadPhoto)
	check(t, push())
	heard.await(t, ErrorEmpty)
	must(r.AddPhoto(NewLandmark("hall", ""), testserver.Scene(0), nil))
	eventually(t, "the view is found unchanged", func() bool { return push() != nil || live.Stats().Unchanged > 0 })
	heard.await(t, "hall")
	r.Pause()
	if live.Ready() {
		t.Error("a paused session wants frames")
	}
	r.Close()
	requireCode(t, push(), ErrorClosed)
}

func TestASecondLookIsCountedAndCanBeTurnedOff(t *testing.T) {
	skipIfShort(t)
	r := open(t, testConfig(t, city(t).URL), nil)
	must(r.Sync(nil, nil))
	for _, policy := range []string{PolicyOnlineOnly, PolicyOfflineOnly} {
		twice := must(r.MatchPhoto(query(1), &Options{Policy: policy}, nil))
		once := must(r.MatchPhoto(query(1), &Options{Policy: policy, AskOnce: true}, nil))
		if !twice.AskedAgain || once.AskedAgain || policy == PolicyOnlineOnly && twice.SentBytes < once.SentBytes+1000 {
			t.Errorf("%s gave %+v, and with AskOnce %+v", policy, twice, once)
		}
	}
	if requireAnswer(t, r, 0, "", "pack hall").AskedAgain {
		t.Error("a recognised photo got a second look")
	}
}
