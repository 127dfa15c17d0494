package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/figure"
	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

//go:embed index.html
var indexTemplate string

// traceFiles names each trace's files, without the extension.
type traceFiles map[*invariants.Trace]string

// JSON returns a value as one indented document, with each list of numbers on one line.
func JSON[T any](value T) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return nil, fault.Internal(err)
	}
	onOneLine := func(list []byte) []byte { return bytes.Join(bytes.Fields(list), nil) }
	return numberList.ReplaceAllFunc(out.Bytes(), onOneLine), nil
}

// numberList cannot match within a string, which has no line break.
var numberList = regexp.MustCompile(`\[\n[\s\d,-]+\]`)

// Files returns what --out writes for a result, by name.
func Files(result scenarios.Result) (map[string][]byte, error) {
	d := describe(result)
	d.Tables = append(d.Tables, d.Appendix...)
	pages, files := traceFiles{}, map[string][]byte{}
	var badData, badPage error
	for i, t := range result.Traces() {
		pages[t] = fmt.Sprint("trace-", i+1)
		files[pages[t]+".json"], badData = JSON(t)
		files[pages[t]+".html"], badPage = Page(viewer.New(t))
		if err := cmp.Or(badData, badPage); err != nil {
			return nil, err
		}
	}
	files["result.json"], badData = JSON(result)
	return files, cmp.Or(badData, d.render(files, pages, junit(result, d)))
}

// Page returns a trace's web page, with its figures to save.
func Page(t viewer.Trace) ([]byte, error) { return t.HTML(figure.Downloads(t)) }

// failed stands for the verdict in the report of a command that reached none.
const failed invariants.Verdict = "error"

// Failure returns what --out writes for a command that ended in an error. There is no result.json.
func Failure(command string, err error) (map[string][]byte, error) {
	lines := strings.Split(err.Error(), "\n")
	d := &document{Title: "The command failed", Verdict: failed, Conclusion: lines[0], Lines: lines[1:], Command: command}
	tests, files := junitSuite{Name: d.Title}, map[string][]byte{}
	tests.add(command, 0, failed, junitProblem{d.verdictLine(), err.Error()})
	return files, d.render(files, nil, tests)
}

// render adds the report's three forms to files.
func (d *document) render(files map[string][]byte, pages traceFiles, tests junitSuite) error {
	var badXML, badHTML error
	files["summary.md"] = []byte(d.markdown(pages))
	files["junit.xml"], badXML = tests.document()
	files["index.html"], badHTML = d.html(pages)
	return cmp.Or(badXML, badHTML)
}

func (d *document) html(pages traceFiles) ([]byte, error) {
	index := template.Must(template.New("").Funcs(template.FuncMap{
		"page":    func(t *invariants.Trace) string { return pages[t] + ".html" },
		"verdict": d.verdictLine,
		"class":   classOf,
	}).Parse(indexTemplate))
	var out bytes.Buffer
	err := index.Execute(&out, d)
	return out.Bytes(), err
}

// classOf returns the style of a table's cell.
func classOf(cell string) string {
	first, _, _ := strings.Cut(cell, ",")
	switch {
	case numeral.MatchString(cell):
		return "figure"
	case strings.HasSuffix(cell, "UNEXPECTED") || cell == "ERROR":
		return "violated"
	case slices.Contains([]string{"holds", "violated", "inconclusive"}, first):
		return first
	}
	return ""
}
