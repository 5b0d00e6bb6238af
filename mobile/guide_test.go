package mobile

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheGuideShowsTheCodeThatRuns(t *testing.T) {
	_, snippet, found := strings.Cut(string(must(os.ReadFile("android/proof/FirstMatch.kt"))), "\n\n") // after the imports
	for _, page := range []string{"README.md", "docs/android.md"} {
		if !found || !strings.Contains(string(must(os.ReadFile("../"+page))), snippet) {
			t.Errorf("%s does not have\n%s", page, snippet)
		}
	}
}

func TestEveryErrorCodeIsDocumented(t *testing.T) {
	guide := string(must(os.ReadFile("../docs/offline.md")))
	codes := regexp.MustCompile(`(?m)^\t(Error\w+) = "(\w+)"`).FindAllStringSubmatch(string(must(os.ReadFile("errors.go"))), -1)
	if len(codes) < len(causes) {
		t.Fatalf("found only %d codes", len(codes))
	}
	for _, code := range codes {
		if !strings.Contains(guide, "| `"+code[2]+"` | `"+code[1]+"` |") {
			t.Errorf("docs/offline.md has no row for %s", code[1])
		}
	}
}
