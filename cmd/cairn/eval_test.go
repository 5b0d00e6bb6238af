package main

import (
	"encoding/json"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cairn/cairn/internal/scene"
	"github.com/cairn/cairn/internal/testkit/testmodel"
	"github.com/cairn/cairn/models/eval"
	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

func TestEvalPrintsARunALine(t *testing.T) {
	dir := t.TempDir()
	for name, data := range map[string][]byte{
		"test.model":              testmodel.Bytes(0),
		"city/references/one.jpg": marshalScene(t, scene.Render(1)),
		"city/queries/one/a.jpg":  marshalScene(t, scene.View(1, 1)),
		"others/a.jpg":            marshalScene(t, scene.Render(2)),
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	args := []string{"eval", "recognition", filepath.Join(dir, "city"), "--model", filepath.Join(dir, "test.model")}
	got := runCairn(t, append(args, "--json", "--budget", "4000,8000", "--distractors", filepath.Join(dir, "others"))...)
	lines := strings.Split(strings.TrimSpace(got.out), "\n")
	if got.status != exitDone || len(lines) != 4 {
		t.Fatalf("got %+v", got)
	}
	for i, line := range lines {
		var r eval.Report
		if err := json.Unmarshal([]byte(line), &r); err != nil || r.Top1 != 100 || r.Distractors != i/2 || r.QueryBytes > 4000*(1+i%2) {
			t.Errorf("line %d is %s: %v", i, line, err)
		}
	}
	if got := runCairn(t, args...); !strings.Contains(got.out, "THRESHOLD") || !strings.Contains(got.out, "WHEN LEFT OUT") {
		t.Errorf("no curve in %+v", got)
	}
	for _, wrong := range [][]string{{"--mode", "fast"}, {"--budget", "5"}, {"--verify", "-1"}, {"--mode", "code", "--strangers", dir}} {
		if got := runCairn(t, append(args, wrong...)...); got.status != exitUsage {
			t.Errorf("%v: got %+v", wrong, got)
		}
	}
}

func marshalScene(t *testing.T, luma *image.Gray) []byte {
	t.Helper()
	var file strings.Builder
	if err := (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&file, luma); err != nil {
		t.Fatal(err)
	}
	return []byte(file.String())
}

func TestDistractorsGrowByTens(t *testing.T) {
	var sizes []int
	for _, share := range growingShares(make([]string, 2500)) {
		sizes = append(sizes, len(share))
	}
	if !slices.Equal(sizes, []int{0, 100, 900, 1500}) {
		t.Errorf("got %v", sizes)
	}
}

func TestAMatchIsDrawnWhereItIs(t *testing.T) {
	luma := image.NewGray(image.Rect(0, 0, 90, 60))
	picture := matchPicture(&photo.Photo{Luma: luma, Width: 1800, Height: 1200}, luma, sdk.Match{
		Recognized: true,
		Outline:    []sdk.Point{{200, 200}, {9000, 200}, {9000, 1000}, {200, 1000}},
		Points:     []sdk.PointPair{{Query: sdk.Point{600, 600}, Reference: sdk.Point{0.5, 0.25}}},
	})
	if picture.RGBAAt(400, 100) != recognizedColor || picture.RGBAAt(drawSide+100, 100) == recognizedColor {
		t.Error("the outline belongs in the query, and only there")
	}
	if picture.RGBAAt(300, 300) != pointColor || picture.RGBAAt(drawSide+drawGap+450, 150) != pointColor {
		t.Error("the pair's points are missing")
	}
}

func TestEvalAffineTriesARecipeWithoutTraining(t *testing.T) {
	dir, wall := t.TempDir(), marshalScene(t, scene.Render(1).SubImage(image.Rect(300, 250, 560, 450)).(*image.Gray))
	for name, data := range map[string][]byte{"img1.png": wall, "img2.png": wall, "H1to2p": []byte("1 0 0 0 1 0 0 0 1")} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	args := []string{"eval", "affine", dir, "--json", "--recipe", "bow:detector=hessian-affine"}
	got := runCairn(t, args...)
	var r eval.AffineReport
	if err := json.Unmarshal([]byte(got.out), &r); err != nil || r.Model != args[5] || r.Correct < 20 {
		t.Errorf("got %+v", got)
	}
	if got := runCairn(t, append(args, "--model", "any-angle")...); got.status != exitUsage {
		t.Errorf("with a model too: got %+v", got)
	}
}
