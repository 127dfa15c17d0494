package report

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/scenarios"
)

// Text returns a result as a terminal shows it.
func Text(result scenarios.Result) string {
	d := describe(result)
	var out page
	out.head(d)
	for _, t := range d.Shown {
		out.line("")
		out.WriteString(Steps(t))
	}
	out.line("")
	for _, remark := range d.Remarks {
		out.line(remark)
	}
	out.line(d.verdictLine())
	if d.Command != "" {
		out.line("To repeat: " + d.Command)
	}
	return out.String()
}

// Table lays out rows of text under a header.
func Table(header []string, rows [][]string) string {
	t := table{Header: header}
	for _, cells := range rows {
		t.add(cells...)
	}
	var out page
	out.table(t)
	return strings.TrimPrefix(out.String(), "\n")
}

func (d *document) verdictLine() string {
	return strings.TrimSuffix(fmt.Sprintf("%s: %s", strings.ToUpper(string(d.Verdict)), d.Conclusion), ": ")
}

// A page is text for a terminal, which users' text cannot steer.
type page struct{ strings.Builder }

func (p *page) line(text string) { p.WriteString(words.Plain(text) + "\n") }

// head writes a document's title, lines and tables.
func (p *page) head(d *document) {
	p.line(d.Title)
	for _, line := range d.Lines {
		p.line(line)
	}
	for _, t := range d.Tables {
		p.table(t)
	}
}

var numeral = regexp.MustCompile(`^(≤ )?[\d,.]*( s)?$`)

// isNumeric reports whether a column is to be aligned on the right.
func (t table) isNumeric(column int) bool {
	for _, r := range t.Rows {
		if !numeral.MatchString(r.Cells[column]) {
			return false
		}
	}
	return true
}

// table writes a blank line, and then the columns aligned.
func (p *page) table(t table) {
	if len(t.Rows) == 0 {
		return
	}
	rows := t.Rows
	if t.Header != nil {
		rows = append([]row{{Cells: t.Header}}, rows...)
	}
	lines := make([]string, len(rows))
	for column := range rows[0].Cells {
		widest, right := 0, t.isNumeric(column)
		for _, r := range rows {
			widest = max(widest, columns(words.Plain(r.Cells[column])))
		}
		for i, r := range rows {
			cell := words.Plain(r.Cells[column])
			padding := strings.Repeat(" ", widest-columns(cell))
			if right {
				lines[i] += "  " + padding + cell
			} else {
				lines[i] += "  " + cell + padding
			}
		}
	}
	p.line("")
	for _, line := range lines {
		p.line(strings.TrimRight(line, " "))
	}
}

// columns returns the width of text on a terminal.
func columns(text string) (n int) {
	for _, r := range text {
		kind := width.LookupRune(r).Kind()
		switch {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		case !unicode.Is(unicode.Mn, r):
			n++
		}
	}
	return n
}
