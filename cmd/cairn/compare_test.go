package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cairn/cairn/internal/scene"
)

// comparedPhotos lays out training photos, and a set whose queries are its references.
func comparedPhotos(t *testing.T) string {
	t.Helper()
	dir, building := t.TempDir(), scene.Render(1)
	for i := range 12 {
		var file bytes.Buffer
		if err := png.Encode(&file, building.SubImage(image.Rect(0, 0, 128, 128).Add(image.Pt(250+i%4*128, 250+i/4*128)))); err != nil {
			t.Fatal(err)
		}
		for _, folder := range []string{"train", "town/references", "town/queries"} {
			path := filepath.Join(dir, folder, fmt.Sprintf("%d.png", i))
			if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	return dir
}

func TestEvalRecipes(t *testing.T) {
	const small = "surf-vlad:words=4:dimensions=8:bytes=4:bits=4"
	dir, page := comparedPhotos(t), filepath.Join(t.TempDir(), "r.html")
	command := []string{"eval", "recipes", "--cache", t.TempDir(), "--report", page}
	if out := mustRun(t, append(command, dir, small)...); !strings.Contains(out, small+"  100.0 100.0") {
		t.Errorf("the table is\n%s", out)
	}
	if html, err := os.ReadFile(page); err != nil || !bytes.Contains(html, []byte(small)) {
		t.Errorf("the report lacks the recipe: %v", err)
	}
	var result struct {
		Recipe string
		Sets   []struct{ Short float64 }
	}
	out := mustRun(t, append(command, "--json", dir, small)...)
	if err := json.Unmarshal([]byte(out), &result); err != nil || result.Recipe != small || result.Sets[0].Short != 100 {
		t.Errorf("the JSON is %s: %v", out, err)
	}

	for want, args := range map[string][]string{
		"neither a file nor one of": {dir, small, "lsc-rn"},
		`unknown key "wrods"`:       {dir, "lcs:wrods=8"},
		"holds no evaluation set":   {filepath.Join(dir, "train")},
		"the training photos":       {dir, "--train", filepath.Join(dir, "none")},
		"the report's folder":       {dir, "--report", filepath.Join(dir, "none", "r.html")},
		"must name a file":          {dir, "--report", dir},
		"--cache-size is -1":        {dir, "--cache-size", "-1"},
		"lcs: too few photos":       {dir, "lcs"},
	} {
		if got := runCairn(t, append(command, args...)...); got.status == exitDone || !strings.Contains(got.err, want) {
			t.Errorf("%q: status %d and %q, want %q", args, got.status, got.err, want)
		}
	}
}
