package script_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func bind(text string, set map[string]string) (*model.System, error) {
	d, err := script.Load(&textfile.File{Name: "p.star", Text: text}, scenarios.Protocol)
	if err != nil {
		return nil, err
	}
	return d.On(checktest.Must(model.ParseNetwork("ports:1/0,2/1", nil)), set)
}

const head = "var('x', range(3))\nlegitimate(terminal())\n"

func guard(text string) string  { return head + "action('go', " + text + ", lambda v: dict(x = 0))" }
func effect(text string) string { return head + "action('go', lambda v: v.x == 2, " + text + ")" }

func TestErrorsAreInTheUsersTerms(t *testing.T) {
	for text, parts := range map[string][]string{
		guard("lambda v: v.y == 0"): {
			"p.star:3:", "action go at node 0", "no .y", "sees {x=0}, port 0 {x=0}",
		},
		guard("lambda v: 1 // v.x == 1"):                  {"p.star:3:", "division by zero"},
		guard("lambda v: v.x"):                            {"p.star:3:", "True or False, not 0"},
		guard("lambda v: v.id == 0"):                      {"anonymous"},
		guard("lambda v: v.neighbors[0].neighbors == []"): {"not their .neighbors"},
		guard("lambda v: v.follow('x') == None"):          {"declared with port()"},
		guard("lambda v: var('y', bool)"):                 {"top level"},
		guard("lambda: True"):                             {"p.star:3:", "must take 1 argument"},
		effect("lambda v: dict(y = 0)"):                   {"p.star:3:", `unknown variable "y"; the choices are x`},
		effect("lambda v: dict(x = v.x + 1)"): {
			"p.star:3:", "action go at node 0", "x to 3, outside its domain 0..2", "{x=2}",
		},
		effect("lambda v: dict(x = True)"):                                    {"must be an integer"},
		effect("lambda v: 0"):                                                 {"must return the new values"},
		"seen = []\n" + guard("lambda v: seen.append(1)"):                     {"p.star:4:", "frozen"},
		"def f(v):\n  while True:\n    pass\n" + guard("f"):                   {"more than 1,000,000 steps"},
		"def f(v):\n  return f(v)\n" + guard("f"):                             {"p.star:", "recursion"},
		"load('other.star', 'f')":                                             {"cannot read other files"},
		guard("lambda v: any(u.x == 0 for u in v.neighbors)"):                 {"p.star:3:", "action('go'", "square brackets"},
		guard("lambda v: v.x is not None"):                                    {"write == None"},
		guard("lambda v: 0 < v.x < 2"):                                        {"a < b and b < c"},
		guard("lambda v: v.x == 'idle'"):                                      {"p.star:3:", `x is never "idle"`},
		"var('s', ['on', 'off'])\n" + guard("lambda v: v.s in ('on', 'Off')"): {"p.star:4:", `s is never "Off"`},
		"def f(v):\n  v.x = 0\n" + effect("f"):                                {"return dict(x = ...)"},
		"var('x', range(3)":                                                   {"p.star:1:"},
		"var('x', range(0))":                                                  {"p.star:1:", "not empty"},
		"var('degree', bool)":                                                 {"cannot be called"},
		"tree()\nvar('parent', port())":                                       {"p.star:2:", "cannot be called"},
		"var('x', bool)":                                                      {"never calls legitimate"},
		"var('x', bool)\nlegitimate(lambda v: v.x)":                           {"p.star:2:", "all_nodes(f)"},
		"x = range(1 << 40)":                                                  {"at most"},
		head + "invariant('i', whole(lambda vs: vs[3].x == 0))":               {"invariant i", "p.star:3:", "out of range"},
	} {
		sys, err := bind(text, nil)
		if err == nil {
			_, err = invariants.Check(t.Context(), sys, invariants.Options{})
		}
		checktest.WantError(t, err, parts...)
	}
}

// Each part of the API appears once, with a claim that holds and one that does not.
const everything = `
top = param("top", n - 1, min = 1)
eager = param("eager", False)
start = param("start", "low", choices = ["high", "low"])
require(max_degree <= 2, "it needs a path")
tree()
var("depth", lambda node: range(1 if node.is_root else top + 1))
var("mood", ["low", "high"])
var("seen", bool)
var("to", port())
var("call", port("idle", "done"))

def goal(v):
    depth = 0 if v.is_root else min(v.parent.depth + 1, top)
    return dict(depth = depth, mood = "high", seen = True, to = v.parent and v.parent.port, call = "done")

action("never", lambda v: eager and not v.seen, lambda v: {})
action("settle", lambda v: goal(v) != dict(depth = v.depth, mood = v.mood, seen = v.seen, to = v.to, call = v.call), goal, priority = 1)
initial(lambda v: dict(mood = start, call = v.neighbors[0]))
legitimate(terminal(), exactly(1, lambda v: v.to == None), whole(lambda nodes: all([v.depth == v.distance for v in nodes])))
silent()
invariant("children", all_nodes(lambda v: sum([u.points_here("to") for u in v.neighbors]) == len(v.children)))
invariant("ids", whole(lambda nodes: nodes[2].follow("to").id == 1 and nodes[2].neighbors[0].back == 1))
invariant("always-high", all_nodes(lambda v: v.mood == "high"), from_start = True)
step_rule("stays-seen", lambda a, b: all([b[v.id].seen for v in a if v.seen]), from_start = True)
step_rule("still", lambda a, b: a[0].seen == b[0].seen, from_start = True)
infinitely_often("rests", enabled(0))
infinitely_often("low-again", each_node = lambda v: v.mood == "low")
`

func TestTheWholeAPI(t *testing.T) {
	for _, row := range []struct {
		set  map[string]string
		want string
	}{
		{nil, "always-high still low-again"},
		{map[string]string{"start": "high", "eager": "true"}, "still low-again"},
		{map[string]string{"top": "1"}, "convergence always-high still low-again"},
	} {
		r := checktest.Check(t, checktest.Must(bind(everything, row.set)), invariants.Options{From: "initial"})
		if got := checktest.Violated(r); got != row.want || r.Warnings[0] != "action never never fires" || r.Hash == "" {
			t.Errorf("with %v: violated are %q, want %q; warnings %q", row.set, got, row.want, r.Warnings)
		}
	}
	for name, cause := range map[string]string{"top": "integer in 1..", "start": "low, high", "other": "top, eager, start"} {
		_, err := bind(everything, map[string]string{name: "0"})
		checktest.WantError(t, err, cause)
	}
	if _, err := bind("require(n > 3, 'too few')\nk = param('k', 1)", nil); !errors.Is(err, model.ErrNotApplicable) {
		t.Errorf("on a network that it is not for: %v", err)
	}
}

func TestComparisonsMeanWhatAPythonProgrammerExpects(t *testing.T) {
	const script = `
path()
var("b", bool)
var("p", port())
initial(lambda v: dict(b = True, p = v.succ))
legitimate(all_nodes(lambda v: %s), whole(lambda nodes: %s))`
	for _, claims := range [][2]string{
		{"v.b == 1 and v.b != 0 and v.b in [1] and (v.b, 2) == (1, 2) and [1] != (1,)", "nodes[0].succ == nodes[2].pred"},
		{"v.p == v.succ and (v.p == None or v.p in v.neighbors) and dict(p = v.p) == dict(p = v.succ)", "nodes[0].succ in nodes[1:2]"},
		{"v.pred not in [v.succ, v] and 'a' in 'ab' and 1 in {1: 2} and 2 in range(3)", "nodes[0].succ != nodes[1].pred"},
	} {
		r := checktest.Check(t, checktest.Must(bind(fmt.Sprintf(script, claims[0], claims[1]), nil)), invariants.Options{From: "initial"})
		if r.Legitimate != 1 {
			t.Errorf("one of %q is false", claims)
		}
	}
}

func TestHabitsFromPapersAndPythonGetAdvice(t *testing.T) {
	const pointer = "var('p', port())\n"
	for text, advice := range map[string]string{
		pointer + guard("lambda v: any([u.p == v for u in v.neighbors])"): `u.points_here("p")`,
		pointer + guard("lambda v: v not in [u.p for u in v.neighbors]"):  `u.points_here("p")`,
		pointer + guard("lambda v: v.neighbors[0].follow('p') == v"):      `u.points_here("p")`,
		pointer + guard("lambda v: v.p != None and v.p.x == 0"):           `v.follow("p")`,
		pointer + guard("lambda v: v.follow('p').x == 0"):                 "test for None first",
		pointer + guard("lambda v: v.p == nil"):                           "write None",
		guard("lambda v: v.id == 0"):                                      "distinct = True",
		guard("lambda v: v.children == []"):                               "calls tree()",
		guard("lambda v: v.pred.x == 0"):                                  "calls ring() or path()",
		effect("lambda v: dict(x = random.choice([0, 1]))"):               "uniform([",
		head + "bound(moves = 2 * m)":                                     "n, edges, diameter",
		head + "silent":                                                   "p.star:3:1: silent alone declares nothing; write silent()",
		head + "var('x', bool)":                                           "declared already",
		"const('id', range(n))":                                           `"uid"`,
		"on_top_of('bfs-tree')\nvar('dist', bool)":                        "the protocol beneath has one",
		"on_top_of('bfs-tree')\nvar('y', bool)\nvar('y', bool)":           "declared already",
		"on_top_of('bfs-tree.star')":                                      `write "bfs-tree"`,
	} {
		sys, err := bind(text, nil)
		if err == nil {
			_, err = invariants.Check(t.Context(), sys, invariants.Options{})
		}
		checktest.WantError(t, err, advice)
	}
	_, err := bind("x = f(y is None, lambda v: [u for u in v])", nil)
	checktest.WantError(t, err, "there is no is")
	if strings.Contains(err.Error(), "generator") {
		t.Errorf("a comprehension is taken for a generator: %v", err)
	}
}
