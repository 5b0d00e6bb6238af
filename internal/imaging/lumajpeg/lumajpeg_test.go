package lumajpeg

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/cairn/cairn/internal/imaging/resize"
	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testphotos"
)

// decode decodes at a number of eighths of the full size.
func decode(data []byte, eighths int) (*image.Gray, error) {
	d, err := Open(data)
	if err != nil {
		return nil, err
	}
	return d.Decode(max(1, d.Width*eighths/8), max(1, d.Height*eighths/8))
}

// standard returns the luma as image/jpeg decodes it.
func standard(data []byte) (*image.Gray, error) {
	img, err := jpeg.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if ycc, ok := img.(*image.YCbCr); ok {
		return &image.Gray{Pix: ycc.Y, Stride: ycc.YStride, Rect: ycc.Rect}, nil
	}
	luma := image.NewGray(img.Bounds())
	draw.Draw(luma, luma.Rect, img, image.Point{}, draw.Src)
	return luma, nil
}

// distance returns the mean and the greatest difference in tone over a's bounds.
func distance(a, b *image.Gray) (mean, worst float64) {
	for y := range a.Rect.Dy() {
		for x := range a.Rect.Dx() {
			d := math.Abs(float64(a.GrayAt(x, y).Y) - float64(b.GrayAt(x, y).Y))
			mean, worst = mean+d, max(worst, d)
		}
	}
	return mean / float64(a.Rect.Dx()*a.Rect.Dy()), worst
}

func encode(img image.Image, quality int) []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, img, &jpeg.Options{Quality: quality})
	return file.Bytes()
}

func readFiles(tb testing.TB, pattern string) map[string][]byte {
	paths, _ := filepath.Glob(pattern)
	files := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		files[filepath.Base(path)] = data
	}
	if len(files) == 0 {
		tb.Fatalf("no files match %s", pattern)
	}
	return files
}

func checkAgainstStandard(t *testing.T, name string, data []byte) {
	want, err := standard(data)
	if err != nil {
		t.Logf("image/jpeg cannot read %s: %v", name, err)
		return
	}
	got, err := decode(data, 8)
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	if mean, worst := distance(got, want); got.Rect != want.Rect || mean > 0.5 || worst > 2 {
		t.Errorf("%s differs from image/jpeg by %.2f on average and %v at worst", name, mean, worst)
	}
}

// testdata is written by ../photofile/testdata/generate.py.
func TestEveryKindAgreesWithImageJPEG(t *testing.T) {
	for name, data := range readFiles(t, "testdata/*.jpg") {
		checkAgainstStandard(t, name, data)
	}
}

func TestRealFilesAgreeWithImageJPEG(t *testing.T) {
	for _, pattern := range []string{"same-photo/[cps]*.jpg", "cameras/DSCN*.jpg"} {
		for name, data := range readFiles(t, testphotos.Path(t, "formats", pattern)) {
			checkAgainstStandard(t, name, data)
		}
	}
}

func TestNoiseAgreesWithImageJPEG(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		img := image.NewRGBA(image.Rect(0, 0, rapid.IntRange(1, 150).Draw(t, "width"), rapid.IntRange(1, 150).Draw(t, "height")))
		_, _ = rand.NewChaCha8([32]byte{rapid.Byte().Draw(t, "seed")}).Read(img.Pix)
		data := encode(img, rapid.IntRange(1, 100).Draw(t, "quality"))
		want, _ := standard(data)
		got, err := decode(data, 8)
		if err != nil {
			t.Fatal(err)
		}
		if _, worst := distance(got, want); worst > 1 {
			t.Fatalf("a pixel differs by %v", worst)
		}
	})
}

func TestReducedPlanesAreAreaAverages(t *testing.T) {
	for name, data := range readFiles(t, "testdata/*.jpg") {
		full, err := decode(data, 8)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		whole := full.SubImage(image.Rect(0, 0, 96, 72)).(*image.Gray) // whole blocks
		for size := 1; size <= 4; size++ {
			d, _ := Open(data)
			if _, err := d.Decode(d.Width*size/8, d.Height*size/8); err != nil || d.size != size {
				t.Fatalf("%s at %d/8 used %d/8: %v", name, size, d.size, err)
			}
			mean, _ := distance(resize.Copy(whole, 12*size, 9*size), d.visible(&d.components[0]))
			if d.colour() == colourLumaFirst && mean > [...]float64{1: 0.6, 2: 3, 3: 2.5, 4: 1.2}[size] {
				t.Errorf("%s at %d/8 differs from an area resize by %.2f", name, size, mean)
			}
		}
	}
}

func TestRestartsInAProgressiveFile(t *testing.T) {
	files := readFiles(t, "testdata/*restart.jpg") // the same picture and quality
	want, _ := standard(files["422-restart.jpg"])
	got, err := decode(files["progressive-restart.jpg"], 8)
	if err != nil {
		t.Fatal(err)
	}
	if _, worst := distance(got, want); worst > 1 {
		t.Errorf("a pixel differs by %v", worst)
	}
}

func TestYCCKIsInkTimesBlack(t *testing.T) {
	plane := func(tone byte) *image.Gray { return &image.Gray{Pix: []byte{tone}} }
	want := color.GrayModel.Convert(color.CMYK{C: 55, M: 55, Y: 55, K: 127}).(color.Gray).Y
	if got := colourYCCK.luma([]*image.Gray{plane(55), plane(255 - 127)}).Pix[0]; got != want {
		t.Errorf("luma %d, want %d", got, want)
	}
}

func TestFlawsThatCostNothing(t *testing.T) {
	clean := encode(resize.Copy(scene.Render(1), 96, 72), 80)
	tables, scan := bytes.Index(clean, []byte{0xff, markerDHT}), bytes.Index(clean, []byte{0xff, markerSOS})
	thumbnail := encode(image.NewGray(image.Rect(0, 0, 8, 8)), 50)
	withExif := func(lengthError int) []byte {
		body := slices.Concat([]byte("Exif\x00\x00II*\x00 and some tags"), thumbnail)
		length := 2 + len(body) + lengthError
		return slices.Concat(clean[:2], []byte{0xff, markerAPP1, byte(length >> 8), byte(length)}, body, clean[2:])
	}
	want, _ := decode(clean, 8)
	for name, data := range map[string][]byte{
		"no end marker":      clean[:len(clean)-2],
		"trailing data":      slices.Concat(clean, thumbnail),
		"stray bytes":        slices.Concat(clean[:tables], []byte("\x00junk\xff\xff"), clean[tables:]),
		"no Huffman tables":  slices.Concat(clean[:tables], clean[scan:]),
		"a thumbnail":        withExif(0),
		"EXIF said short":    withExif(-len(thumbnail) - 5),
		"EXIF said long":     withExif(30),
		"EXIF past the file": withExif(60000),
	} {
		if got, err := decode(data, 8); err != nil || !bytes.Equal(got.Pix, want.Pix) {
			t.Errorf("%s changed the picture: %v", name, err)
		}
	}
}

func TestEveryTruncationIsNoticed(t *testing.T) {
	for name, data := range readFiles(t, "testdata/*.jpg") {
		for length := 3; length < len(data)-8; length += 41 {
			if _, err := decode(data[:length], 1+length%8); !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Errorf("%s cut to %d of %d bytes: %v", name, length, len(data), err)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range readFiles(f, "testdata/*.jpg") {
		f.Add(data, uint8(len(data)))
	}
	f.Fuzz(func(t *testing.T, data []byte, eighths uint8) {
		d, err := Open(data)
		if err != nil || d.Width == 0 || d.Height == 0 || d.Memory(d.Width, d.Height) > 1<<20 {
			return
		}
		width := max(1, d.Width*int(1+eighths%8)/8)
		if luma, err := d.Decode(width, 1); err == nil && len(luma.Pix) != width {
			t.Errorf("%d pixels, want %d", len(luma.Pix), width)
		}
	})
}
