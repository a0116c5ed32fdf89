// Package present words results for people and for other programs: tables, findings,
// CSV and JSON. The terminal and the report share it.
package present

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

// Table is text in rows. A column is aligned right unless its heading starts with "<".
type Table struct {
	Headings []string
	Rows     [][]string
}

func newTable(headings ...string) *Table { return &Table{Headings: headings} }

func (t *Table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

func (t *Table) removeColumn(column int) {
	t.Headings = slices.Delete(t.Headings, column, column+1)
	for i, row := range t.Rows {
		t.Rows[i] = slices.Delete(row, column, column+1)
	}
}

// Heading returns a column's heading, and whether the column is text rather than numbers.
func (t *Table) Heading(column int) (string, bool) { return strings.CutPrefix(t.Headings[column], "<") }

// String lays the table out for a terminal.
func (t *Table) String() string {
	rows, widths := [][]string{nil}, make([]int, len(t.Headings))
	for i := range t.Headings {
		heading, _ := t.Heading(i)
		rows[0] = append(rows[0], heading)
	}
	rows = append(rows, t.Rows...)
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], uniseg.StringWidth(Plain(cell)))
		}
	}
	var out strings.Builder
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-uniseg.StringWidth(Plain(cell)))
			if _, left := t.Heading(i); left {
				line += Plain(cell) + padding + "  "
			} else {
				line += padding + Plain(cell) + "  "
			}
		}
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return out.String()
}

// Plain makes a user's text safe to print on one line of a terminal.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// bar draws a fraction in a number of character cells.
func bar(fraction float64, cells int) string {
	eighths := int(min(max(fraction, 0), 1)*float64(8*cells) + 0.5)
	return strings.Repeat("█", eighths/8) + strings.TrimSpace(string([]rune(" ▏▎▍▌▋▊▉")[eighths%8]))
}

// wrap breaks text at spaces to fit a terminal of 80 columns, after a label of 9.
func wrap(label string, parts []string, separator string) string {
	out, width := label+strings.Repeat(" ", max(9-len(label), 0)), 9
	for i, part := range parts {
		if i < len(parts)-1 {
			part += separator
		}
		if width > 9 && width+uniseg.StringWidth(part) > 80 {
			out, width = strings.TrimRight(out, " ")+"\n"+strings.Repeat(" ", 9), 9
		}
		out, width = out+Plain(part), width+uniseg.StringWidth(part)
	}
	return out + "\n"
}

func yesNo(yes bool, words ...string) string {
	words = append(words, "", "")
	if yes {
		return cmp.Or(words[0], "yes")
	}
	return cmp.Or(words[1], "no")
}
