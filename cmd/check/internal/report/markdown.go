package report

import (
	"regexp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
)

// markup matches what could start Markdown or HTML within a line, and a bullet at its start.
var markup = regexp.MustCompile("[\\\\`*_\\[\\]<>|&#~$!]|^[-+=]")

func escapeMarkdown(text string) string { return markup.ReplaceAllString(words.Plain(text), `\$0`) }

// mostTraceRows keeps a summary short. A longer trace has only its link.
const mostTraceRows = 200

func (d *document) rows() (n int) {
	for _, t := range d.Tables {
		n += len(t.Rows)
	}
	return n
}

func (d *document) markdown(pages traceFiles) string {
	var out strings.Builder
	out.WriteString("# " + escapeMarkdown(d.Title) + "\n\n**" + escapeMarkdown(d.verdictLine()) + "**\n")
	paragraphs := func(lines []string) {
		for _, line := range lines {
			out.WriteString("\n" + escapeMarkdown(line) + "\n")
		}
	}
	body := func(d *document) {
		paragraphs(d.Lines)
		for _, t := range d.Tables {
			if len(t.Rows) > 0 {
				out.WriteString("\n" + t.markdown(pages))
			}
		}
		paragraphs(slices.Concat(d.Remarks, d.Warnings))
	}
	body(d)
	for _, trace := range d.Shown {
		part := describeTrace(trace)
		if part.rows() <= mostTraceRows {
			out.WriteString("\n## " + escapeMarkdown(part.Title) + "\n")
			body(part)
		}
	}
	if d.Command != "" {
		out.WriteString("\nTo repeat:\n\n    " + words.Plain(d.Command) + "\n")
	}
	return out.String()
}

func (t table) markdown(pages traceFiles) string {
	linked := slices.ContainsFunc(t.Rows, func(r row) bool { return len(r.Traces) > 0 })
	line := func(cells []string, last string) string {
		text := "|"
		for _, cell := range cells {
			text += " " + escapeMarkdown(cell) + " |"
		}
		if linked {
			text += " " + last + " |"
		}
		return text + "\n"
	}
	header := make([]string, len(t.Rows[0].Cells))
	copy(header, t.Header)
	text := line(header, "traces") + "|"
	for column := range header {
		if t.isNumeric(column) {
			text += "--:|"
		} else {
			text += "---|"
		}
	}
	if linked {
		text += "---|"
	}
	lines := []string{text + "\n"}
	for _, r := range t.Rows {
		var links []string
		for _, trace := range r.Traces {
			links = append(links, "["+escapeMarkdown(trace.Property)+"]("+pages[trace]+".html)")
		}
		lines = append(lines, line(r.Cells, strings.Join(links, ", ")))
	}
	return strings.Join(lines, "")
}
