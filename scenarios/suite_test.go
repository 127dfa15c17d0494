package scenarios_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func runSuite(t *testing.T, name string) *scenarios.SuiteResult {
	t.Helper()
	r := checktest.Must(suiteTask(name)(t.Context(), invariants.Resources{}, scenarios.Shard{}))
	replayAll(t, r)
	return r.(*scenarios.SuiteResult)
}

// quickPartOfPaper writes a suite with the first check of each claim in the
// paper suite, less the claims that take seconds.
func quickPartOfPaper(t *testing.T) string {
	t.Helper()
	slow := []string{"Theorem 4", "Remark 1", "on every network", "A gentler reset", "without knowing n"}
	parts := strings.Split(string(checktest.Must(os.ReadFile("suites/paper.toml"))), "[[check]]")
	quick, seen := []string{parts[0]}, map[string]bool{}
	for _, check := range parts[1:] {
		name, _, _ := strings.Cut(strings.TrimSpace(check), "\n")
		if !seen[name] && !slices.ContainsFunc(slow, func(s string) bool { return strings.Contains(name, s) }) {
			quick, seen[name] = append(quick, check), true
		}
	}
	return checktest.File(t, "quick.toml", strings.Join(quick, "[[check]]"))
}

func TestTheBuiltInSuitesLoad(t *testing.T) {
	for _, name := range scenarios.Suites() {
		suite, err := scenarios.LoadSuite(name)
		if err != nil {
			t.Fatal(err)
		}
		if title := checktest.Must(scenarios.SuiteTitle(name)); title == "" || title != suite.Title {
			t.Errorf("%s is listed as %q, and its title is %q", name, title, suite.Title)
		}
	}
}

func TestTheShippedSuitesMeetTheirExpectations(t *testing.T) {
	checktest.Slow(t)
	for _, name := range []string{quickPartOfPaper(t), "../examples/suite.toml"} {
		r := runSuite(t, name)
		for _, row := range r.Checks {
			if row.Met != invariants.Holds {
				t.Errorf("%s: %v", row.Command, row.Problems)
			}
		}
		if r.Verdict != invariants.Holds || len(r.Checks) < 15 {
			t.Errorf("%s: %s, with %d checks", name, r.Verdict, len(r.Checks))
		}
	}
}

const entry = "[[check]]\nname = 'a'\nprotocol = 'kstate'\n"

func TestOneMissedExpectationDoesNotStopTheOthers(t *testing.T) {
	var suite string
	var want []string
	for _, row := range [][2]string{
		{"graph = 'ring:4'\nset.k = 2", "expected holds, got violated"},
		{"graph = 'path:4'", "error: protocol kstate"},
		{"graph = 'ring:4'\ncounts.states = 255", "expected states to be 255, got 256"},
		{"graph = 'ring:4'\nat_most.worst_steps = 12", "expected worst_steps to be at most 12, got 13"},
		{"graph = 'ring:4'\nset.k = 2\nviolates = 'convergence'\nat_most.worst_steps = 12", "got none"},
		{"kind = 'sweep'\nnodes = '3..6'\nports = 'sample:99'\nset.k = 2\n" +
			"expect = 'violated'\ntimeout = '1ms'\nat_most.states = 9999", "it did not finish"},
		{"graph = 'ring:4'\nset.k = 2\nviolates = 'closure'", "a counterexample to closure"},
		{"graph = 'ring:9'\ntimeout = '1ms'", "it did not finish: the time ran out"},
		{"graph = 'ring:4'\nat_most.worst_steps = 13", ""},
	} {
		suite, want = suite+entry+row[0]+"\n", append(want, row[1])
	}
	r := runSuite(t, checktest.File(t, "suite.toml", suite))
	if r.Verdict != invariants.Violated || !slices.EqualFunc(r.Checks, want, func(row scenarios.Row, problem string) bool {
		return (row.Met == invariants.Holds) == (problem == "") && strings.Contains(strings.Join(row.Problems, ""), problem)
	}) {
		t.Error(text(r))
	}
}

func TestAMatrixHasEveryCombination(t *testing.T) {
	r := runSuite(t, checktest.File(t, "suite.toml",
		entry+"matrix = { graph = ['ring:3', 'ring:4'], daemon = ['central', 'synchronous'], set.k = [4, 5] }"))
	commands := map[string]bool{}
	for _, row := range r.Checks {
		commands[row.Command] = true
	}
	if len(commands) != 8 || !commands["check run kstate --graph ring:4 --set k=5 --daemon central"] {
		t.Error(commands)
	}
}

func TestABadSuiteIsRefusedWithItsLine(t *testing.T) {
	for text, cause := range map[string]string{
		entry + "grpah = 'ring:3'":                                          ":4: unknown key check.grpah",
		entry + "graph = 'ring:3'\ncounts.sates = 1":                        `:5: check "a": unknown key "sates"`,
		entry + "graph = 'ring:3'\n" + entry + "daemon='x'":                 `:5: check "a": unknown daemon "x"`,
		entry + "graph = ring:3":                                            ":4: ",
		entry + "expect = 'passes'":                                         "holds, violated, inconclusive",
		entry + "matrix.graph = []":                                         "must list some values",
		entry + "at_most.worst_rounds = 3":                                  "needs rounds = true",
		"[[check]]\nname = 'a'\nprotocol = 'kstat'\ngraph = 'ring:4'":       `:1: check "a": unknown protocol "kstat"`,
		"[[check]]\nname = 'a'\nprotocol = 'absent.star'\ngraph = 'ring:4'": "cannot read the script",
		entry + "graph = 'rign:4'":                                          "unknown graph family",
		entry + "graph = 'ring:4'\nset.kk = 3":                              `unknown parameter "kk"`,
		entry + "graph = 'ring:4'\nfrom = 'fault:1'":                        "unknown start",
		entry + "kind = 'sweep'\nnodes = 3\nports = 'any'":                  "unknown choice of ports",
		entry + "kind = 'sweep'\nnodes = 3\nset.kk = 3":                     `unknown parameter "kk"`,
		"version =\u00a01":                                                  ":1: unexpected character U+00A0 (it looks like a space",
		"title = 'é'\n\u2003version = 1":                                    ":2: invalid character at start of key: U+2003",
		"title = “a”":                                                       "U+201C '“'",
		entry + "graph = 'ring:4'\nmatrix.atomicity = ['composite', 'rw']":  `unknown atomicity "rw"`,
		entry + "graph = 'ring:4'\nabstract = true":                         "no stale variables",
		entry + "counts.states = 18446744073709551616":                      "write a longer count in quotes",
		entry + "nodes = 3":                                                 "run does not take nodes",
		"version = 2\n" + entry:                                             "reads version 1",
		"title = 'nothing'":                                                 "no [[check]]",
	} {
		_, err := scenarios.LoadSuite(checktest.File(t, "suite.toml", text))
		checktest.WantError(t, err, cause)
	}
}

func TestASuiteIsNotResumedOverAChangedLowerLayer(t *testing.T) {
	const lower = "var('x', range(2))\naction('a', lambda v: v.x > 0, lambda v: dict(x = 0))\nlegitimate(terminal())\n"
	name := checktest.File(t, "s.toml", "[[check]]\nname = 'c'\nprotocol = 'upper.star'\ngraph = 'path:2'\nexpect = 'holds'\n")
	write := func(file, text string) {
		if err := os.WriteFile(filepath.Join(filepath.Dir(name), file), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	write("upper.star", "on_top_of('lower.star')\nvar('y', bool)\nlegitimate(terminal())\n")
	write("lower.star", lower)
	res := invariants.Resources{StateDir: t.TempDir(), Resume: true}
	checktest.Must(checktest.Must(scenarios.LoadSuite(name)).Run(t.Context(), res, scenarios.Shard{}))
	write("lower.star", strings.Replace(lower, "x = 0", "x = 1", 1))
	_, err := checktest.Must(scenarios.LoadSuite(name)).Run(t.Context(), res, scenarios.Shard{})
	checktest.WantError(t, err, "belongs to another check")
}
