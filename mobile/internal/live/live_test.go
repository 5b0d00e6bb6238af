package live

import (
	"context"
	"errors"
	"image"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testphotos"
	"github.com/cairn/cairn/mobile/internal/engine"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// answer recognises a landmark for each letter, best first; "-" recognises none.
func answer(letters string) *engine.Answer {
	a := &engine.Answer{Source: engine.FromPack}
	for _, id := range letters {
		a.Matches = append(a.Matches, sdk.Match{Landmark: sdk.Landmark{ID: string(id)}, Recognized: id != '-', Outline: make([]sdk.Point, 4)})
	}
	a.Recognized = a.Matches[0].Recognized
	return a
}

// shown is the recognised landmark: in capitals with an outline, and in small letters without.
func shown(a *engine.Answer) string {
	switch {
	case !a.Recognized:
		return "-"
	case a.Matches[0].Outline == nil:
		return strings.ToLower(a.Matches[0].Landmark.ID)
	}
	return a.Matches[0].Landmark.ID
}

func TestSteadier(t *testing.T) {
	for frames, want := range map[string]string{
		"A A A":         "- A A",
		"A - A":         "- - A",
		"A - - A":       "- - - -",
		"A A B A":       "- A a A",
		"A A - - - -":   "- A a a - -",
		"A A B B B":     "- A a B B",
		"AB AB BA BA B": "- A A A a",
	} {
		var s steadier
		var got []string
		for frame := range strings.FieldsSeq(frames) {
			got = append(got, shown(s.add(answer(frame))))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("frames %s showed %s, want %s", frames, got, want)
		}
	}
}

// shaken averages each pixel over a run of so many, along a row or a column, and adds a sensor's noise.
func shaken(img *image.Gray, run int, vertical bool) *image.Gray {
	out, random := image.NewGray(img.Rect), rand.New(rand.NewPCG(1, 1))
	for y := range img.Rect.Dy() {
		for x := range img.Rect.Dx() {
			sum := 0
			for i := range run {
				if vertical {
					sum += int(img.Pix[min(y+i, img.Rect.Dy()-1)*img.Stride+x])
				} else {
					sum += int(img.Pix[y*img.Stride+min(x+i, img.Rect.Dx()-1)])
				}
			}
			out.Pix[y*out.Stride+x] = uint8(min(max(sum/run+random.IntN(5)-2, 0), 255))
		}
	}
	return out
}

func TestSharpnessOnPhotos(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 50 photos")
	}
	paths, _ := filepath.Glob(filepath.Join(testphotos.Path(t, "train", "landmarks"), "*", "*.jpg"))
	var in inspector
	var count, sharpKept, shakenKept int
	for i := 0; i < len(paths); i += len(paths)/50 + 1 {
		file, _ := os.ReadFile(paths[i])
		p, err := photo.Decode(file, 0)
		if err != nil {
			t.Fatal(err)
		}
		count++
		if _, sharp := in.inspect(p.Luma); sharp {
			sharpKept++
		}
		if _, sharp := in.inspect(shaken(p.Luma, max(p.Width, p.Height)/32, count%2 == 0)); sharp {
			shakenKept++
		}
	}
	t.Logf("of %d photos, %d pass as they are and %d when shaken over 3%% of their long side", count, sharpKept, shakenKept)
	if sharpKept < count*97/100 || shakenKept > count/10 {
		t.Error("the threshold does not tell them apart")
	}
}

// rig is a session with a scripted engine, which takes 30 ms a frame and recognises A.
type rig struct {
	*Session
	generation uint64
	paused     bool
	failure    error
	heard      string
	// With a server, the device recognises nothing, and each question takes 200 ms and ends in serverErr.
	server    bool
	serverErr error
	partial   bool
	asked     atomic.Int32
	news      uint64
}

func (r *rig) Decode(input engine.Input, _ engine.Options) (*photo.Photo, error) { return input(0) }
func (r *rig) Generation() uint64                                                { return r.generation }
func (r *rig) Paused() bool                                                      { return r.paused }
func (r *rig) News() uint64                                                      { return r.news }
func (r *rig) Reach(engine.Options) (device, server bool)                        { return true, r.server }
func (r *rig) Report(report *Report)                                             { r.heard += shown(&report.Answer) }
func (r *rig) Failed(error)                                                      { r.heard += "!" }

func (r *rig) Match(context.Context, engine.Input, engine.Options) (*engine.Answer, error) {
	failure := r.failure
	time.Sleep(30 * time.Millisecond)
	if errors.Is(failure, errors.ErrUnsupported) {
		panic(failure)
	}
	if r.server {
		return answer("-"), failure
	}
	return answer("A"), failure
}

func (r *rig) Consult(context.Context, *photo.Photo, engine.Options, bool) (*engine.Answer, error) {
	a, err := answer("-"), r.serverErr
	a.Partial = r.partial
	r.asked.Add(1)
	time.Sleep(200 * time.Millisecond)
	return a, err
}

// film pushes a frame every 20 ms for a time, and returns what the listener heard.
func (r *rig) film(t *testing.T, img *image.Gray, span time.Duration) string {
	r.heard = ""
	for range span / (20 * time.Millisecond) {
		if err := r.Push(Frame{Input: func(int) (*photo.Photo, error) { return &photo.Photo{Luma: img}, nil }, Size: img.Rect.Size()}); err != nil {
			t.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
		synctest.Wait()
	}
	return r.heard
}

func TestSessionMatchesOnlyWhatIsWorthIt(t *testing.T) {
	still, moved := scene.Render(0), scene.View(0, 1)
	brighter, blurred := shaken(still, 1, false), shaken(moved, 32, false)
	for i, v := range brighter.Pix {
		brighter.Pix[i] = min(v, 245) + 10
	}
	synctest.Test(t, func(t *testing.T) {
		r := new(rig)
		r.Session = Start(t.Context(), r, engine.Options{}, Pace{Searching: 100 * time.Millisecond}, r)
		for _, step := range []struct {
			name    string
			prepare func()
			frame   *image.Gray
			span    time.Duration
			want    string
		}{
			{"a still view", func() {}, still, time.Second, "-A"},
			{"a change of exposure", func() {}, brighter, 300 * time.Millisecond, ""},
			{"a sync", func() { r.generation++ }, still, 300 * time.Millisecond, "A"},
			{"a shake", func() {}, blurred, 800 * time.Millisecond, ""},
			{"a lasting blur", func() {}, blurred, 100 * time.Millisecond, "A"},
			{"a pause", func() { r.paused = true }, moved, time.Second, ""},
			{"a panic", func() { r.paused, r.failure = false, errors.ErrUnsupported }, moved, 2 * time.Second, "!!"},
			{"a blank wall", func() { r.failure = sdk.ErrTooFewFeatures }, moved, time.Second, "aa-"},
		} {
			step.prepare()
			if got := r.film(t, step.frame, step.span); got != step.want {
				t.Errorf("%s gave %q, want %q", step.name, got, step.want)
			}
		}
		if s := r.Stats(); s.Pushed != 325 || s.Blurred != 8 || s.Matched != 9 || s.Pushed != s.Dropped+s.Blurred+s.Unchanged+s.Matched {
			t.Errorf("the counts are %+v", s)
		}
		r.Stop()
		if err := r.Push(Frame{}); !errors.Is(err, engine.ErrClosed) || r.Ready() {
			t.Errorf("a push after Stop gave %v", err)
		}
	})
}

func TestSessionAsksOnlyAboutSteadyNewViews(t *testing.T) {
	var views []*image.Gray
	for seed := range 6 {
		views = append(views, resize.Copy(scene.Render(seed), 256, 192))
	}
	trembling := &image.Gray{Pix: views[0].Pix[2*views[0].Stride+2:], Stride: views[0].Stride, Rect: image.Rect(0, 0, 254, 190)}
	synctest.Test(t, func(t *testing.T) {
		r := &rig{server: true}
		r.Session = Start(t.Context(), r, engine.Options{}, Pace{Searching: 100 * time.Millisecond}, r)
		for _, step := range []struct {
			name    string
			prepare func()
			frames  []*image.Gray
			each    time.Duration
			want    int32
		}{
			{"a sweep", func() {}, views, 200 * time.Millisecond, 0},
			{"a steady view", func() {}, views[:1], 3 * time.Second, 1},
			{"a tremor", func() {}, []*image.Gray{trembling}, 2 * time.Second, 0},
			{"another view, and back", func() {}, []*image.Gray{views[1], views[0]}, 2 * time.Second, 1},
			{"a change on the server", func() { r.news++ }, views[:1], 2 * time.Second, 1},
			{"a refusal", func() { r.serverErr = errors.New("refused") }, views[2:3], 12 * time.Second, 4},
			{"a new token", func() { r.serverErr, r.generation = nil, r.generation+1 }, views[2:3], time.Second, 1},
			{"a server without its index", func() { r.partial = true }, views[3:4], 12 * time.Second, 2},
		} {
			step.prepare()
			for _, frame := range step.frames {
				r.film(t, frame, step.each)
			}
			if got := r.asked.Swap(0); got != step.want {
				t.Errorf("%s gave %d questions, want %d", step.name, got, step.want)
			}
		}
		r.Stop()
	})
}

func TestLikenessOnPhotos(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 30 photos")
	}
	paths, _ := filepath.Glob(filepath.Join(testphotos.Path(t, "holidays"), "*00.jpg"))
	var in inspector
	var seen []*thumbnail
	for _, path := range paths[:30] {
		file, _ := os.ReadFile(path)
		p, err := photo.Decode(file, 0)
		if err != nil {
			t.Fatal(err)
		}
		shift := p.Width / 100
		small, _ := in.inspect(&image.Gray{Pix: p.Luma.Pix, Stride: p.Luma.Stride, Rect: image.Rect(0, 0, p.Width-shift, p.Height)})
		moved, _ := in.inspect(&image.Gray{Pix: p.Luma.Pix[shift:], Stride: p.Luma.Stride, Rect: image.Rect(0, 0, p.Width-shift, p.Height)})
		if got := small.likeness(moved); got < steadyLikeness {
			t.Errorf("%s has a likeness of %.2f to itself, moved by 1%%", path, got)
		}
		for _, other := range seen {
			if got := small.likeness(other); got >= sameLikeness {
				t.Errorf("%s has a likeness of %.2f to another scene", path, got)
			}
		}
		seen = append(seen, small)
	}
}
