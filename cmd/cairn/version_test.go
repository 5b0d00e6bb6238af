package main

import "testing"

func TestVersionNamesTheBuildAndFormats(t *testing.T) {
	b := parseLines[build](t, mustRun(t, "version", "--json"))[0]
	if b.Version == "" || len(b.Model) != 16 || b.Formats["protocol"] == 0 || b.Formats["catalogue"] == 0 {
		t.Errorf("printed %+v", b)
	}
	expect(t, runCairn(t, "version"), exitDone, b.Model, "pack format")
	expect(t, runCairn(t, "--version"), exitDone, b.Version)
}
