package partial

import (
	"testing"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// Otherwise a call that the interpreter refuses for its limits could have a value.
func TestTheEvaluatorCountsAtLeastWhatTheInterpreterDoes(t *testing.T) {
	const head = "T = {(k, 1): [k] for k in range(40)}\nL = list(range(40))\ndef g(k):\n  return k\ndef f():\n  l, d = list(L), dict(T)\n  for i in range(40):\n    "
	for _, body := range []string{
		"pass", "g(g(i))", "len(L)", "(lambda: g(i))()", "l.append(i)", "l += [i]",
		"a = 1 if i % 2 else 2 if i % 3 else 3", "a = i % 2 and i % 3 or not i % 5 and i % 7",
		"if i % 2 and not (i % 3 or i % 5):\n      continue\n    elif i % 7:\n      pass\n    else:\n      a = 1",
		"while True:\n      if i >= 0:\n        break", "for j in L:\n      if j:\n        if j % 2:\n          continue",
		"a = [j for j in L if j % 2 if j % 3 for k in [1]]", "a = {j: j for j in L}", "a = min(L, key = g)", "a = sorted(L[:8], key = lambda k: (k, 1))",
		"a = set(l[:9]) | set([True])", "a = (i, True) in d", "a = d == T", "a = l + l", "a = zip(l, enumerate(l))", "a = str(l) * 9", "a = l < l", "a = i < 3 or i > 7", "a = max(*l)", "a = l.index(39)",
	} {
		program, err := dialect.Compile("p.star", head+body, nil)
		if err != nil {
			t.Fatal(err)
		}
		run := program.NewRun(starlark.StringDict{})
		if err := run.Execute(); err != nil {
			t.Fatal(err)
		}
		f, meter := run.Globals["f"].(*starlark.Function), meter.New()
		if _, err := starlark.Call(meter.Thread, f, nil, nil); err != nil {
			t.Fatal(err)
		}
		m, err := diagram.New(t.Context(), mem.NewBudget(16<<20), nil)
		if err != nil {
			t.Fatal(err)
		}
		e := New(lift.Compiler{Manager: m}, run, f)
		if _, _, err := e.Compile(); err != nil || e.steps < int(meter.Thread.Steps) || e.work < meter.Work {
			t.Errorf("%s\n%d steps and %d of work, against the interpreter's %d and %d (%v)", body, e.steps, e.work, meter.Thread.Steps, meter.Work, err)
		}
		m.Close()
	}
}
