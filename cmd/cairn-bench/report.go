package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"
)

// report gathers one benchmark's rows, and prints them in columns.
type report struct {
	out   io.Writer
	rows  []string
	notes []string
}

func (r *report) row(cells ...string) { r.rows = append(r.rows, strings.Join(cells, "\t")) }

// notef adds a line that says what was measured.
func (r *report) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *report) flush() {
	for _, note := range r.notes {
		fmt.Fprintf(r.out, "  %s\n", note)
	}
	table := tabwriter.NewWriter(r.out, 0, 0, 3, ' ', 0)
	for _, row := range r.rows {
		fmt.Fprintf(table, "  %s\n", row)
	}
	table.Flush()
	r.rows, r.notes = nil, nil
}

func atLeast(value, target float64, unit string) string {
	return verdict(fmt.Sprintf("at least %g%s", target, unit), value >= target)
}

func atMost(value, target float64, unit string) string {
	return verdict(fmt.Sprintf("at most %g%s", target, unit), value <= target)
}

func verdict(target string, met bool) string {
	if met {
		return "target " + target + ": met"
	}
	return "target " + target + ": MISSED"
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.3f ms", d.Seconds()*1000) }
