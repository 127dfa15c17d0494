package script_test

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// In a generated script every node counts x round and round, and has a boolean b
// and a string s that never change. Its legitimate configurations are those in
// which some conditions hold at each node, so their number is known.
const (
	xValues     = 4
	countingTop = `var("x", range(4))
var("b", bool)
var("s", ["idle", "busy"])
action("count", lambda v: True, lambda v: dict(x = (v.x + 1) % 4))
`
)

type values struct {
	x      int
	b      bool
	isIdle bool
}

// An idiom is one way to write a condition or a step rule. In its texts @ makes a
// name unique, and # is a value of x.
type idiom struct {
	top       string
	condition string
	means     func(v values, k int) bool
	rule      string // the body of lambda before, after
	ruleFails bool

	warning, refusal string
	misreadAtFirst   bool // by the first release
}

func xIsK(v values, k int) bool    { return v.x == k }
func xBelowK(v values, k int) bool { return v.x < k }
func isIdle(v values, _ int) bool  { return v.isIdle }
func isSet(v values, _ int) bool   { return v.b }
func anyway(values, int) bool      { return true }

var conditionIdioms = []idiom{
	{condition: "v.x == #", means: xIsK},
	{condition: "v.b in [1]", means: isSet},

	// Variables that are bound again.
	{
		top:       "t@ = 9\ndef f@(v):\n  return v.x < t@\nif n > 1:\n  t@ = #",
		condition: "f@(v)", means: xBelowK, warning: "the last value is taken",
	},
	{top: "t@ = #\ndef f@(v):\n  return v.x < t@\nif n > 9:\n  t@ = 9", condition: "f@(v)", means: xBelowK},
	{top: "def f@(v):\n  return v.x < t@\nt@ = 9\nt@ = #", condition: "f@(v)", means: xBelowK},
	{
		top:       "t@ = -1\nf@ = lambda v: v.x == t@\nfor i@ in range(# + 1):\n  t@ += 1",
		condition: "f@(v)", means: xIsK, warning: "which is -1 at first",
	},
	{
		top:       "def make@():\n  t = 9\n  f = lambda v: v.x == t\n  t = #\n  return f\nf@ = make@()",
		condition: "f@(v)", means: xIsK, warning: "the last value is taken",
	},
	{
		top: "def f@(v):\n  for i in [#]:\n    def g():\n      return v.x == t\n    t = i\n" +
			"    if g():\n      return True\n  return False",
		condition: "f@(v)", means: xIsK, warning: "which the loop sets after it",
	},

	// Functions that are made in loops.
	{top: "f@ = [lambda v: v.x == c for c in [#, 9]]", condition: "f@[0](v)", means: xIsK, misreadAtFirst: true},
	{top: "def ask@(v, f):\n  return f(v)", condition: "any([ask@(v, lambda u: u.x == c) for c in [#, 9]])", means: xIsK},
	{
		top:       "def f@(v):\n  for c in [#, 9]:\n    def g():\n      return v.x == c\n    if g():\n      return True\n  return False",
		condition: "f@(v)", means: xIsK,
	},
	{
		top:     "def g@(v):\n  return v.x == c@\nfor c@ in [#, 9]:\n  invariant('i@-%d' % c@, all_nodes(g@))",
		refusal: "every turn of the loop would declare the last",
	},

	// Strings that a variable cannot hold.
	{top: "m@ = param('m@', choices = ['never', 'idle'])", condition: "v.s != m@", means: anyway, warning: `s is never "never"`},
	{top: "m@ = param('m@', choices = ['idle', 'never'])", condition: "v.s == m@", means: isIdle},
	{top: "m@ = param('m@', choices = ['IDLE', 'idle'])", condition: "v.s != m@", means: anyway, warning: `s is never "IDLE"`},
	{top: "CALM@ = ['idle', 'asleep']", condition: "v.s in CALM@", means: isIdle, warning: `s is never "asleep"`},
	{top: "def at@(u, s):\n  return u.s == s", condition: "at@(v, 'idle') or at@(v, 'none')", means: isIdle, warning: `s is never "none"`},
	{top: "def at@(u, s):\n  return u.s == s", condition: "at@(v, 'idle')", means: isIdle},
	{top: "ROWS@ = [('rest', 'idle')]", condition: "any([v.s == s for name, s in ROWS@])", means: isIdle},
	{top: "IDLE@ = 'idel'", condition: "v.s == IDLE@", refusal: `check its spelling against "idle"`},
	{top: "def at@(u, s):\n  return u.s == s", condition: "at@(v, 'Busy')", refusal: `check its spelling against "busy"`},

	// Keys.
	{top: "T@ = {True: #, False: 9}", condition: "v.x == T@[v.b]", means: func(v values, k int) bool { return v.b && v.x == k }},
	{top: "T@ = {(True, #): 1}", condition: "(v.b, v.x) in T@", means: func(v values, k int) bool { return v.b && v.x == k }},
	{condition: "{True: 1}.get(v.x == #, 0) == 1", means: xIsK},
	{condition: "len(set([v.b, True])) == 1", means: isSet},
	{top: "T@ = {1: 0}", condition: "v.b in T@", means: isSet, misreadAtFirst: true},
	{top: "T@ = {True: 0}", condition: "v.x in T@", means: func(v values, _ int) bool { return v.x == 1 }, misreadAtFirst: true},
	{condition: "len(set([v.b, 1])) == 1", means: isSet, misreadAtFirst: true},
	{top: "T@ = {1: 7, True: 7}", condition: "v.b in T@ and len(T@) == 1", means: isSet, misreadAtFirst: true},
	{top: "T@ = {1: 7, True: 8}", refusal: "duplicate key"},

	// Declarations.
	{top: "initial(lambda v: dict(x = 1))\ninitial(lambda v: dict(x = 2))", warning: "only the last call counts"},
	{top: "param('k@', #)\nk@ = param('k@', 9)", condition: "v.x == k@", means: xIsK, warning: "the first declaration counts"},
	{top: "param('k@', #)\nk@ = param('k@', True)", refusal: "values of two kinds"},
	{top: "terminal()", warning: "a predicate alone claims nothing"},
	{top: "ring", warning: "write ring()"},
	{top: "silent", refusal: "write silent()"},
	{top: "p@ = terminal()\nif p@ and n > 9:\n  invariant('i@', p@)", warning: "is only tested"},
	{top: "p@ = terminal()\nq@ = enabled(1)\ninvariant('i@', p@ and q@)", refusal: "do not combine"},
	{condition: "v != -1", means: anyway},
}

const acrossTheStep = "a node before the step with one after it"

var ruleIdioms = []idiom{
	{rule: "before[0].x == after[0].x", ruleFails: true},
	{rule: "all([a.s == b.s and a.id == b.id for a, b in zip(before, after)])"},
	{rule: "[v.b for v in before] == [v.b for v in after]"},
	{rule: "before[0].neighbors[0] == before[1] and after[0] != after[1] and after[0] in after"},
	{rule: "before[0].neighbors[0].port == after[0].neighbors[0]"},
	{rule: "before[0].neighbors[0] == after[0].neighbors[0].port + 1", ruleFails: true},
	{rule: "all([{0: a.id}[u] == a.id for i, a in enumerate(before) for u in after[i].neighbors])", misreadAtFirst: true},
	{rule: "all([a.neighbors[0] in before for a, b in zip(before, after)])"},
	{top: "def sane@(nodes):\n  return nodes[0].neighbors[0] == nodes[1]", rule: "sane@(before) and sane@(after)"},

	{rule: "before == after", refusal: acrossTheStep},
	{rule: "before[0] != after[1]", refusal: acrossTheStep},
	{rule: "before[0] in after", refusal: acrossTheStep},
	{rule: "after[0] not in before[1].neighbors", refusal: acrossTheStep},
	{rule: "list(before) != after", refusal: acrossTheStep},
	{rule: "[v for v in before if v.b] == [v for v in after if v.b]", refusal: acrossTheStep},
	{rule: "(1, before[0]) == (1, after[0])", refusal: acrossTheStep},
	{rule: "{0: before[0]} == {0: after[0]}", refusal: acrossTheStep},
	{rule: "before[0].neighbors == after[0].neighbors", refusal: acrossTheStep},
	{rule: "before[0].neighbors[0] == after[1]", refusal: acrossTheStep},
	{rule: "list(before).index(after[0]) == 0", refusal: acrossTheStep},
	{rule: "list(before).remove(after[0]) == None", refusal: acrossTheStep},
	{rule: "max(before, key = lambda v: v.id) == max(after, key = lambda v: v.id)", refusal: acrossTheStep},
	{rule: "all([a == b for a, b in zip(before, after)])", refusal: acrossTheStep},
	{rule: "(lambda a: a == after[0])(before[0])", refusal: acrossTheStep},
	{top: "def same@(a, b):\n  return a == b", rule: "same@(before[0], after[0])", refusal: acrossTheStep},
	{top: "def same@(a, b):\n  return a == b", rule: "[same@][0](before[0], b = after[0])", refusal: acrossTheStep},
	{top: "def has@(a, b):\n  l = []\n  m = l\n  m.append(a)\n  return b in l", rule: "has@(before[0], after[0])", refusal: acrossTheStep},
	{top: "def has@(a, b):\n  l = []\n  f = l.append\n  f(a)\n  return b in l", rule: "has@(before[0], after[0])", refusal: acrossTheStep},
}

// A reading is a script with all that is known of it.
type reading struct {
	text           string
	legitimate     int // on path:2
	ruleFails      bool
	warnings       []string
	refusals       []string
	misreadAtFirst bool
}

func readingOf(random *rand.Rand, idioms ...idiom) reading {
	r := reading{text: countingTop}
	condition, means := "True", func(values) bool { return true }
	for i, one := range idioms {
		k := random.IntN(xValues)
		fill := strings.NewReplacer("@", fmt.Sprint(i), "#", fmt.Sprint(k)).Replace
		r.text += fill(one.top) + "\n"
		if one.rule != "" {
			r.text += fill("step_rule('rule@', lambda before, after: "+one.rule+", from_start = True)") + "\n"
		}
		if one.condition != "" {
			earlier, isNegated := means, random.IntN(2) == 0
			operator := "=="
			if isNegated {
				operator = "!="
			}
			condition = fmt.Sprintf("(%s) %s (%s)", condition, operator, fill(one.condition))
			means = func(v values) bool { return (earlier(v) == one.means(v, k)) != isNegated }
		}
		if one.warning != "" {
			r.warnings = append(r.warnings, one.warning)
		}
		if one.refusal != "" {
			r.refusals = append(r.refusals, one.refusal)
		}
		r.ruleFails = r.ruleFails || one.ruleFails
		r.misreadAtFirst = r.misreadAtFirst || one.misreadAtFirst
	}
	r.text += "legitimate(all_nodes(lambda v: " + condition + "))\n"
	if r.refusals == nil {
		each := countValues(means)
		r.legitimate = each * each
	}
	return r
}

func countValues(holds func(values) bool) (count int) {
	for x := range xValues {
		for _, b := range []bool{false, true} {
			for _, isIdle := range []bool{false, true} {
				if holds(values{x, b, isIdle}) {
					count++
				}
			}
		}
	}
	return count
}

func randomReading(seed uint64) reading {
	random := rand.New(rand.NewPCG(seed, 0))
	idioms := []idiom{ruleIdioms[0]}
	if random.IntN(3) == 0 {
		idioms[0] = ruleIdioms[random.IntN(len(ruleIdioms))]
	}
	for range 1 + random.IntN(3) {
		idioms = append(idioms, conditionIdioms[random.IntN(len(conditionIdioms))])
	}
	return readingOf(random, idioms...)
}

func (r reading) file() *textfile.File { return &textfile.File{Name: "p.star", Text: r.text} }

func (r reading) run(t *testing.T, store string) (*invariants.Result, []string, error) {
	d, err := script.Load(r.file(), scenarios.Protocol)
	if err != nil {
		return nil, nil, err
	}
	sys, err := d.On(network("1/0"), nil)
	if err != nil {
		return nil, nil, err
	}
	result, err := invariants.Check(t.Context(), sys, invariants.Options{Resources: invariants.Resources{Store: store, Workers: 1}})
	return result, sys.Protocol().Warnings, err
}

func (r reading) check(t *testing.T, store string) {
	t.Helper()
	result, warnings, err := r.run(t, store)
	if r.refusals != nil {
		if err == nil || !slices.ContainsFunc(r.refusals, func(part string) bool { return strings.Contains(err.Error(), part) }) {
			t.Errorf("%son the %s store the error is %v, want one of %q", r.text, store, err, r.refusals)
		}
		return
	}
	if err != nil {
		t.Errorf("%son the %s store: %v", r.text, store, err)
		return
	}
	if fails := strings.Contains(checktest.Violated(result), "rule"); fails != r.ruleFails || int(result.Legitimate) != r.legitimate {
		t.Errorf("%shas %d legitimate configurations, want %d; a rule fails: %v", r.text, result.Legitimate, r.legitimate, fails)
	}
	for _, part := range r.warnings {
		if !strings.Contains(strings.Join(warnings, "\n"), part) {
			t.Errorf("%shas no warning with %q, but %q", r.text, part, warnings)
		}
	}
	for _, warning := range warnings {
		isDue := slices.ContainsFunc(r.warnings, func(part string) bool { return strings.Contains(warning, part) })
		if !isDue || !strings.HasPrefix(warning, "p.star:") {
			t.Errorf("%shas the warning %q", r.text, warning)
		}
	}
}

// resumesFirstRelease reports whether work that is stored under the hash of the text alone is taken up, and may end in a verdict.
func (r reading) resumesFirstRelease(t *testing.T) bool {
	t.Helper()
	isSame, err := script.Recognize(r.file(), scenarios.Protocol, fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(r.text))))
	if err != nil {
		return false
	}
	if !isSame {
		t.Errorf("%sis taken to have been edited", r.text)
	}
	_, err = bind(r.text, nil)
	return err == nil
}

func TestEachIdiomIsReadRightly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, one := range slices.Concat(conditionIdioms, ruleIdioms) {
		r := readingOf(random, one)
		r.check(t, "dense")
		r.check(t, "symbolic")
		if got, want := r.resumesFirstRelease(t), !r.misreadAtFirst && r.refusals == nil; got != want {
			t.Errorf("%sresumes the first release's work: %v", r.text, got)
		}
	}
}

func TestGeneratedScriptsAreReadRightly(t *testing.T) {
	const scripts = 150
	for seed := range uint64(scripts) {
		r := randomReading(seed)
		r.check(t, []string{"dense", "symbolic"}[seed%2])
		if (r.misreadAtFirst || r.refusals != nil) && r.resumesFirstRelease(t) {
			t.Errorf("%sresumes work that was done on another reading", r.text)
		}
	}
}

func TestNoNodeIsAKey(t *testing.T) {
	for _, rule := range []string{
		"set(before) == set(after)", "set(before).issubset(after)", "{before[0]: 1}[after[0]] == 1", "set(before[0].neighbors) == set([])",
	} {
		text := countingTop + "legitimate(all_nodes(lambda v: True))\nstep_rule('r', lambda before, after: " + rule + ")"
		checktest.WantError(t, failure(t, text), "p.star:6:", "cannot be a key", ".id")
	}
}

func TestAPointerWithNamesThatInitialLeavesOutIsNamed(t *testing.T) {
	const pointer = "var('p', port('idle', 'done'))\n"
	for text, isWarned := range map[string]bool{
		pointer + "initial(lambda v: {})":                                             true,
		pointer + "initial(lambda v: dict(x = 1))":                                    true,
		pointer + "initial(lambda v: dict(p = 'idle') if v.is_root else {})":          true,
		pointer + "initial(lambda v: dict(p = 'idle') if v.degree == 1 else {})":      true,
		pointer + "tree()\ninitial(lambda v: dict(p = v.parent) if v.parent else {})": true,
		"port_var('p', port('idle', 'done'))\ninitial(lambda v: {})":                  true,
		pointer + "initial(lambda v: dict(p = 'done'))":                               false,
		pointer + "initial(lambda v: {name: 'idle' for name in ['p']})":               false,
		pointer + "def f(v):\n  d = {}\n  d['p'] = 0\n  return d\ninitial(f)":         false,
		pointer + "initial(lambda v: dict(p = 'idle') if v.degree < 3 else {})":       false,
		pointer + "path()\ninitial(lambda v: dict(p = v.succ or 'done'))":             false,
		pointer: false,
		"var('p', port())\nvar('q', port('idle'))\nvar('s', ['a', 'b'])\ninitial(lambda v: {})": false,
	} {
		warnings := checktest.Must(bind(head+text, nil)).Protocol().Warnings
		if got := len(warnings) == 1 && strings.Contains(warnings[0], `its last name, "done"`); got != isWarned || len(warnings) > 1 {
			t.Errorf("%s\nhas the warnings %q", text, warnings)
		}
	}
	sys := checktest.Must(bind(head+pointer+"initial(lambda v: {})", nil))
	if start := checktest.Must(sys.Initial()).String(); !strings.Contains(start, "p=done") || strings.Contains(start, "idle") {
		t.Errorf("the start is %s", start)
	}
	if warning := sys.Protocol().Warnings[0]; !strings.HasPrefix(warning, "p.star:4:") {
		t.Errorf("the warning is %q", warning)
	}
}

func TestNoShippedScriptHasTwoReadings(t *testing.T) {
	built := 0
	for _, d := range scenarios.Protocols() {
		for _, ports := range []string{"1/0,2/1", "2,1/0,2/1,0"} {
			sys, err := d.On(network(ports), nil)
			if err != nil {
				continue
			}
			built++
			if warnings := sys.Protocol().Warnings; len(warnings) > 0 {
				t.Errorf("%s: %q", d.Name, warnings)
			}
		}
	}
	if built < len(scenarios.Library()) {
		t.Errorf("only %d were built", built)
	}
}
