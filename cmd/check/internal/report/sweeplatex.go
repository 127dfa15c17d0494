package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/tex"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

// The rules are those of booktabs, in a document that loads it.
const plainRules = `\providecommand{\toprule}{\hline}\providecommand{\midrule}{\hline}\providecommand{\bottomrule}{\hline}%` + "\n" +
	`\ifdefined\cmidrule\else\def\cmidrule(l){\cline}\fi` + "\n"

// LaTeX returns a tabular of what was covered, one of the worst cases beside their bounds, and one for each lemma.
func (t SweepTables) LaTeX() string {
	r, all := t.result, t.growths
	tabulars := []string{coverage(all[0]).latex(caveats(r))}
	for _, g := range all {
		if g.lemma != "" || len(g.measures()) > 0 {
			tabulars = append(tabulars, worstCaseTable(g, r.Abstract).latex(caveats(r)))
		}
	}
	body := strings.Join(tabulars, `\par\medskip`+"\n")

	d := describe(r)
	var head strings.Builder
	for _, line := range slices.Concat([]string{d.Title}, d.Lines, []string{d.verdictLine()}) {
		head.WriteString(tex.Comment(line))
	}
	return head.String() + "{" + plainRules + tex.Definitions(body) + body + "}\n"
}

// A tabular is plain text in groups of columns.
type tabular struct {
	title  string
	groups []columnGroup
}

type columnGroup struct {
	title   string // may be empty
	columns []column
}

type column struct {
	title string
	cells []string
}

func (g growth) column(title string, cell func(sized) string) column {
	c := column{title: title}
	for _, s := range g.sizes {
		c.cells = append(c.cells, cell(s))
	}
	return c
}

func (g growth) nodes() column {
	return g.column("nodes", func(s sized) string { return strconv.Itoa(s.Nodes) })
}

func (g growth) verdicts() column {
	return g.column("verdict", func(s sized) string { return string(s.verdict) })
}

// hasOnly reports whether every cell is one of some texts.
func (c column) hasOnly(texts ...string) bool {
	return !slices.ContainsFunc(c.cells, func(cell string) bool { return !slices.Contains(texts, cell) })
}

func coverage(g growth) tabular {
	columns := []column{g.nodes(), g.column("networks", func(s sized) string { return count(s.Networks) })}
	skipped := g.column("skipped", func(s sized) string { return count(s.Skipped) })
	if !skipped.hasOnly("0") {
		columns = append(columns, skipped)
	}
	columns = append(columns, g.column("states", func(s sized) string { return full(s.States, s.ExactStates) }), g.verdicts())
	return tabular{groups: []columnGroup{{columns: columns}}}
}

func worstCaseTable(g growth, isAbstract bool) tabular {
	t := tabular{title: g.lemma, groups: []columnGroup{{columns: []column{g.nodes()}}}}
	for _, measure := range g.measures() {
		group := columnGroup{title: spoken(measure), columns: []column{
			g.column("worst", func(s sized) string { return s.worst[measure].figure(isAbstract) }),
			g.column("bound", func(s sized) string { return s.worst[measure].claim() }),
		}}
		group.columns = slices.DeleteFunc(group.columns, func(c column) bool { return c.hasOnly("") })
		if len(group.columns) > 0 {
			t.groups = append(t.groups, group)
		}
	}
	if len(t.groups) == 1 || !g.verdicts().hasOnly(string(invariants.Holds), "") {
		t.groups = append(t.groups, columnGroup{columns: []column{g.verdicts()}})
	}
	return t
}

func spoken(measure string) string {
	return strings.ReplaceAll(strings.TrimPrefix(measure, "least_"), "_", " ")
}

func (w worstCase) figure(isAbstract bool) string {
	switch {
	case w.isUnbounded && isAbstract:
		return "not known"
	case w.isUnbounded:
		return "∞"
	case w.value == nil:
		return ""
	case isAbstract:
		return "≤ " + brief(*w.value)
	}
	return brief(*w.value)
}

func (w worstCase) claim() string {
	switch {
	case w.bound == nil:
		return ""
	case w.bound.Least < w.bound.Greatest:
		return brief(w.bound.Least) + "–" + brief(w.bound.Greatest)
	}
	return brief(w.bound.Least)
}

// brief rounds a fraction to three decimals or, if it is small, to three digits.
func brief(x float64) string {
	const digits = 3
	if x < 1 {
		return strconv.FormatFloat(x, 'g', digits, 64)
	}
	return words.Real(math.Round(x*math.Pow10(digits)) / math.Pow10(digits))
}

func (t tabular) latex(notes []string) string {
	var columns []column
	var groupTitles []string
	for _, group := range t.groups {
		columns = append(columns, group.columns...)
		groupTitles = append(groupTitles, spanning(len(group.columns), "c", group.title))
	}
	var out strings.Builder
	row := func(cells ...string) { out.WriteString(strings.Join(cells, " & ") + ` \\` + "\n") }
	across := func(cell func(column) string) {
		var cells []string
		for _, c := range columns {
			cells = append(cells, tex.Text(cell(c)))
		}
		row(cells...)
	}

	fmt.Fprintf(&out, `\begin{tabular}{@{}%s@{}}`+"\n"+`\toprule`+"\n", strings.Repeat("r", len(columns)))
	if t.title != "" {
		row(spanning(len(columns), "@{}l", "Lemma "+t.title))
	}
	if slices.ContainsFunc(t.groups, func(g columnGroup) bool { return g.title != "" }) {
		row(groupTitles...)
		out.WriteString(t.groupRules())
	}
	across(func(c column) string { return c.title })
	out.WriteString(`\midrule` + "\n")
	for i := range columns[0].cells {
		across(func(c column) string { return c.cells[i] })
	}
	out.WriteString(`\bottomrule` + "\n")
	for _, note := range notes {
		row(spanning(len(columns), "@{}l", note))
	}
	out.WriteString(`\end{tabular}%` + "\n")
	return out.String()
}

// groupRules underlines each title of a group of columns.
func (t tabular) groupRules() (rules string) {
	before := 0
	for _, group := range t.groups {
		if group.title != "" {
			rules += fmt.Sprintf(`\cmidrule(l){%d-%d}`, before+1, before+len(group.columns))
		}
		before += len(group.columns)
	}
	return rules + "\n"
}

func spanning(columns int, alignment, text string) string {
	return fmt.Sprintf(`\multicolumn{%d}{%s}{%s}`, columns, alignment, tex.Text(text))
}
