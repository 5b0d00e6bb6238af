package greyjpeg

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"testing"
)

func picture(width, height int, tone func(x, y int) int) *image.Gray {
	img := image.NewGray(image.Rect(0, 0, width, height))
	for i := range img.Pix {
		img.Pix[i] = byte(min(max(tone(i%width, i/width), 0), 255))
	}
	return img
}

// wall has gradients, edges and a little grain, as a photo has.
func wall(width, height int) *image.Gray {
	random := rand.New(rand.NewPCG(1, 1))
	return picture(width, height, func(x, y int) int { return 30 + (x+y)%90 + (x/23+y/13)%2*100 + random.IntN(9) })
}

func standard(t testing.TB, img *image.Gray) []byte {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, img, &jpeg.Options{Quality: 90}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// loss returns the root of the mean squared difference between a file and its picture.
func loss(t *testing.T, file []byte, img *image.Gray) float64 {
	decoded, err := jpeg.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	got, size := decoded.(*image.Gray), img.Rect.Size()
	if got.Rect.Size() != size {
		t.Fatalf("the file is %v, and the picture %v", got.Rect.Size(), size)
	}
	var sum float64
	for y := range size.Y {
		for x := range size.X {
			d := float64(got.GrayAt(x, y).Y) - float64(img.GrayAt(img.Rect.Min.X+x, img.Rect.Min.Y+y).Y)
			sum += d * d
		}
	}
	return math.Sqrt(sum / float64(size.X*size.Y))
}

func TestIsAsCloseAndAsSmallAsTheStandardLibrarys(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	pictures := map[string]*image.Gray{
		"a wall":          wall(320, 240),
		"part of a wall":  wall(320, 240).SubImage(image.Rect(37, 11, 200, 98)).(*image.Gray),
		"noise":           picture(96, 96, func(int, int) int { return random.IntN(256) }),
		"black and white": picture(96, 96, func(int, int) int { return 255 * random.IntN(2) }),
		// Each block has the greatest coefficient of one frequency, or the least, which tests for overflow and long runs.
		"extremes": picture(128, 64, func(x, y int) int {
			wave := func(at, frequency int) float64 { return math.Cos(float64((2*(at%8)+1)*frequency) * math.Pi / 16) }
			return int(1e6 * wave(x, x/16) * wave(y, y/8) * float64(1-x/8%2*2))
		}),
	}
	for width := 1; width <= 33; width++ {
		pictures[fmt.Sprint(width, " wide")] = wall(width, 100+width)
	}
	for name, img := range pictures {
		t.Run(name, func(t *testing.T) {
			ours, theirs := Encode(img), standard(t, img)
			if got, want := loss(t, ours, img), loss(t, theirs, img); got > 1.02*want+0.1 {
				t.Errorf("the loss is %.2f grey levels, and image/jpeg's %.2f", got, want)
			}
			if len(ours) > len(theirs)*101/100 {
				t.Errorf("the file has %d bytes, and image/jpeg's %d", len(ours), len(theirs))
			}
		})
	}
}

func TestRefusesASideThatAJPEGCannotHave(t *testing.T) {
	if Encode(image.NewGray(image.Rect(0, 0, 1<<16, 1))) != nil || Encode(image.NewGray(image.Rect(0, 0, 1, 1<<16-1))) == nil {
		t.Error("the limit is not 65,535")
	}
}

func BenchmarkEncode(b *testing.B) {
	img := wall(1024, 768)
	b.Run("greyjpeg", func(b *testing.B) {
		for b.Loop() {
			Encode(img)
		}
	})
	b.Run("standard", func(b *testing.B) {
		for b.Loop() {
			standard(b, img)
		}
	})
}
