package script_test

import (
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// failure returns the error of loading a script, or else of checking it.
func failure(t *testing.T, text string) error {
	t.Helper()
	sys, err := bind(text, nil)
	if err == nil {
		_, err = invariants.Check(t.Context(), sys, invariants.Options{})
	}
	return err
}

// Each script has the actions 0 → 1 and 1 → 0, and so never stops.
func TestAFunctionMadeInALoopKeepsItsTurnsValues(t *testing.T) {
	for _, text := range []string{
		"for c in [0, 1]:\n  action('from%d' % c, lambda v: v.x == c, lambda v: dict(x = 1 - c))",
		"[action('from%d' % c, lambda v: v.x == c, lambda v: dict(x = 1 - c)) for c in [0, 1]]",
		"gs = [lambda v: v.x == c for c in [0, 1]]\naction('a', gs[0], lambda v: dict(x = 1))\naction('b', gs[1], lambda v: dict(x = 0))",
		"for c in [0, 1]:\n  d = 1 - c\n  def g(v):\n    return v.x == c\n  def e(v):\n    return dict(x = d)\n" +
			"  action(str(c), lambda v: g(v), e)",
		"def declare():\n  for c, d in [(0, 1), (1, 0)]:\n    action(str(c), lambda v: v.x == c, lambda v: dict(x = d))\ndeclare()",
		"c = 0\nwhile c < 2:\n  action(str(c), lambda v: v.x == c, lambda v: dict(x = 1 - c))\n  c += 1",
		"for c in [0, 1]:\n  def g(v, k = 2):\n    return g(v, k - 1) if k else v.x == c\n  action(str(c), g, lambda v: dict(x = 1 - v.x))",
		"for c in [0]:\n  action('a', lambda v: v.x == c, lambda v: dict(x = 1))\n" +
			"for c in [1]:\n  action('b', lambda v: v.x == c, lambda v: dict(x = 0))",
		"action('a', lambda v: any([f() for f in [lambda: v.x == c for c in [0, 1]]]), lambda v: dict(x = 1 - v.x))",
		"for c in [0, 1]:\n  action(str(c), lambda v, c = c: v.x == c, lambda v, c = c: dict(x = 1 - c))",
	} {
		sys, err := bind(head+text, nil)
		if err != nil {
			t.Fatalf("%s\n%v", text, err)
		}
		if r := checktest.Check(t, sys, invariants.Options{}); checktest.Violated(r) != "convergence" || r.Legitimate != 1 {
			t.Errorf("%s\nviolates %q, with %d legitimate configurations", text, checktest.Violated(r), r.Legitimate)
		}
	}
}

func TestAScriptThatCouldMeanSomethingElseIsRefused(t *testing.T) {
	const states = "var('s', ['idle', 'busy'])\nvar('t', ['red', 'blue'])\n"
	for text, parts := range map[string][]string{
		head + "def g(v):\n  return v.x == c\nfor c in [0, 1]:\n  action(str(c), g, lambda v: {})":       {"p.star:3:", "uses c"},
		head + "c = 0\nwhile c < 2:\n  def g(v):\n    return v.x == c\n  action(str(c), g, g)\n  c += 1": {"p.star:5:", "uses c"},

		states + "IDLE = 'idel'\n" + guard("lambda v: v.s == IDLE"):                      {"p.star:6:", `s is never "idel"`},
		states + "CALM = ['idel']\n" + guard("lambda v: v.s in CALM"):                    {`s is never "idel"`},
		states + "def at(u, s):\n  return u.s == s\n" + guard("lambda v: at(v, 'idel')"): {"p.star:4:", `s is never "idel"`},
		states + "def g(v):\n  s = v.s\n  return s == 'idel'\n" + guard("g"):             {"p.star:5:", `s is never "idel"`},
		states + guard("lambda v: 'idel' in [u.s for u in v.neighbors]"):                 {`s is never "idel"`},
		states + guard("lambda v: (v.s, v.x) == ('idel', 0)"):                            {`s is never "idel"`},
		states + guard("lambda v: {'idel': True}.get(v.s, False)"):                       {`s is never "idel"`},
		"port_var('r', ['idle'])\n" + guard("lambda v: v.r[0] == 'idel'"):                {`r[] is never "idel"`},
		head + "invariant('i', all_nodes(lambda v: False) and terminal())":               {"p.star:3:", "do not combine"},
		head + "invariant('i', (terminal()) or enabled(1))":                              {"p.star:3:", "do not combine"},
		head + "p = all_nodes(lambda v: False)\ninvariant('i', p and terminal())":        {"p.star:3:", "do not combine"},
	} {
		checktest.WantError(t, failure(t, text), parts...)
	}
}

func TestAScriptWithASecondReadingIsWarnedOf(t *testing.T) {
	const states = "var('s', ['idle', 'busy'])\nvar('t', ['red', 'blue'])\n"
	for text, warning := range map[string]string{
		"c = 0\n" + guard("lambda v: v.x == c") + "\nc = 1":                              "p.star:4:14: this function uses c, which is 0",
		"g = lambda v: True\n" + guard("lambda v: g(v)") + "\ng = lambda v: False":       "p.star:4:14: this function uses g",
		"k = 2\nvar('y', lambda node: range(k))\nk = 3\n" + head:                         "p.star:2:10: this function uses k",
		states + "RED = 'red'\n" + guard("lambda v: RED != v.s"):                         `p.star:6:28: s is never "red"`,
		states + guard("lambda v: (v.s, v.x) == ('none', 0)"):                            `s is never "none"`,
		states + "NEXT = dict(idle = 'bust')\n" + guard("lambda v: v.s == NEXT['idle']"): `s is never "bust"`,
	} {
		warnings := checktest.Must(bind(text, nil)).Protocol().Warnings
		if len(warnings) != 1 || !strings.Contains(warnings[0], warning) {
			t.Errorf("%s\nhas the warnings %q", text, warnings)
		}
	}
}

func TestWhatIsPlainIsAccepted(t *testing.T) {
	const states = "var('s', ['idle', 'busy'])\nvar('t', ['idle', 'blue'])\n"
	for _, text := range []string{
		"def g(v):\n  return v.x == k\nk = 1\nif n > 2:\n  k = 2\n" + guard("g"),
		"k = 1\nleast = min([3, 4], key = lambda c: c * k)\nk = 2\n" + guard("lambda v: v.x == k"),
		"def make():\n  def gcd(a, b):\n    return a if b == 0 else gcd(b, a % b)\n" +
			"  return [lambda v: gcd(v.x, 2) == 1]\nfs = make()\n" + guard("fs[0]"),
		"def make():\n  def even(a):\n    return a == 0 or odd(a - 1)\n  def odd(a):\n    return a != 0 and even(a - 1)\n" +
			"  return lambda v: odd(v.x)\n" + guard("make()"),
		"def best(v):\n  return v.s if v.x else 'none'\n" + states + guard("lambda v: best(v) == 'none' and v.s == v.t"),
		states + guard("lambda v: v.s[0] == 'i' and v.x > 0"),
		"a = param('k', 2)\nb = param('k', 2)\n" + head,
		"loop = []\nloop.append(loop)\n" + guard("lambda v: len(loop) == v.x"),
		"table = {(a, b): a + b for a in range(100) for b in range(100)}\n" + guard("lambda v: table[v.x, 0] == 1"),
		"total = 0\nfor i in range(90000):\n  total += i * 2 % 7\n" + head,
	} {
		if err := failure(t, text); err != nil {
			t.Errorf("%s\n%v", text, err)
		}
	}
}

func TestKeysAreEqualAsOtherValuesAre(t *testing.T) {
	const script = `
var("b", bool)
initial(lambda v: dict(b = True))
def changed(x, f):
    f(x)
    return x
def count(v):
    tally = {1: 5}
    tally[v.b] += 1
    tally |= {v.b: tally[1] * 2}
    return tally
legitimate(all_nodes(lambda v: CLAIM))`
	for _, claim := range []string{
		"v.b in {1: 0} and 0 not in {v.b: 0} and {1: 7}[v.b] == 7 and {v.b: 7}.get(1) == 7 and v.b in range(2) and 0.5 not in range(2)",
		"(v.b, 0) in {(1, False): 0} and v.neighbors[0] in {0: 0} and {v.b: 0} == {1: 0} and count(v) == {1: 12}",
		"len(set([v.b, 1])) == 1 and set([v.b]) == set([1]) and set([v.b]) <= set([1])",
		"not set([1]) - set([v.b]) and len(set([1]) | set([v.b])) == 1",
		"set([1]).issubset([v.b]) and len(set([1]).intersection([v.b])) == 1 and not changed(set([1]), lambda s: s.discard(v.b))",
		"{k: i for i, k in enumerate([1, v.b, 1])} == {1: 2} and dict([(1, 0), (v.b, 1), (1, 2)]) == {1: 2}",
		"len({k: 0 for k in [1, v.b]}) == 1 and len(dict([(1, 0), (v.b, 0)])) == 1",
		"len(changed({1: 0}, lambda d: d.update({v.b: 1}))) == 1",
		"[v.b, 1].index(1) == 0 and [1, v.b].index(1, 1) == 1 and changed([1], lambda l: l.remove(v.b)) == []",
		"type(list({v.b: 0})[0]) == 'bool'",
	} {
		sys := checktest.Must(bind(strings.Replace(script, "CLAIM", claim, 1), nil))
		if r := checktest.Check(t, sys, invariants.Options{From: "initial"}); r.Legitimate != 1 {
			t.Errorf("false: %s", claim)
		}
	}
}

func TestNoScriptRunsAway(t *testing.T) {
	grow := func(start, step string) string { return "a = " + start + "\nfor i in range(60):\n  " + step + "\n" }
	shared := grow("(1,)", "a = (a, a)")
	deep := "a = []\nfor i in range(60000):\n  a = [[[[a]]]]\n"
	for text, cause := range map[string]string{
		grow("3", "a = a * a"):                              "p.star:3:9: an integer may have at most 65,536 bits",
		grow("[3]", "a[0] *= a[0]"):                         "65,536 bits",
		"a = 1\nfor i in range(9000):\n  a <<= 500":         "65,536 bits",
		"a = int('9' * 1000000)":                            "65,536 bits",
		"a = " + strings.Repeat("9", 20000):                 "65,536 bits",
		grow("'ab'", "a += a"):                              "at most 4,194,304",
		grow("'ab'", "a = '%s%s' % (a, a)"):                 "at most 4,194,304",
		grow("'ab'", "a = '{0}{0}'.format(a)"):              "at most 4,194,304",
		grow("'aa'", "a = a.replace('a', a)"):               "at most 4,194,304",
		grow("'ab'", "a = getattr(a, 'join')(a.elems())"):   "at most 4,194,304",
		grow("[1] * 1000", "a.extend([a] * 5000 * len(a))"): "at most 4,194,304",
		"a = [0] * 1000000000":                              "at most 4,194,304",
		"a = 'x' * 4000000\nb = [a + c for c in a.elems()]": "handled more than",
		shared + "b = {a: 1}":                               "p.star:4:",
		shared + "b = str(a)":                               "p.star:4:",
		shared + "b = max([1, 2], key = lambda k: a)":       "p.star:4:",
		shared + "var('y', a)":                              "a huge tuple",
		shared:                                              "too large",
		deep + "b = repr(a)":                                "nested too deeply",
		deep:                                                "nested too deeply",
		"a = []\na.append(a)\nb = a == a":                   "nested too deeply",
		"a = {}\na[0] = a\nfail(a)":                         "contains itself",
		"def f(k):\n  return max([k], key = f)\nf(0)":       "recursion",
		"a = 1" + strings.Repeat(" + 1", 100000):            "nested more than",
		"a = " + strings.Repeat("(", 100000):                "p.star:1:",
		"a = " + strings.Repeat("-", 100000) + "1":          "p.star:1:",
	} {
		checktest.WantError(t, failure(t, text+"\n"+head), cause)
	}
}
