package script_test

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// movesOf writes the moves of the middle node of path:3, with some values set.
func movesOf(t *testing.T, sys *model.System, set func(*model.Config, func(string) model.Var)) string {
	t.Helper()
	c := sys.NewConfig()
	set(c, sys.Protocol().Lookup)
	moves, _, err := sys.NewEvaluator().Moves(c, 1)
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	for _, m := range moves {
		text := sys.MoveName(m.Actions)
		for _, w := range m.Writes {
			text += fmt.Sprintf(" %s=%d", sys.Variable(w.Var).Name, w.Value)
		}
		if m.Total > 0 {
			text += fmt.Sprintf(" %d/%d", m.Weight, m.Total)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

func TestConstantsRegistersChoicesAndCoins(t *testing.T) {
	sys := checktest.Must(bind(`
const("uid", range(4), distinct = True)
edge_const("w", [1, 2, 5])
port_var("r", range(9))
var("x", range(0, 9, 2))
def go(v):
    return [
        dict(r = [u.r[u.back] + u.w for u in v.neighbors]),
        uniform([dict(x = 2 * u.uid) for u in v.neighbors]),
        weighted([(diameter, dict(x = 2 * v.neighbors[0].degree)), (3, dict(x = v.r[1]))]),
    ]
action("go", lambda v: True, go)
initial(lambda v: dict(r = [7] * v.degree))
legitimate(terminal())
bound(steps = n * n / 2, rounds = diameter)
bound(expected_steps = 2.5)
`, nil))
	got := movesOf(t, sys, func(c *model.Config, x func(string) model.Var) {
		c.Set(2, x("uid"), 3)
		c.SetAt(2, x("w"), 0, 5)
		c.SetAt(0, x("r"), 0, 2)
		c.SetAt(1, x("r"), 1, 8)
	})
	if want := "go r[0]=3 r[1]=5; go x=0 1/2; go x=6 1/2; go x=2 2/5; go x=8 3/5"; got != want {
		t.Errorf("the moves are %s, want %s", got, want)
	}
	if want := 4 * 3 * 2 * 3 * 3 * 9 * 9 * 9 * 9 * 5 * 5 * 5; sys.Size().Int64() != int64(want) {
		t.Errorf("%d configurations, want %d", sys.Size(), want)
	}
	p := sys.Protocol()
	if b := p.Bounds; *b.Steps != 4 || b.Moves != nil || *b.Rounds != 2 || *b.ExpectedSteps != 2.5 || !p.Randomized {
		t.Errorf("the bounds are %+v, and randomized is %v", b, p.Randomized)
	}
	if start := checktest.Must(sys.Initial()); start.GetAt(1, p.Lookup("r"), 1) != 7 {
		t.Errorf("the start is %s", start)
	}
}

func TestAScriptMayUseThePredeclaredNamesForItself(t *testing.T) {
	sys := checktest.Must(bind(`
def guard(v):
    return uniform(v) and diameter == 7
diameter, const, edge_const, port_var, on_top_of = 7, 1, 2, 3, 4
def uniform(v):
    weighted = [u.bound for u in v.neighbors]
    return weighted == [0, 0]
bound = param("bound", 2)
var("bound", range(bound))
action("go", guard, lambda v: dict(bound = const))
legitimate(terminal())`, nil))
	if got := movesOf(t, sys, func(*model.Config, func(string) model.Var) {}); got != "go bound=1" || sys.Protocol().Randomized {
		t.Errorf("the moves are %q, and randomized is %v", got, sys.Protocol().Randomized)
	}
}

func TestBadDeclarationsAndEffectsNameTheirLine(t *testing.T) {
	const more = "const('c', range(2))\nedge_const('w', range(2))\nport_var('r', bool)\n"
	for text, parts := range map[string][]string{
		more + effect("lambda v: dict(c = 0)"):                 {"p.star:6:", "writes c, which is a constant"},
		more + effect("lambda v: dict(w = 0)"):                 {"p.star:6:", "writes w, which is a constant"},
		more + effect("lambda v: dict(r = [True] * 3)"):        {"p.star:6:", "a value for each port, and the node has"},
		more + effect("lambda v: dict(r = True)"):              {"p.star:6:", "must be a list"},
		more + guard("lambda v: v.w == 0"):                     {"p.star:6:", "as u.w"},
		effect("lambda v: []"):                                 {"p.star:3:", "empty list of choices"},
		effect("lambda v: [[{}]]"):                             {"p.star:3:", "must return the new values"},
		effect("lambda v: uniform([])"):                        {"p.star:3:", "no outcomes"},
		effect("lambda v: uniform([uniform([{}])])"):           {"p.star:3:", "a coin inside a coin"},
		effect("lambda v: uniform([[{}]])"):                    {"p.star:3:", "outcome must be the new values"},
		effect("lambda v: weighted([(0, {})])"):                {"p.star:3:", "positive integer, not 0"},
		effect("lambda v: weighted([(0.5, {})])"):              {"p.star:3:", "positive integer, not 0.5"},
		effect("lambda v: weighted([{}])"):                     {"p.star:3:", "pairs"},
		effect("lambda v: weighted([(1 << 40, {})])"):          {"p.star:3:", "sum of at most"},
		"var('y', [1, 5])\n" + effect("lambda v: dict(y = 2)"): {"p.star:4:", "outside its domain {1, 5}"},
		"var('y', [1, 5, 1])":                                  {"p.star:1:", "different integers"},
		"const('uid', range(2), distinct = True)":              {"p.star:1:", "2 values, which is too few for 3 nodes"},
		"const('uid', port(), distinct = True)":                {"p.star:1:", "the same at every node"},
		"edge_const('w', lambda node: range(2))":               {"p.star:1:", "cannot depend on a node"},
		"const('id', range(n))":                                {"p.star:1:", "cannot be called"},
		"bound()":                                              {"p.star:1:", "by name"},
		"bound(steps = -1)":                                    {"p.star:1:", "not negative"},
		"bound(steps = 1)\nbound(steps = 2)":                   {"p.star:2:", "twice"},
		head + "on_top_of('kstate')":                           {"p.star:3:", "must come before"},
		"on_top_of('kstat')":                                   {"p.star:1:", `unknown protocol "kstat"`},
		"on_top_of('none.star')":                               {"p.star:1:", "cannot read"},
		"on_top_of('kstate' if n == 4 else 'dfs')\n" + head:    {"p.star:1:", "the same protocol for every n"},
		"if n == 4:\n  on_top_of('kstate')\n" + head:           {"p.star:2:", "the same protocol for every n"},
		"on_top_of('kstate')\nvar('x', bool)":                  {"p.star:2:", "cannot be called"},
		"on_top_of('kstate')\nk = param('k', False)":           {"p.star:1:", "both protocols have a parameter k"},
	} {
		checktest.WantError(t, failure(t, text), parts...)
	}
}

func TestComposition(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) string {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
		return path
	}
	const lower = `k = param("k", 2)
top = param("top", k + 1)
path()
var("x", range(top + 1))
action("rise", lambda v: v.x < top, lambda v: dict(x = top))
legitimate(terminal())`
	write("lib/lower.star", lower)
	upper := write("upper.star", `require(n != 4, "not four")
on_top_of("lib/lower.star")
k = param("k", n)
path()
var("y", range(9))
action("copy", lambda v: v.pred != None and v.y != v.pred.x + k, lambda v: dict(y = v.pred.x + k))
legitimate(terminal())`)
	d := checktest.Must(scenarios.Protocol(upper))
	sys := checktest.Must(d.On(checktest.Must(model.ParseNetwork("ports:1/0,2/1", nil)), nil))
	got := movesOf(t, sys, func(c *model.Config, x func(string) model.Var) { c.Set(0, x("x"), 2) })
	if params := sys.Origin().Params; got != "rise+copy x=4 y=5" || !maps.Equal(params, map[string]string{"k": "3", "top": "4"}) {
		t.Errorf("the moves are %q, with %v", got, params)
	}
	write("lib/lower.star", lower+"\n")
	if checktest.Must(scenarios.Protocol(upper)).Hash == d.Hash {
		t.Error("the hash does not cover the lower script")
	}

	over := write("over.star", "on_top_of('kstate')\nvar('y', bool)\naction('a', lambda v: v.pred.x == 0, lambda v: dict(x = 0))\n"+
		"legitimate(terminal())")
	sys = checktest.Must(checktest.Must(scenarios.Protocol(over)).On(network("1,2/0,2/0,1"), map[string]string{"k": "5"}))
	_, _, err := sys.NewEvaluator().Moves(sys.NewConfig(), 1)
	checktest.WantError(t, err, "over.star:3:", "writes x, which it may only read")

	write("lib/lower.star", "on_top_of('../upper.star')")
	_, err = scenarios.Protocol(upper)
	checktest.WantError(t, err, "upper.star:2:", "lower.star:1:", "in a circle")
}
