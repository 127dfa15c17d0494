package partial

import (
	"fmt"
	"strings"
	"testing"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// digits is how many values each unknown has.
const digits = 3

// evaluatorOf prepares to compile a script's function f, with an unknown at a level of its own for each argument.
func evaluatorOf(t *testing.T, text string, unknowns int) *Evaluator {
	t.Helper()
	program, err := dialect.Compile("p.star", text, nil)
	if err != nil {
		t.Fatal(err)
	}
	run := program.NewRun(starlark.StringDict{})
	if err := run.Execute(); err != nil {
		t.Fatal(err)
	}
	var sizes []int
	var args []starlark.Value
	lastRead := 0
	for level := range unknowns {
		read := func() int {
			lastRead = level
			return 0
		}
		sizes = append(sizes, digits)
		args = append(args, &Unknown{Read: read, Meaning: func(i int) starlark.Value { return starlark.MakeInt(i) }})
	}
	m, err := diagram.New(t.Context(), mem.NewBudget(16<<20), sizes)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	locate := func(read func()) lift.Variable {
		read()
		return lift.Variable{Level: lastRead, Values: []int{0, 1, 2}}
	}
	return New(lift.Compiler{Manager: m, Locate: locate}, run, run.Globals["f"].(*starlark.Function), args...)
}

// The results are listed for a = 0, 1, 2, and within each for b = 0, 1, 2. A failure is "-".
func TestTheDiagramHasTheResultForEveryValue(t *testing.T) {
	for body, want := range map[string]string{
		"return a + b":                         "0 1 2 1 2 3 2 3 4",
		"return 4 // b":                        "- 4 2 - 4 2 - 4 2",
		"return b and 4 // b":                  "0 4 2 0 4 2 0 4 2",
		"return [7, 8][a]":                     "7 7 7 8 8 8 - - -",
		"return {a: 1, b: a}[a]":               "- 1 1 1 1 1 1 1 -",
		"return len(set([a, b == 1]))":         "1 2 1 2 1 2 2 2 2",
		"return [k for k in [a, b] if k]":      "[] [1] [2] [1] [1,1] [1,2] [2] [2,1] [2,2]",
		"if a:\n    c = b\n  return c":         "- - - 0 1 2 0 1 2",
		"while a < b:\n    a += 2\n  return a": "0 2 2 1 1 3 2 2 2",
	} {
		e := evaluatorOf(t, "def f(a, b):\n  "+body, 2)
		root, valueOf, err := e.Compile()
		if err != nil {
			t.Fatalf("%s\n%v", body, err)
		}
		var results []string
		for i := range digits * digits {
			given := []int{i / digits, i % digits}
			text := "-"
			if v := valueOf(e.Eval(root, func(level int) int { return given[level] })); v != nil {
				text = strings.ReplaceAll(v.String(), " ", "")
			}
			results = append(results, text)
		}
		if got := strings.Join(results, " "); got != want {
			t.Errorf("%s\ngives %s, want %s", body, got, want)
		}
	}
}

// One call at a time, this function would take 3⁴⁰.
func TestAFunctionOfManyValuesIsEvaluatedOnce(t *testing.T) {
	const unknowns = 40
	e := evaluatorOf(t, "def f(*all):\n  return len([a for a in all if a == 2])", unknowns)
	root, valueOf, err := e.Compile()
	if err != nil {
		t.Fatal(err)
	}
	twos := valueOf(e.Eval(root, func(level int) int { return level % digits }))
	if results := len(e.Leaves(root)); results != unknowns+1 || fmt.Sprint(twos) != "13" {
		t.Errorf("it has %d results, and counts %v twos", results, twos)
	}
}

func TestWhatCannotBeCompiledIsNamedWithItsPlace(t *testing.T) {
	_, _, err := evaluatorOf(t, "def f(a):\n  if a:\n    print(a)", 1).Compile()
	if fmt.Sprint(err) != "p.star:3:10: print" {
		t.Errorf("the error is %v", err)
	}
}

// Otherwise a call that the interpreter refuses for its limits could have a value.
func TestTheEvaluatorCountsAtLeastWhatTheInterpreterDoes(t *testing.T) {
	const head = `T = {(k, 1): [k] for k in range(40)}
L = list(range(40))
def g(k):
  return k
def f():
  l, d = list(L), dict(T)
  for i in range(40):
    `
	for _, body := range []string{
		"pass", "g(g(i))", "len(L)", "(lambda: g(i))()", "l.append(i)", "l += [i]",
		"a = 1 if i % 2 else 2 if i % 3 else 3", "a = i % 2 and i % 3 or not i % 5 and i % 7",
		"if i % 2 and not (i % 3 or i % 5):\n      continue\n    elif i % 7:\n      pass\n    else:\n      a = 1",
		"while True:\n      if i >= 0:\n        break", "for j in L:\n      if j:\n        if j % 2:\n          continue",
		"a = [j for j in L if j % 2 if j % 3 for k in [1]]", "a = {j: j for j in L}", "a = {1: l, True: l}",
		"a = min(L, key = g)", "a = sorted(L[:8], key = lambda k: (k, 1))", "a = max(*l)", "a = l.index(39)",
		"a = set(l[:9]) | set([True])", "a = (i, True) in d", "a = d == T", "a = l < l", "a = i < 3 or i > 7",
		"a = l + l", "a = zip(l, enumerate(l))", "a = str(l) * 9",
	} {
		e, m := evaluatorOf(t, head+body, 0), meter.New()
		if _, err := starlark.Call(m.Thread, e.function, nil, nil); err != nil {
			t.Fatal(err)
		}
		_, _, err := e.Compile()
		if err != nil || e.steps < int(m.Thread.Steps) || e.work < m.Work {
			t.Errorf("%s\n%d steps and %d of work, against the interpreter's %d and %d (%v)",
				body, e.steps, e.work, m.Thread.Steps, m.Work, err)
		}
	}
}
