package script_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// A probe calls one of a protocol's functions, and writes down the result.
type probe struct {
	name string
	call func(before, after *model.Config) string
}

const failed = "fails"

func (p probe) try(before, after *model.Config) (result string) {
	defer func() {
		if r := recover(); r != nil {
			if _, isBug := r.(interface{ RuntimeError() }); isBug {
				panic(r)
			}
			result = failed
		}
	}()
	return p.call(before, after)
}

func probesOf(sys *model.System) (probes []probe) {
	p, eval := sys.Protocol(), sys.NewEvaluator()
	local := func(name string, f func(model.View) bool, see func(*model.Config) *model.Config) {
		for node := range sys.Network().Nodes() {
			if f != nil {
				call := func(c, _ *model.Config) string { return fmt.Sprint(f(see(c).View(node))) }
				probes = append(probes, probe{fmt.Sprint(name, " at node ", node), call})
			}
		}
	}
	asItIs := func(c *model.Config) *model.Config { return c }
	predicates := []model.Predicate{p.Legitimate, p.Starts}
	for _, l := range p.Lemmas {
		predicates = append(predicates, l.Given, l.Then)
	}
	for i, a := range p.Actions {
		local("the guard of "+a.Name, a.Guard, (*model.Config).AsActionsSee)
		for node := range sys.Network().Nodes() {
			probes = append(probes, probe{fmt.Sprint("the effect of ", a.Name, " at node ", node), func(c, _ *model.Config) string {
				moves, err := eval.Effect(c, node, i)
				if err != nil && strings.Contains(err.Error(), "runtime error") {
					return err.Error()
				} else if err != nil {
					return failed
				}
				return fmt.Sprint(moves)
			}})
		}
	}
	for _, c := range p.Invariants {
		predicates = append(predicates, c.Holds)
	}
	for _, c := range p.Recurrences {
		local(c.Name, c.EachNode, asItIs)
		predicates = append(predicates, c.Holds)
	}
	for _, q := range predicates {
		for _, c := range q.Counts {
			local("a count", c.Of, asItIs)
		}
		for _, c := range q.Everywhere {
			local("a check", c.Node, asItIs)
		}
		if q.Whole != nil {
			probes = append(probes, probe{"whole", func(c, _ *model.Config) string { return fmt.Sprint(q.Whole(c)) }})
		}
	}
	for _, c := range p.StepRules {
		probes = append(probes, probe{c.Name, func(before, after *model.Config) string { return fmt.Sprint(c.Holds(before, after)) }})
	}
	return probes
}

// A twin runs functions both ways. Each variable has a level, and another for its next value.
type twin struct {
	context       lift.Context
	places        []model.Place // by half the level
	variables     map[model.Place][2]lift.Variable
	plain, lifted [2]*model.Config
	digits        []int
	read          func(lift.Variable)

	compared, failures int
}

func newTwin(t *testing.T, sys *model.System) *twin {
	w := &twin{variables: map[model.Place][2]lift.Variable{}}
	var sizes []int
	for node := range sys.Network().Nodes() {
		for x := range model.Var(len(sys.Protocol().Variables())) {
			var values []int
			for i := range sys.Values(node, x).Len() {
				values = append(values, sys.Values(node, x).At(i))
			}
			at := model.Place{Node: node, Var: x}
			w.variables[at] = [2]lift.Variable{{Level: -1, Values: values}, {Level: -1, Values: values}}
			if len(values) > 1 {
				w.variables[at] = [2]lift.Variable{{Level: len(sizes), Values: values}, {Level: len(sizes) + 1, Values: values}}
				sizes, w.places = append(sizes, len(values), len(values)), append(w.places, at)
			}
		}
	}
	m := checktest.Must(diagram.New(t.Context(), mem.NewBudget(256<<20), sizes))
	w.digits = make([]int, len(sizes))
	w.context = lift.Context{
		Diagrams: m, Work: 1 << 26,
		Pick: func(d diagram.Node) diagram.Node { return m.Eval(d, func(level int) int { return w.digits[level] }) },
		Locate: func(read func()) (x lift.Variable) {
			outer := w.read
			w.read = func(found lift.Variable) { x = found }
			read()
			w.read = outer
			return x
		},
	}
	for i := range 2 {
		w.plain[i], w.lifted[i] = sys.NewConfig(), sys.NewConfig()
		w.lifted[i].Lift(&w.context)
		for _, c := range []*model.Config{w.plain[i], w.lifted[i]} {
			c.Watch(func(node int, x model.Var) { w.read(w.variables[model.Place{Node: node, Var: x}][i]) })
		}
	}
	return w
}

func (w *twin) set(level, digit int) {
	at := w.places[level/2]
	w.digits[level] = digit
	for _, c := range []*model.Config{w.plain[level%2], w.lifted[level%2]} {
		c.Set(at.Node, at.Var, w.variables[at][0].Values[digit])
	}
}

// compare walks the tree of what the interpreter reads, which covers every view,
// with random values for what it does not read. If that has more than most
// leaves, it goes on with as many random views. It returns the first difference.
func (w *twin) compare(p probe, most int, random *rand.Rand) string {
	var path []int // the levels read so far
	onPath := make([]bool, len(w.digits))
	for i := 0; i < 2*most; i++ {
		for level := range w.digits {
			if !onPath[level] || i >= most {
				w.set(level, random.IntN(w.context.Diagrams.Digits(level)))
			}
		}
		w.read = func(x lift.Variable) {
			if x.Level >= 0 && !onPath[x.Level] && i < most {
				path, onPath[x.Level] = append(path, x.Level), true
				w.set(x.Level, 0)
			}
		}
		want := p.try(w.plain[0], w.plain[1])
		w.read = func(lift.Variable) {}
		fallbacks := len(w.context.Fallbacks)
		if got := p.try(w.lifted[0], w.lifted[1]); got != want || w.context.Failure != nil {
			return fmt.Sprintf("%s is %s, and compiled is %s (%v)\nin %s\nthen %s",
				p.name, want, got, w.context.Failure, w.plain[0], w.plain[1])
		}
		if len(w.context.Fallbacks) > fallbacks {
			break
		}
		w.compared++
		if want == failed {
			w.failures++
		}
		if i >= most {
			continue
		}
		for len(path) > 0 && w.digits[path[len(path)-1]] == w.context.Diagrams.Digits(path[len(path)-1])-1 {
			onPath[path[len(path)-1]], path = false, path[:len(path)-1]
		}
		if len(path) == 0 {
			break
		}
		w.set(path[len(path)-1], w.digits[path[len(path)-1]]+1)
	}
	return ""
}

// compareAll returns the twin after it has compared all of a system's functions.
func compareAll(t *testing.T, sys *model.System, most int, about string) *twin {
	t.Helper()
	w := newTwin(t, sys)
	defer w.context.Diagrams.Close()
	random := rand.New(rand.NewPCG(1, 2))
	for _, p := range probesOf(sys) {
		if difference := w.compare(p, most, random); difference != "" {
			t.Fatalf("%s\non %s, %s", about, sys.Network(), difference)
		}
	}
	return w
}

func network(ports string) *model.Network {
	return checktest.Must(model.ParseNetwork("ports:"+ports, nil))
}

func TestEveryShippedScriptCompiles(t *testing.T) {
	paths := checktest.Must(filepath.Glob("../../../examples/*.star"))
	paths = append(paths, checktest.Must(filepath.Glob("../../library/*.star"))...)
	if len(paths) < 14 {
		t.Fatalf("only %q were found", paths)
	}
	for _, path := range paths {
		d, applied := checktest.Must(scenarios.Protocol(path)), 0
		for _, ports := range []string{"1/0,2/1", "2,1/0,2/1,0", "1,2/0,3/0/1", "4,1/0,2/1,3/2,4/3,0"} {
			sys, err := d.On(network(ports), nil)
			if err != nil || applied == 2 {
				continue
			}
			applied++
			if sys.Protocol().Byzantine != nil {
				continue // its rules are interpreted, once for each lie
			}
			if w := compareAll(t, sys, 20, path); len(w.context.Fallbacks) > 0 || w.context.Compiled == 0 {
				t.Errorf("%s on %s: %d functions compiled, and not %q", path, ports, w.context.Compiled, w.context.Fallbacks)
			}
		}
		if applied == 0 {
			t.Errorf("%s applies to none of the networks", path)
		}
	}
}

// These are the corners that random scripts seldom reach.
func TestRareConstructsCompile(t *testing.T) {
	const helpers = `var('s', ['idle', 'busy'])
def g(a, b = 2, *, c = 3):
  return a + b + c
def h(**k):
  return len(k)
GET = {0: 1}.get
`
	for _, body := range []string{
		"def twice(a, by = v.x, *, more = 0):\n    return a * by + more + k\n  k = 1\n  r = twice(2) + twice(1, more = 3)",
		"r = 0\n  for c in range(3):\n    def count(k):\n      return c if k == 0 else count(k - 1) + 1\n    r += count(v.x)",
		"r = g(1, 2, 3) if v.x == 0 else g(1, a = 1) if v.x == 1 else g(b = 1)",
		"r = g(1, d = 1) if v.x == 0 else h(a = 1, **dict(a = 2)) if v.x == 1 else h(a = 1)",
		"r = len(dict(a = 1, **dict(a = 2))) if v.x == 0 else len(dict([], [])) if v.x == 1 else len(dict([[v.x, 1]]))",
		"r = min() if v.x == 0 else min([], other = 1) if v.x == 1 else min([v.x], key = None)",
		"r = sorted() if v.x == 0 else sorted([], reverse = 1) if v.x == 1 else len(sorted([v.x, 1], abs, True))",
		"r = sorted([1, None][:v.x + 1])[0] + sum(items = [v.x])",
		"r = len({(v.x, [1])[v.x // 2]: 1}) + len(set([(v.x, [])][:v.x]))",
		"r = GET(v.x, 5) + (1 << 70) % (v.x + 3) + len(b'ab') + int(v.x * 1.5)",
		"r = (v.x or abs)(-1) + (set([1])[0] if v.x else 0)",
		"r = 1\n  if v.x == 0:\n    v.x = 1\n  if v.x == 1:\n    (1, 2)[0] = 1",
		"f = lambda: 1\n  r = int(f == f) + int([f] == [g]) + (1 if [f, None][v.x % 2] else 0)",
		"r = int([[v.x], 1] < [[1], 2]) + [v.x, 1, v.x].index(1, 1) + len([v.x] * (v.x or None))",
		"r = int(v.s in [w for w in ['idle', 'none', 'busy'] if len(w) == v.x + 2])",
		"a = [1]\n  b = [a, [2]]\n  b[v.x % 2].append(3)\n  r = len(a) + len(b[1]) * 3",
		"r = len({0: 1, v.x: 1}) + len({1: 0, v.x == 2: v.x % 2}) + len({2: 0, v.x: 1})",
		"r = int(v.follow('p').x + v.follow('p').x == v.follow('p').port)",
	} {
		text := helpers + "var('p', port())\ndef f(v):\n  " + body + "\n  return dict(x = r % 3)\n" + effect("f")
		if w := compareAll(t, checktest.Must(bind(text, nil)), math.MaxInt32, text); len(w.context.Fallbacks) > 0 {
			t.Errorf("%s\n%v", body, w.context.Fallbacks[0])
		}
	}
}

func TestWhatIsNotCompiledIsNamedAndInterpreted(t *testing.T) {
	for body, cause := range map[string]string{
		"for i in range(30000 * v.x):\n    pass":              "p.star:2:3: a loop or a recursion that runs too long",
		"while v.x == 1:\n    pass":                           "runs too long",
		"if v.x == 1:\n    f(v)":                              "p.star:3:6: a deep recursion",
		"a = [1]\n  for i in range(12 * v.x):\n    a = a + a": "too large",
		"a = [v.x]\n  for b in a:\n    a.append(b)":           "inside a loop over it",
		"a = [v.x]\n  a.append(a)\n  b = a == a":              "deeply nested",
		"a = dict(x = v.x)\n  b = uniform([a])\n  a['x'] = 0": "a built-in has kept",
		"a = max(*[0, 1, 2][v.x:])":                           "number of arguments varies",
		"a = v in [v, v.x]":                                   "a node with a number",
		"a = sorted([(v.x, None), (1, 2)])":                   "not all in one order",
		"a = (range(4000000),) * 3 in {v.x: 0}":               "large",
	} {
		text := "def f(v):\n  " + body + "\n  return True\n" + guard("f")
		w := compareAll(t, checktest.Must(bind(text, nil)), math.MaxInt32, text)
		if len(w.context.Fallbacks) == 0 {
			t.Fatalf("%s\nis compiled", text)
		}
		checktest.WantError(t, w.context.Fallbacks[0], cause)
	}
}
