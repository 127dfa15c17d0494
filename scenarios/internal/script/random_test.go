package script_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var (
	firstSeed   = flag.Int("seed", 0, "of the first random script")
	scriptCount = flag.Int("scripts", 60, "how many random scripts to compare")
	mostViews   = flag.Int("views", 1<<30, "how many different views of a function to list, before taking random ones")
)

// A rule gives the forms of one sort of phrase, in which $X is a phrase of sort X.
// The plain ones end the recursion.
type rule struct{ plain, compound string }

// The sorts are Integer, Boolean, Word, List of integers, Tuple, Set, Dict, Neighbour, Many
// neighbours, Function, Change, Effect and Anything. Every phrase can use the variables
// v (a node), u (a neighbour), i and j (integers), l (a list), s (a set), d (a dict) and t (a tuple).
var grammar = map[string]rule{
	"I": {
		`0 ¦ 1 ¦ 2 ¦ -1 ¦ v.x ¦ v.x ¦ u.x ¦ u.x ¦ i ¦ i ¦ j ¦ j ¦ u.port ¦ u.back ¦ v.degree ¦ u.degree ¦ v.c ¦
		u.w ¦ n ¦ diameter ¦ u.r[u.back] ¦ len(l) ¦ int(v.b)`,
		`($I + $I) ¦ ($I - $I) ¦ ($I * $I) ¦ ($I // ($I or 2)) ¦ ($I % 3) ¦ (6 // $I) ¦ ($I & $I) ¦ ($I ^ $I | 1) ¦
		($I << 1) ¦ int($I / 2) ¦ (-$I) ¦ (~$I) ¦ abs($I) ¦ ($I if $B else $I) ¦ ($I or $I) ¦ ($I and $I) ¦
		len($L) ¦ len($S) ¦ len($D) ¦ len($M) ¦ len($W) ¦ sum($L) ¦ sum([$B for u in $M]) ¦ min($I, $I) ¦
		max($I, $I, $I) ¦ min($L) ¦ max($L + [0]) ¦ min($L + [1], key = $F) ¦ max($S) ¦ $L[$I] ¦ ($L + [2])[0] ¦
		([0] + $L)[-1] ¦ $T[$I % 2] ¦ $D[$I] ¦ $D.get($I, $I) ¦ TABLE[$I % 3][0] ¦ RANK[$W] ¦ $N.x ¦ $N.port ¦
		getattr($N, "x") ¦ getattr(v, "x" if $B else "c") ¦ getattr(v, "nothing", $I) ¦ $F($I) ¦
		($L + [1]).index(1) ¦ $L.index($I) ¦ gcd($I, $I) ¦ spread($I, $I, k = $I) ¦ spread(*$T) ¦
		spread($I, **dict(k = $I, other = 1)) ¦ helper(v, u, $I, $L) ¦ v.r[$N.port] ¦ (l or [0]).pop() ¦
		d.setdefault($I, $I) ¦ d.pop($I, 0) ¦ {$T: 1}.get($T, 0)`,
	},
	"B": {
		`True ¦ False ¦ v.b ¦ u.b ¦ v.is_root ¦ u.is_root ¦ (v.x == u.x) ¦ (i < v.x) ¦ (j == 1) ¦ (v.p == None) ¦
		(v.p == u) ¦ u.points_here('p') ¦ (v.s == IDLE) ¦ (u.s != v.s)`,
		`($I == $I) ¦ ($I != $I) ¦ ($I < $I) ¦ ($I >= $I) ¦ ($B == $I) ¦ (not $B) ¦ ($B and $B) ¦ ($B or $B) ¦
		($B if $B else $B) ¦ ($I in $L) ¦ ($B not in $L) ¦ ($I in $S) ¦ ($B in $D) ¦ ($N in $D) ¦
		($I in range($I)) ¦ ($N in $M) ¦ ($N == $N) ¦ ($L == $L) ¦ ($T < $T) ¦ ($L <= $L) ¦ ($T == $T) ¦
		($S == $S) ¦ ($S <= $S) ¦ ($S > $S) ¦ ($D == $D) ¦ ($A == $A) ¦ ($A in [$A, $A]) ¦ bool($A) ¦
		all([$B for u in $M]) ¦ any([$B for i in $L if $B]) ¦ all($L) ¦ any($S) ¦ $S.issubset($L) ¦
		$S.issuperset($L) ¦ (v.s == $W) ¦ (u.s in [$W, $W]) ¦ ($T in [$T, $T]) ¦ ($T in PAIRS) ¦
		hasattr($A, "x") ¦ $W.startswith("i") ¦ (v.follow("p") != None and v.follow("p").b)`,
	},
	"W": {
		`v.s ¦ u.s ¦ "idle" ¦ "busy"`,
		`($W if $B else $W) ¦ ["idle", "busy"][$I % 2] ¦ str($T) ¦ ("%d" % $I) ¦ type($A) ¦ max($W, $W) ¦ $W[:$I] ¦
		"-".join([$W for u in $M])`,
	},
	"L": {
		`l ¦ l ¦ l ¦ [] ¦ [v.x, 1] ¦ [u.x for u in v.neighbors] ¦ v.r ¦ u.r ¦ list(TABLE[1]) ¦
		[k for k in range(3) if k != v.x]`,
		`[$I, $I] ¦ [$I for u in $M] ¦ [$I for u in $M if $B] ¦ [$I for i in $L if $B] ¦
		[$I for i in range($I % 4)] ¦ [$I for u in $M for j in [0, u.x] if $B] ¦ ($L + $L) ¦ ($L * ($I % 3)) ¦
		($L if $B else $L) ¦ ($L or $L) ¦ $L[$I:] ¦ $L[:$I] ¦ $L[::-1] ¦ $L[$I:$I:$I] ¦ sorted($L) ¦
		sorted($L, key = $F, reverse = $B) ¦ sorted($S) ¦ reversed($L) ¦ list($T) ¦ list($S) ¦ list($D) ¦
		$D.keys() ¦ $D.values() ¦ [$I for i, j in enumerate($L)] ¦ [$I for i, j in enumerate($L, 1)] ¦
		[$I for i, j in zip($L, $L)] ¦ [$I for i, j in $D.items()] ¦
		[f(1) for f in [lambda k: k + i for i in $L]] ¦ max($L, $L) ¦ [$L, $L][$I % 2] ¦ TABLE[$I % 3]`,
	},
	"T": {
		"t ¦ (v.x, i) ¦ (0, 1) ¦ (u.x, u.port)",
		`($I, $I) ¦ ($I, $I) ¦ ($B, $I) ¦ ($T if $B else $T) ¦ min($T, $T) ¦ max([$T for u in v.neighbors]) ¦
		tuple($L + [0, 0])[:2] ¦ sorted([$T, $T])[0] ¦ tuple($L) ¦ ($T + $T)[1:3]`,
	},
	"S": {
		"s ¦ s ¦ set([v.x]) ¦ set() ¦ set([u.x for u in v.neighbors]) ¦ EVEN",
		`set($L) ¦ set([$B, $I]) ¦ ($S | $S) ¦ ($S & $S) ¦ ($S - $S) ¦ ($S ^ $S) ¦ $S.union($L) ¦
		$S.difference($L) ¦ $S.intersection($L) ¦ $S.symmetric_difference($L) ¦ ($S if $B else $S)`,
	},
	"D": {
		"d ¦ d ¦ {} ¦ {0: v.x, 1: 2} ¦ SQUARES",
		`{$I: $I} ¦ {$I: $I, $B: $I} ¦ {$I: $I for u in $M} ¦ {i: $I for i in $L if $B} ¦ dict($D) ¦
		dict(zip($L, $L)) ¦ dict([$T, $T]) ¦ ($D | $D) ¦ ($D if $B else $D)`,
	},
	"N": {
		"u ¦ u ¦ v.neighbors[0] ¦ v.neighbors[-1]",
		`v.follow("p") ¦ (v.follow("p") or u) ¦ ($M + [u])[0] ¦ min(v.neighbors, key = lambda u: $I) ¦
		max($M, key = lambda u: $T) ¦ min($M, key = lambda u: $L) ¦ v.neighbors[$I % v.degree] ¦
		($N if $B else $N)`,
	},
	"M": {
		"v.neighbors",
		`v.neighbors ¦ v.neighbors ¦ [u for u in $M if $B] ¦ sorted($M, key = lambda u: $I) ¦
		sorted($M, key = lambda u: $T, reverse = True) ¦ reversed($M) ¦ $M[1:] ¦ [$N]`,
	},
	"F": {"abs ¦ plus(1) ¦ (lambda k: -k)", "(lambda i: $I) ¦ (lambda i, j = $I: $I) ¦ ($F if $B else $F) ¦ plus($I)"},
	"C": {
		`x = v.x ¦ b = not v.b ¦ s = "idle" ¦ p = u`,
		`x = $I % 3 ¦ x = $I ¦ b = $B ¦ s = $W ¦ p = $N ¦ p = None if $B else $N.port ¦
		r = [$I % 2 for u in v.neighbors] ¦ r = $L ¦ x = $I % 3, b = $B ¦ c = 0`,
	},
	"E": {
		"dict($C)",
		`dict($C) ¦ dict($C) ¦ [dict($C), dict($C)] ¦ [dict($C) for u in $M] ¦ ($E if $B else $E) ¦
		dict({'x': $I % 3}, b = $B) ¦ uniform([dict($C) for i in $L + [0]]) ¦
		[weighted([($I % 3 + 1, dict($C)), ($I, {})]), {}]`,
	},
	"A": {"None ¦ v.p ¦ 0.5 ¦ v", "$I ¦ $B ¦ $W ¦ $L ¦ $T ¦ $S ¦ $D ¦ $N ¦ $M ¦ [$L] ¦ ($A if $B else $A)"},
}

const (
	simpleStatements = `i = $I ¦ j = $I ¦ j += $I ¦ i -= 1 ¦ u = $N ¦ l = $L ¦ l += $L ¦ l.append($I) ¦ l.append($I) ¦
		l.extend($L) ¦ l.insert($I, $I) ¦ l[$I] = $I ¦ l.remove($I) ¦ l.pop($I) ¦ l.clear() ¦ s = $S ¦ s.add($I) ¦
		s.add($B) ¦ s.discard($I) ¦ s.remove($I) ¦ s.update($L) ¦ s |= $S ¦ d = $D ¦ d[$I] = $I ¦ d[$B] = $I ¦
		d[0] += 1 ¦ d.update($D) ¦ d |= $D ¦ d.pop($I) ¦ t = $T ¦ i, j = $T ¦ [i, j] = $L ¦ $L.append($I) ¦
		late = $I ¦ j = late if $B else j ¦ pass ¦ fail("no") if $B and $B else None`
	blocks = `if $B: ¦ if $B: ¦ if $B and $A: ¦ for u in $M: ¦ for i in $L: ¦ for j in range($I % 3): ¦
		for i, j in $D.items(): ¦ for j in $S: ¦ while i < 3 and $B:`

	randomHead = `const("c", range(2))
edge_const("w", [1, 3])
var("x", range(3))
var("b", bool)
var("s", ["idle", "busy"])
var("p", port())
port_var("r", range(2))
IDLE = "idle"
TABLE = [[1], [0, 2], [2, 1, 0]]
RANK = dict(idle = 0, busy = 2)
SQUARES = {k: k * k for k in range(3)}
PAIRS = set([(0, 0), (1, 2), (True, 1)])
EVEN = set([0, 2])
def gcd(a, b):
    return a if b == 0 else gcd(b, a % b)
def spread(a, b = 1, *rest, k = 2, **others):
    return a - b * k + len(rest) + len(others)
def plus(a):
    return lambda b: a + b
`
	randomStart = "    i, j, t = v.x, 0, (1, u.x)\n    s, d = set([i]), {0: 1, 2: u.x}\n    if v.b:\n        late = 1\n"
)

type generator struct {
	*rand.Rand
	strings.Builder
	inHelper bool
}

var placeholder = regexp.MustCompile(`\$[A-Z]`)

func (g *generator) oneOf(forms string, depth int) string {
	all := strings.Split(forms, "¦")
	form := strings.TrimSpace(all[g.IntN(len(all))])
	if g.inHelper && strings.Contains(form, "helper") {
		return "0"
	}
	return placeholder.ReplaceAllStringFunc(form, func(sort string) string {
		if g.IntN(150) == 0 { // a mistake, as like as not
			sort = "$A"
		}
		if r := grammar[sort[1:]]; depth <= 0 || g.IntN(4) == 0 {
			return g.oneOf(r.plain, 0)
		}
		return g.oneOf(grammar[sort[1:]].compound, depth-1)
	})
}

func (g *generator) block(indent, result string, depth int, inLoop bool) {
	for range 1 + g.IntN(2) {
		switch k := g.IntN(10); {
		case k < 4 && depth > 0:
			head := g.oneOf(blocks, 1)
			fmt.Fprintln(g, indent+head)
			if strings.HasPrefix(head, "while") {
				fmt.Fprintln(g, indent+"    i += 1")
			}
			g.block(indent+"    ", result, depth-1, inLoop || !strings.HasPrefix(head, "if"))
			if strings.HasPrefix(head, "if") && g.IntN(2) == 0 {
				fmt.Fprintln(g, indent+"else:")
				g.block(indent+"    ", result, depth-1, inLoop)
			}
		case k == 4:
			fmt.Fprintln(g, indent+g.oneOf("if $B: return "+result, 1))
		case k == 5 && inLoop:
			fmt.Fprintln(g, indent+g.oneOf("if $B: break ¦ if $B: continue", 1))
		default:
			fmt.Fprintln(g, indent+g.oneOf(simpleStatements, 1))
		}
	}
}

func (g *generator) function(head, start, result string) {
	fmt.Fprintf(g, "def %s:\n    %s\n%s", head, start, randomStart)
	if g.IntN(3) > 0 {
		g.block("    ", result, 2, false)
	}
	fmt.Fprintln(g, "    return", g.oneOf(result, 1+g.IntN(3)))
}

func randomScript(seed int) string {
	g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0)), inHelper: true}
	g.WriteString(randomHead)
	g.function("helper(v, u, k, l)", "l.append(k)", "$I")
	g.inHelper = false
	const start = "u, l = v.neighbors[0], [v.x]"
	g.function("guard(v)", start, "$B")
	g.function("effect(v)", start, "$E")
	// A number says more about what went before it than a boolean does.
	g.function("number(v)", start, "$I")
	g.function("digest(v)", start, "sum([hash(str(k)) for k in [$L, l, s, d, t, i, j]])")
	g.function("all(nodes)", "v = nodes[nodes[0].neighbors[0].id]; "+start, "$B and (u == nodes[$I % n] or v.distance < $I)")
	g.function("step(before, after)", "v, u, l = before[0], after[0].neighbors[0], [w.x for w in after]", "$B")
	return strings.Replace(g.String(), "def all(", "def everywhere(", 1) + `var("out", range(101))
action("a", guard, effect)
action("b", lambda v: True, lambda v: dict(out = number(v) % 101))
action("c", lambda v: True, lambda v: dict(out = digest(v) % 101))
legitimate(whole(everywhere))
step_rule("step", step)
`
}

func TestRandomScriptsCompileToWhatTheInterpreterDoes(t *testing.T) {
	var compiled, compared, failures int
	fallbacks := map[string]int{}
	for seed := *firstSeed; seed < *firstSeed+*scriptCount; seed++ {
		text := randomScript(seed)
		d, err := script.Load(&textfile.File{Name: "p.star", Text: text}, nil)
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
		sys := checktest.Must(d.On(network([]string{"1/0", "1/2,0/1", "1/2,0/1", "2,1/0,2/1,0"}[seed%4]), nil))
		if seed%8 == 0 {
			sys = checktest.Must(sys.Under(model.ReadWrite))
		}
		w := compareAll(t, sys, *mostViews, fmt.Sprintf("seed %d:\n%s", seed, text[len(randomHead):]))
		compiled, compared, failures = compiled+w.context.Compiled, compared+w.compared, failures+w.failures
		for _, why := range w.context.Fallbacks {
			_, construct, _ := strings.Cut(why.Error(), " ")
			fallbacks[construct]++
			compiled -= 9 // so that no more than one in ten can fall back
		}
	}
	t.Logf("%d calls compared, of which %d fail; fallbacks: %v", compared, failures, fallbacks)
	if compiled < 0 || failures < compared/50 || failures > compared/2 {
		t.Error("the scripts do not test the compiler: too many fall back, or too few or too many fail")
	}
}
