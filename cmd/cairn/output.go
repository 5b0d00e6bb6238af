package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/cairn/cairn/internal/curation/admin"
)

// printable spells out the characters that a terminal would obey rather than
// show: controls, escapes and changes of writing direction.
func printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// printableLines is printable for a message that may have several lines.
func printableLines(text string) string {
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	for i, line := range lines {
		lines[i] = printable(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n")
}

// printf writes one line of results, safe for a terminal.
func (s *stdio) printf(format string, args ...any) {
	fmt.Fprintln(s.out, printable(fmt.Sprintf(format, args...)))
}

// notef writes one line for the user to standard error, safe for a terminal.
func (s *stdio) notef(format string, args ...any) {
	fmt.Fprintln(s.err, printable(fmt.Sprintf(format, args...)))
}

// printJSON writes value to standard output as one line.
func (s *stdio) printJSON(value any) error {
	return admin.NewEncoder(s.out).Encode(value)
}

// table is rows of text, printed in aligned columns and safe for a terminal.
type table struct{ rows [][]string }

// newTable starts a table. With no headings it has no heading row.
func newTable(headings ...string) *table {
	if len(headings) == 0 {
		return &table{}
	}
	return &table{rows: [][]string{headings}}
}

// add appends a row, each cell formatted as by fmt.Sprint.
func (t *table) add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = printable(fmt.Sprint(cell))
	}
	t.rows = append(t.rows, row)
}

// write prints the table. A row's last cell never widens its column, so a row
// may end early with a long remark.
func (t *table) write(w io.Writer) error {
	widths := map[int]int{}
	for _, row := range t.rows {
		for i := range len(row) - 1 {
			widths[i] = max(widths[i], uniseg.StringWidth(row[i]))
		}
	}
	for _, row := range t.rows {
		var line strings.Builder
		for i, cell := range row {
			line.WriteString(cell + strings.Repeat(" ", max(0, widths[i]+2-uniseg.StringWidth(cell))))
		}
		if _, err := fmt.Fprintln(w, strings.TrimRight(line.String(), " ")); err != nil {
			return err
		}
	}
	return nil
}

// plural returns "1 photo" or "3 photos".
func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// byteSize returns a size in decimal units, such as "7.9 KB".
func byteSize(n int64) string {
	if n < 1000 {
		return fmt.Sprintf("%d B", n)
	}
	size, unit := float64(n)/1000, 0
	for ; size >= 999.95; unit++ {
		size /= 1000
	}
	return fmt.Sprintf("%.1f %cB", size, "KMGTPE"[unit])
}
