package photofile

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"os"
	"slices"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/cairn/cairn/internal/imaging/exif"
	"github.com/cairn/cairn/sdk/photo"
)

// storedWithColour does what a catalogue does with a file.
func storedWithColour(t *testing.T, file []byte) []byte {
	t.Helper()
	p, err := Decode(file, 1024)
	if err != nil {
		t.Fatal(err)
	}
	p.Position = &photo.Position{Latitude: 1, Longitude: 2}
	stored := WithColour(photo.Marshal(p), file)
	if again, err := Decode(stored, 1024); err != nil || again.Position == nil {
		t.Fatalf("the stored photo reads as %+v, %v", again, err)
	}
	return stored
}

func TestThumbnailsKeepTheirColour(t *testing.T) {
	red, blue := color.RGBA{204, 0, 0, 255}, color.RGBA{0, 0, 204, 255}
	flag := image.NewRGBA(image.Rect(0, 0, 240, 160)) // red at the left
	draw.Draw(flag, flag.Rect, image.NewUniform(blue), image.Point{}, draw.Src)
	draw.Draw(flag, image.Rect(0, 0, 120, 160), image.NewUniform(red), image.Point{}, draw.Src)
	files := map[string][]byte{}
	for name, encode := range map[string]func(io.Writer, image.Image) error{
		"png": png.Encode, "bmp": bmp.Encode,
		"jpeg": func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, nil) },
		"gif":  func(w io.Writer, m image.Image) error { return gif.Encode(w, m, nil) },
		"tiff": func(w io.Writer, m image.Image) error { return tiff.Encode(w, m, nil) },
		// Starting an AVIF encoder takes longer than all the rest.
		"avif": func(w io.Writer, _ image.Image) error {
			file, err := os.ReadFile("testdata/colour/flag.avif")
			_, _ = w.Write(file) // a buffer takes all
			return err
		},
	} {
		var file bytes.Buffer
		if err := encode(&file, flag); err != nil {
			t.Fatal(err)
		}
		files[name] = file.Bytes()
	}
	tags := append([]byte("Exif\x00\x00"), exif.Marshal(6, nil)...) // which brings the left to the top
	files["turned"] = slices.Concat(files["jpeg"][:2], []byte{0xff, 0xe1, 0, byte(2 + len(tags))}, tags, files["jpeg"][2:])
	files["stored again"] = storedWithColour(t, files["png"])
	for name, file := range files {
		thumbnail, err := Thumbnail(storedWithColour(t, file), 90)
		if err != nil {
			t.Fatal(err)
		}
		img, err := jpeg.Decode(bytes.NewReader(thumbnail))
		if err != nil {
			t.Fatal(err)
		}
		first, second := image.Pt(15, 45), image.Pt(75, 15)
		if name == "turned" {
			first, second = image.Pt(45, 15), image.Pt(15, 75)
		}
		for at, want := range map[image.Point]color.RGBA{first: red, second: blue} {
			got := color.RGBAModel.Convert(img.At(at.X, at.Y)).(color.RGBA)
			if off := func(a, b byte) bool { return max(a, b)-min(a, b) > 30 }; off(got.R, want.R) || off(got.G, want.G) || off(got.B, want.B) {
				t.Errorf("%s has %v at %v, want %v", name, got, at, want)
			}
		}
	}
}

func TestAGreyPhotoGainsNothing(t *testing.T) {
	grey := &photo.Photo{Luma: image.NewGray(image.Rect(0, 0, 64, 64))}
	var file bytes.Buffer
	if err := png.Encode(&file, grey.Luma); err != nil {
		t.Fatal(err)
	}
	stored := photo.Marshal(grey)
	for _, original := range [][]byte{file.Bytes(), stored, []byte("text")} {
		if !bytes.Equal(WithColour(stored, original), stored) {
			t.Errorf("%.8q gave it colour", original)
		}
	}
}
