package lumajpeg

import (
	"bytes"
	"errors"
	"image"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cairn/cairn/internal/testkit/testphotos"
)

// splitSmallFiles lets threads share the files of a test, which are far smaller than a camera's.
func splitSmallFiles(tb testing.TB) {
	usual := minPartBytes
	minPartBytes = 200
	tb.Cleanup(func() { minPartBytes = usual })
}

// grainy returns a JPEG of a noisy ramp of colours, whose blocks all differ in brightness.
func grainy(side, noise, quality int) []byte {
	img, random := image.NewRGBA(image.Rect(0, 0, side, side)), rand.New(rand.NewPCG(1, 1))
	for i := range img.Pix {
		img.Pix[i] = byte(i/4%side*(i%4) + i/4/side + random.IntN(noise))
	}
	return encode(img, quality)
}

func checkThreadsChangeNothing(t *testing.T, name string, data []byte, eighths, threads int) {
	t.Helper()
	want, wantErr := decode(data, eighths)
	d, err := Open(data)
	if err != nil {
		return
	}
	d.Threads = threads
	got, err := d.Decode(max(1, d.Width*eighths/8), max(1, d.Height*eighths/8))
	if !errors.Is(err, wantErr) && (err == nil || wantErr == nil || err.Error() != wantErr.Error()) {
		t.Fatalf("%s at %d/8 on %d threads: got %v, want %v", name, eighths, threads, err, wantErr)
	}
	if err == nil && !bytes.Equal(got.Pix, want.Pix) {
		t.Fatalf("%s at %d/8 on %d threads has other pixels", name, eighths, threads)
	}
}

func TestThreadsChangeNothingInSoundOrDamagedFiles(t *testing.T) {
	splitSmallFiles(t)
	random := rand.New(rand.NewPCG(2, 2))
	files := readFiles(t, "testdata/*.jpg")
	files["fine"], files["coarse"], files["dense"] = grainy(150, 20, 90), grainy(300, 4, 20), grainy(70, 256, 100)
	files["with a tail"] = slices.Concat(files["fine"], files["dense"])
	for name, data := range files {
		for trial := range 40 {
			changed, at := slices.Clone(data), len(data)/3+random.IntN(len(data)*2/3-4)
			switch trial / 10 {
			case 1:
				changed = changed[:at]
			case 2:
				changed[at] ^= 1 << random.IntN(8)
			case 3:
				copy(changed[at:], [][]byte{{0xff, 0, 0xff, 0}, {0xff, markerRST0}, {0xff, 0xff}}[trial%3])
			}
			checkThreadsChangeNothing(t, name, changed, []int{1, 2, 3, 4, 8}[trial%5], 2+trial%3)
		}
	}
}

func TestThreadsChangeNothingInCamerasFiles(t *testing.T) {
	for name, data := range readFiles(t, testphotos.Path(t, "formats", "cameras", "*.jpg")) {
		checkThreadsChangeNothing(t, name, data, 2, 2)
	}
}

// A part that is not met costs only time, so the pixels cannot tell.
func TestLaterPartsAreMet(t *testing.T) {
	splitSmallFiles(t)
	for name, data := range map[string][]byte{
		"no markers": grainy(320, 20, 90),
		"markers":    readFiles(t, "testdata/422-restart.jpg")["422-restart.jpg"],
	} {
		d, _ := Open(data)
		d.Threads, d.size, d.transform, d.components[0].wanted = 3, 2, transforms[2], true
		s, err := d.readScanHeader()
		if err != nil {
			t.Fatal(err)
		}
		d.prepare(s)
		l := d.newLumaScan(s, ceilDiv(d.Width, 8*d.maxH), ceilDiv(d.Height, 8*d.maxV))
		parts := l.split()
		for i := range parts {
			l.readShare(parts, i)
		}
		met, err := l.join(parts)
		if err != nil || len(met) != 2 || parts[0].count > l.total/2 {
			t.Errorf("%s: %d of 2 parts were met, and the first read %d of %d MCUs: %v", name, len(met), parts[0].count, l.total, err)
		}
	}
}

func FuzzThreads(f *testing.F) {
	splitSmallFiles(f)
	f.Add(grainy(64, 20, 90), uint8(3))
	f.Add(readFiles(f, "testdata/422-restart.jpg")["422-restart.jpg"], uint8(10))
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		if d, err := Open(data); err == nil && d.Width > 0 && d.Height > 0 && d.Memory(d.Width, d.Height) <= 1<<20 {
			checkThreadsChangeNothing(t, "the file", data, int(1+choice%8), int(2+choice/8%3))
		}
	})
}
