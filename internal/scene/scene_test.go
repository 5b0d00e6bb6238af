package scene

import (
	"bytes"
	"image"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestSeedFixesTheBuilding(t *testing.T) {
	if !bytes.Equal(View(3, 1).Pix, View(3, 1).Pix) {
		t.Error("one seed gave two pictures")
	}
}

func TestProjectFindsTheSamePointsInAView(t *testing.T) {
	view := View(1, 2)
	correlation := func(front *image.Gray) float64 {
		var a, b []float64
		for y := 200; y < 600; y += 7 {
			for x := 250; x < 750; x += 7 {
				u, v := Project(1, 2, float64(x)+0.5, float64(y)+0.5)
				a, b = append(a, float64(front.GrayAt(x, y).Y)), append(b, float64(view.GrayAt(int(u), int(v)).Y))
			}
		}
		return stat.Correlation(a, b, nil)
	}
	if same, other := correlation(Render(1)), correlation(Render(2)); same < 0.9 || other > 0.3 {
		t.Errorf("the view correlates %.2f with its building and %.2f with another", same, other)
	}
}
