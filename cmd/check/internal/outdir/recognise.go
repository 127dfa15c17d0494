package outdir

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/stabcheck/stabcheck/scenarios"
)

// The first release wrote no manifest, and a copy of a directory may lose it.
// The files are then known by how they begin and end.

const pageHead = `^<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n.*\n` +
	`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; `

var (
	indexPage = regexp.MustCompile(pageHead + `(?s:.*)<p>To repeat: <code>check .*</code></p>\n</body>\n</html>\n$`)
	tracePage = regexp.MustCompile(pageHead +
		`(?s:.*)\n\(trace\.flaw \? showLabelling : showExecution\)\(\);\n</script>\n</body>\n</html>\n$`)
	summary = regexp.MustCompile(`^# .*\n\n\*\*(HOLDS|VIOLATED|INCONCLUSIVE|ERROR)(?s:.*)\nTo repeat:\n\n    check .*\n$`)
	junit   = regexp.MustCompile(`^<\?xml .*\n<testsuites>\n  <testsuite name="(.*)" tests="\d+" failures="\d+" errors="\d+">\n` +
		`    <testcase classname="(.*)" name=".*" time=".*">`)
)

// head has the keys that mark a result or a trace.
type head struct {
	Schema                    int
	Version, Verdict, Command string
	Vars, States              json.RawMessage
}

func headOf(data []byte) (h head) {
	err := json.Unmarshal(data, &h)
	if err != nil || h.Schema < 1 {
		return head{}
	}
	return h
}

func (h head) isResult() bool { return h.Verdict != "" && strings.HasPrefix(h.Command, "check ") }

// isFirstRelease reports whether a result is by the release that ignores the manifest.
func isFirstRelease(result []byte) bool {
	h := headOf(result)
	return h.isResult() && h.Version == ""
}

// recogniser returns a test of whether --out wrote one of a directory's files.
func recogniser(dir string, files Files) func(name string) bool {
	known := map[string]bool{
		Result:       headOf(files[Result]).isResult(),
		"index.html": indexPage.Match(files["index.html"]),
		"summary.md": summary.Match(files["summary.md"]),
	}
	// Other programs write JUnit too, and users save traces: these count only beside a report.
	if known[Result] || known["index.html"] || known["summary.md"] {
		m := junit.FindSubmatch(files["junit.xml"])
		known["junit.xml"] = m != nil && bytes.Equal(m[1], m[2])
		traces := len(files)
		if known[Result] {
			if result, err := scenarios.ReadResult(dir); err == nil {
				traces = len(result.Traces())
			}
		}
		for i := 1; i <= traces; i++ {
			data, page := fmt.Sprintf("trace-%d.json", i), fmt.Sprintf("trace-%d.html", i)
			h := headOf(files[data])
			known[data] = h.Vars != nil && h.States != nil
			known[page] = tracePage.Match(files[page])
		}
	}
	return func(name string) bool { return known[name] }
}
