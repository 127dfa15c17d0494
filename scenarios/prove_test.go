package scenarios_test

import (
	"cmp"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// proveText looks for a counterexample only on one node, so the verdicts are the proof's own.
func proveText(t *testing.T, text string, degree int) (*scenarios.ProofResult, error) {
	t.Helper()
	return scenarios.Prove(t.Context(), checktest.File(t, "p.star", text), scenarios.ProofOptions{Degree: degree, Nodes: "1"})
}

func TestProofsOfTheLibrary(t *testing.T) {
	for _, c := range []struct {
		protocol string
		degree   int
		perNode  string
	}{
		{"coloring", 3, "1"}, {"independent-set", 3, "5/3"}, {"dominating-sets", 3, "3/4"}, {"hsu-huang", 3, "4"}, {"matching", 3, "4"},
		{"turau", 3, "7"}, {"manne", 3, "31/2"}, {"random-independent-set", 3, "17"}, {"random-coloring", 2, "24/7"},
	} {
		r := checktest.Must(scenarios.Prove(t.Context(), c.protocol, scenarios.ProofOptions{Degree: c.degree, Nodes: "1"}))
		if r.Verdict != invariants.Holds || r.MovesPerNode != c.perNode {
			t.Errorf("%s: %s with %s moves for each node, want %s", c.protocol, r.Verdict, r.MovesPerNode, c.perNode)
		}
		if replayed := checktest.Must(r.Replay(t.Context(), "")); replayed.Verdict != invariants.Holds {
			t.Errorf("%s: %s", c.protocol, replayed.Problem)
		}
	}
}

// flipping is a protocol that never ends just where some node meets a condition.
func flipping(declarations, condition string) string {
	return declarations + `
var("x", bool)
action("flip", lambda v: ` + condition + `, lambda v: dict(x = not v.x))
legitimate(terminal())
silent()
`
}

// Each of these is false, as a run on one network shows, and none may be proved.
func TestWhatIsFalseOnlyOnSomeNetworkIsNotProved(t *testing.T) {
	const uid = `const("uid", range(n), distinct = True)`
	for _, c := range []struct {
		name, declarations, condition string
		degree                        int
		graph                         string
	}{
		{name: "a root with a wide neighbour", degree: 3, graph: "ports:1/0,2,3/1/1",
			condition: "v.is_root and v.degree == 1 and v.neighbors[0].degree == 3"},
		{name: "the root as a third neighbour", degree: 3, graph: "ports:1/2,3,0/1/1",
			condition: "v.degree == 3 and v.neighbors[2].is_root"},
		{name: "far from the root", degree: 2, graph: "path:3",
			condition: "not v.is_root and not any([u.is_root for u in v.neighbors])"},
		{name: "back ports that need ten nodes", degree: 3, graph: "ports:1,2,3/4,5,0/6,7,0/8,9,0/1/1/2/2/3/3",
			condition: "len([u for u in v.neighbors if u.back == 2]) == 3"},
		{name: "a pointer's number", degree: 3, graph: "ports:1/0,2,3/1/1", declarations: `const("p", port())`,
			condition: `any([u.p == 2 and not u.points_here("p") for u in v.neighbors])`},
		{name: "a pointer's truth", degree: 2, graph: "path:3", declarations: `const("p", port())`,
			condition: `any([u.points_here("p") and bool(u.p) for u in v.neighbors])`},
		{name: "a smaller max_degree", degree: 4, graph: "ring:3", declarations: "narrow = max_degree == 2", condition: "narrow"},
		{name: "a smaller max_degree in a parameter", degree: 3, graph: "path:2", declarations: `k = param("k", max_degree)`,
			condition: "k == 1"},
		{name: "one node", degree: 3, graph: "ports:", condition: "v.degree == 0"},
		{name: "the order of two neighbours", degree: 3, graph: "complete:4", declarations: uid,
			condition: "v.degree == 3 and v.neighbors[2].uid < v.neighbors[0].uid and v.neighbors[0].uid < v.neighbors[1].uid"},
		{name: "two kinds of identifier", degree: 2, graph: "path:2", declarations: uid + "\n" + `const("key", range(n), distinct = True)`,
			condition: "any([u.uid < v.uid and u.key > v.key for u in v.neighbors])"},
		{name: "a register for another edge", degree: 2, graph: "path:3", declarations: `port_var("r", bool)`,
			condition: "any([len(u.r) == 2 and u.r[1 - u.back] and not u.r[u.back] for u in v.neighbors])"},
		{name: "an edge's constant", degree: 2, graph: "path:3", declarations: `edge_const("w", [1, 5, 9])`,
			condition: "[u.w for u in v.neighbors] == [9, 5]"},
		{name: "a leaf's wider domain", degree: 3, graph: "path:2", declarations: `const("c", lambda node: range(3 if node.degree == 1 else 1))`,
			condition: "any([u.c == 2 for u in v.neighbors])"},
		{name: "the root's wider domain", degree: 2, graph: "path:2", declarations: `const("c", lambda node: range(2 if node.is_root else 1))`,
			condition: "any([u.c == 1 for u in v.neighbors])"},
	} {
		t.Run(c.name, func(t *testing.T) {
			text := flipping(c.declarations, c.condition)
			job := scenarios.Job{Protocol: checktest.File(t, "p.star", text), Graph: c.graph}
			if r := checktest.Must(job.Run(t.Context(), invariants.Resources{}, scenarios.Shard{})); r.Outcome() != invariants.Violated {
				t.Fatalf("on %s it %s", c.graph, r.Outcome())
			}
			r := checktest.Must(proveText(t, text, c.degree))
			if r.Verdict == invariants.Holds || verdictOf(r, "silence") == invariants.Holds || r.Moves != "" {
				t.Errorf("it was proved: %+v", r.Properties)
			}
		})
	}
}

// The constants must count round the ring, modulo 9, for a token to go round it.
const longLivelock = `var("x", bool)
const("place", range(9))
def before(v):
    return [u for u in v.neighbors if (u.place + 1) % 9 == v.place]
def wanted(v):
    return before(v)[0].x != (v.place == 0)
action("copy", lambda v: len(before(v)) == 1 and v.x != wanted(v), lambda v: dict(x = wanted(v)))
legitimate(terminal())
assumes(daemon = "central")
`

func TestALivelockThatNeedsALongRingIsNotProved(t *testing.T) {
	path := checktest.File(t, "p.star", longLivelock)
	var places scenarios.List
	_ = places.UnmarshalText([]byte("0,1,2,3,4,5,6,7,8"))
	job := scenarios.Job{Protocol: path, Graph: "ring:9", Given: map[string]scenarios.List{"place": places}}
	if r := checktest.Must(job.Run(t.Context(), invariants.Resources{}, scenarios.Shard{})); r.Outcome() != invariants.Violated {
		t.Fatalf("on ring:9 it %s", r.Outcome())
	}
	small := strings.ReplaceAll(longLivelock, "9", "5") // the same, with fewer stars
	r := checktest.Must(scenarios.Prove(t.Context(), checktest.File(t, "q.star", small), scenarios.ProofOptions{Degree: 2, Nodes: "1..3"}))
	if r.Verdict != invariants.Inconclusive || r.SweptNodes != 3 || len(r.Obstacles["convergence"]) == 0 {
		t.Errorf("with five places: %s after %d nodes, with the stars %v", r.Verdict, r.SweptNodes, r.Obstacles)
	}
	if r := checktest.Must(proveText(t, longLivelock, 2)); r.Verdict != invariants.Inconclusive {
		t.Errorf("with nine places it %s", r.Verdict)
	}
}

func TestWhatMayDependOnTheSizeIsRefusedByItsLine(t *testing.T) {
	const uid = `const("uid", range(n), distinct = True)` + "\n"
	for _, c := range []struct{ declarations, condition, line, why string }{
		{"", "n == 1000", ":3:", "n depends"},
		{"", "edges > 1000", ":3:", "edges depends"},
		{"far = diameter > 50", "far", ":3:", "far depends"},
		{"a = n\nb = a + 1", "b == 99", ":4:", "b depends"},
		{"big = False\nif n > 99:\n    big = True", "big", ":2:", "n depends"},
		{"big = []\nfor i in range(n // 99):\n    big.append(i)", "len(big) > 0", ":2:", "n depends"},
		{"big = []\nrequire(n < 99 or big.append(1) == None, 'x')", "len(big) > 0", ":2:", "n depends"},
		{"big = []\ndef note(k):\n    big.append(k)\n    return k\nbound(moves = note(n))", "big[0] > 99", ":5:", "must be a formula"},
		{"big = []\nbound(moves = max([n], key = big.append))", "big[0] > 99", ":2:", "must be a formula"},
		{"big = []\ndef require(k, why):\n    big.append(k)\nrequire(n > 99, '')", "big[0]", ":4:", "n depends"},
		{"n = n + 0", "n > 99", ":3:", "n depends"},
		{"b = bound\nb(moves = 1)", "False", ":1:", "handed on"},
		{"k = param('k', n)", "k > 99", ":1:", "--set"},
		{"var('y', range(n))", "False", ":1:", "n depends"},
		{"const('c', range(n))", "False", ":1:", "n depends"},
		{"const('c', lambda node: [node.distance])", "v.c > 99", ":1:", "distance"},
		{"const('c', lambda node: [getattr(node, 'dist' + 'ance')])", "v.c > 99", ":1:", "getattr"},
		{"g = getattr", "False", ":1:", "handed on"},
		{"ring()", "False", ":1:", "orients"},
		{"path()", "False", ":1:", "orients"},
		{"tree()", "False", ":1:", "orients"},
		{"on_top_of('bfs-tree')", "False", "bfs-tree:", "n depends"},
		{"on_top_of('kstate')", "False", ":1:", "written in Go"},
		{"assumes(atomicity = 'read-write')", "False", "", "only composite"},
		{"assumes(daemon = 'synchronous')", "False", "", "forces nodes"},
		{"yes = True\nconst('uid', range(9), distinct = yes)", "v.uid == 8", "", "is an identifier"},
		{uid, "v.uid == 1000", ":4:", "only be compared"},
		{uid, "getattr(v, 'uid') == 1000", ":4:", "only be compared"},
		{uid, "any([u.uid - v.uid == 99 for u in v.neighbors])", ":4:", "only be compared"},
		{uid, "any([u.uid < v.uid + 1 for u in v.neighbors])", ":4:", "only be compared"},
		{uid, "max([u.uid for u in v.neighbors] + [99]) < v.uid", ":4:", "only be compared"},
		{uid, "max(v.uid, 99) == v.uid", ":4:", "only be compared"},
		{uid, "(v.uid, 99) < (99, v.uid)", ":4:", "only be compared"},
		{uid, "v.uid in range(99)", ":4:", "only be compared"},
		{uid, "bool(v.uid)", ":4:", "only be compared"},
		{uid, "(lambda u: u.uid)(v) > 99", ":4:", "only be compared"},
		{uid, "dict(key = lambda u: u.uid)['key'](v) > 99", ":4:", "only be compared"},
		{uid + "const('key', range(n), distinct = True)", "v.uid < v.key", ":4:", "only be compared"},
		{uid + "def mine(v):\n    return v.uid", "mine(v) > 99", ":5:", "only be compared"},
		{uid + "def mine(v):\n    return v.uid if v.x else 99", "mine(v) > v.uid", ":3:", "only be compared"},
		{uid + "def f(v):\n    me = v.uid\n    me = 99\n    return me < v.uid", "f(v)", ":4:", "only be compared"},
		{uid + "def f(v):\n    me = v.uid\n    for me in [99]:\n        pass\n    return me < v.uid", "f(v)", ":4:", "only be compared"},
		{uid + "def f(v):\n    all = [v.uid]\n    all.append(99)\n    return max(all) > v.uid", "f(v)", ":4:", "only be compared"},
		{uid + "def f(v):\n    me = v.uid\n    return (lambda: me == 99)()", "f(v)", ":4:", "only be compared"},
		{uid + "def f(v):\n    me = v.uid\n    me, k = 99, 0\n    return me < v.uid", "f(v)", ":4:", "only be compared"},
		{uid + "var('y', range(2))\naction('keep', lambda v: False, lambda v: dict(y = v.uid))", "False", ":3:", "only be compared"},
	} {
		_, err := proveText(t, flipping(c.declarations, c.condition), 2)
		if err == nil || !strings.Contains(err.Error(), c.line) || !strings.Contains(err.Error(), c.why) {
			t.Errorf("%q with %q gives %v; want %q at %q", c.declarations, c.condition, err, c.why, c.line)
		}
	}
	for _, global := range []string{"whole(lambda nodes: len(nodes) < 99)", "exactly(1, lambda v: v.x)", "enabled(1)"} {
		_, err := proveText(t, strings.Replace(flipping("", "False"), "terminal()", global, 1), 2)
		checktest.WantError(t, err, ":4:", "only all_nodes")
	}
}

// clearing takes each x down to False, in n moves at worst.
const clearing = `var("x", bool)
action("clear", lambda v: v.x, lambda v: dict(x = False))
legitimate(all_nodes(lambda v: not v.x))
`

func TestEachClaimHasItsOwnVerdict(t *testing.T) {
	const holds, open = invariants.Holds, invariants.Inconclusive
	const uid = `const("uid", range(2 * n + 1), distinct = True)` + "\n"
	for _, c := range []struct {
		claim, name string
		own, whole  invariants.Verdict
	}{
		{"bound(moves = n)", "moves-bound", holds, holds},
		{"limit = 2 * (n +\n  edges)  # é\r\nbound(rounds = limit)", "rounds-bound", holds, holds},
		{"k = param('k', 3)\nbound(steps = (k * n + 2) // 3)", "steps-bound", holds, holds},
		{"if n > 3:\n    bound(moves = n)", "moves-bound", holds, holds},
		{"bound(moves = edges + 1)", "moves-bound", open, holds},
		{"bound(moves = 99)", "moves-bound", open, holds},
		{"bound(moves = min(n, 99))", "moves-bound", open, holds},
		{"bound(moves = (99 * n + 99) // 100)", "moves-bound", open, holds},
		{"k = 1\nfor k in [0]:\n    pass\nbound(moves = k * n + 99)", "moves-bound", open, holds},
		{"require(n > 1, 'x')\nbound(moves = n - 1)", "moves-bound", open, holds},
		{"require(n % 2 == 1, 'odd, not %d' % n)\nstarts(exactly(1, lambda v: v.x))", "convergence", holds, holds},
		{"invariant('i', terminal())", "i", holds, holds},
		{"invariant('i', all_nodes(lambda v: v.degree < 2))", "i", open, open},
		{"invariant('i', all_nodes(lambda v: not v.x or v.degree < 2), from_start = True)", "i", open, open},
		{"invariant('i', whole(lambda nodes: len(nodes) < 99))", "i", open, open},
		{"step_rule('s', lambda before, after: False)", "s", holds, holds},
		{"step_rule('s', lambda before, after: len(before) < 99, from_start = True)", "s", open, open},
		{"infinitely_often('r', each_node = lambda v: not v.x)", "r", holds, holds},
		{"infinitely_often('r', each_node = lambda v: v.degree < 2)", "r", open, open},
		{"lemma('l', then = terminal(), stays = True)", "l", holds, holds},
		{"lemma('l', then = terminal(), steps = n)", "l", open, open},
		{"closed('l', all_nodes(lambda v: not v.is_root or not v.x))", "l", holds, holds},
		{"closed('l', all_nodes(lambda v: v.degree < 2 or v.x))", "l", open, open},
		{"invariant('i', all_nodes(lambda v: 1 // (2 - v.degree) >= 0))", "convergence", open, open},
		{uid + "invariant('i', all_nodes(lambda v: '{0.uid}'.format(v) != '99' if v.degree else True))", "i", open, open},
		{uid + "def rank(u):\n    return (u.degree, u.uid)\ndef f(v):\n    best = max([rank(u) for u in v.neighbors] + [rank(v)])\n" +
			"    return best >= rank(v) and sorted(v.neighbors, key = rank) != None\ninvariant('i', all_nodes(f))", "i", holds, holds},
	} {
		r, err := proveText(t, clearing+c.claim+"\n", 2)
		if err != nil {
			t.Errorf("%q: %v", c.claim, err)
		} else if verdictOf(r, c.name) != c.own || r.Verdict != c.whole || c.whole == open && !strings.Contains(r.Reason, " "+c.name) {
			t.Errorf("%q: the whole %s (%s), with %+v", c.claim, r.Verdict, r.Reason, r.Properties)
		}
	}
}

func TestEndsAreJudgedByTheOneRootAndByFiniteness(t *testing.T) {
	const flood = `var("x", bool)
action("light", lambda v: not v.x and (%s), lambda v: dict(x = True))
legitimate(all_nodes(lambda v: v.x))
`
	const uid, lit = `const("uid", range(n), distinct = True)` + "\n", " or any([u.x for u in v.neighbors])"
	for _, c := range []struct {
		declarations, source string
		want                 invariants.Verdict
	}{
		{"", "v.is_root", invariants.Holds},
		{uid, "all([u.uid < v.uid for u in v.neighbors])", invariants.Holds},
		{uid, "all([u.uid > v.uid for u in v.neighbors])", invariants.Holds},
		{"", "v.degree < 2", invariants.Inconclusive}, // a ring has no such node
	} {
		r := checktest.Must(proveText(t, c.declarations+strings.Replace(flood, "%s", c.source+lit, 1), 2))
		if r.Verdict != c.want || verdictOf(r, "silence") != invariants.Holds {
			t.Errorf("from %s: %+v", c.source, r.Properties)
		}
	}
}

func TestAProofCoversLayersAndParametersThatAreSet(t *testing.T) {
	upper := checktest.File(t, "upper.star", `on_top_of("lower.star")
var("y", bool)
action("copy", lambda v: v.y != v.x, lambda v: dict(y = v.x))
legitimate(terminal())
`)
	lower := filepath.Join(filepath.Dir(upper), "lower.star")
	text := "k = param('k', n)\n" + strings.Replace(clearing, "v: v.x,", "v: v.x and k < 9,", 1)
	if err := os.WriteFile(lower, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	for k, want := range map[string]invariants.Verdict{"3": invariants.Holds, "9": invariants.Violated} {
		r := checktest.Must(scenarios.Prove(t.Context(), upper, scenarios.ProofOptions{Degree: 2, Set: map[string]string{"k": k}}))
		if r.Verdict != want || want == invariants.Holds && r.MovesPerNode != "2" {
			t.Errorf("with k = %s it %s, in %s moves", k, r.Verdict, r.Moves)
		}
	}
	_, err := scenarios.Prove(t.Context(), upper, scenarios.ProofOptions{Degree: 2})
	checktest.WantError(t, err, "lower.star:1:", "--set")
}

func TestAFailedProofFindsARealCounterexample(t *testing.T) {
	for _, c := range []struct {
		protocol, property string
		daemon             model.Daemon
	}{
		{"coloring", "convergence", model.Distributed},
		{checktest.File(t, "low.star", clearing+"bound(moves = min(n, 2))"), "moves-bound", ""},
		{checktest.File(t, "open.star", strings.Replace(clearing, "not v.x", "v.x or v.degree < 2", 1)), "closure", ""},
	} {
		r := checktest.Must(scenarios.Prove(t.Context(), c.protocol, scenarios.ProofOptions{Degree: 2, Daemon: c.daemon}))
		if r.Verdict != invariants.Violated || verdictOf(r, c.property) != invariants.Violated {
			t.Fatalf("%s: %+v", c.protocol, r.Properties)
		}
		if replayed := checktest.Must(scenarios.Replay(t.Context(), r.Traces()[0], "")); replayed.Verdict != invariants.Holds {
			t.Errorf("%s: %s", c.protocol, replayed.Problem)
		}
	}
	// A network of a greater degree is no counterexample.
	path := checktest.File(t, "wide.star", flipping("", "v.degree == 3")+"bound(moves = 99 * diameter)")
	r := checktest.Must(scenarios.Prove(t.Context(), path, scenarios.ProofOptions{Degree: 2, Nodes: "4"}))
	if r.Verdict != invariants.Holds || r.SweptNodes != 4 {
		t.Errorf("it %s, after %d nodes", r.Verdict, r.SweptNodes)
	}
}

// potentialAt works a potential out from its names alone, for a protocol whose one variable is a boolean.
func potentialAt(p scenarios.Potential, sys *model.System, c *model.Config) *big.Rat {
	g, x := sys.Network(), sys.Variable(0)
	name := func(node int) string { return "{" + x.Name + "=" + x.Format(c.Get(node, 0)) + "}" }
	total := int64(0)
	for v := range g.Nodes() {
		var around [2][]string
		for port := range g.Degree(v) {
			u := g.Neighbor(v, port)
			around[c.Get(u, 0)] = append(around[c.Get(u, 0)], "-- "+name(u))
			if u < v {
				total += cmp.Or(p.Edges[name(u)+" -- "+name(v)], p.Edges[name(v)+" -- "+name(u)])
			}
		}
		total += p.Nodes[name(v)] + p.Stars[name(v)+" with "+strings.Join(append(around[0], around[1]...), ", ")]
	}
	return big.NewRat(total, 1)
}

// isTrue tries a potential on every configuration and single move of some networks.
func isTrue(p scenarios.Potential, protocol string) bool {
	for _, graph := range []string{"path:2", "path:3", "star:4", "ring:3", "ring:4", "complete:4", "grid:2x3", "ports:1,2,3/0,4,5/0/0/1/1"} {
		sys := checktest.System(protocol, graph)
		n, evaluator, arcs := sys.Network().Nodes(), sys.NewEvaluator(), 0
		for v := range n {
			arcs += sys.Network().Degree(v)
		}
		for bits := range 1 << n {
			c := sys.NewConfig()
			for v := range n {
				c.Set(v, 0, bits>>v&1)
			}
			before := potentialAt(p, sys, c)
			if before.Sign() < 0 || before.Cmp(big.NewRat(p.PerNode*int64(n)+p.PerEdge*int64(arcs/2), 1)) > 0 {
				return false
			}
			for v := range n {
				moves, isEnabled, _ := evaluator.Moves(c, v)
				after := big.NewRat(p.Drop, 1)
				for _, m := range moves { // which are one choice
					next := c.Clone()
					next.Apply(v, m)
					after.Add(after, new(big.Rat).Mul(potentialAt(p, sys, next), big.NewRat(1, int64(len(moves)))))
				}
				if isEnabled && (p.Drop < 1 || after.Cmp(before) > 0) {
					return false
				}
			}
		}
	}
	return true
}

func TestASpoiltCertificateIsRejectedOrStillTrue(t *testing.T) {
	rejected, accepted := 0, 0
	for _, protocol := range []string{"independent-set", "dominating-sets", "random-independent-set"} {
		r := checktest.Must(scenarios.Prove(t.Context(), protocol, scenarios.ProofOptions{Degree: 3}))
		r.Moves, r.MovesPerNode = "", "" // so that nothing but the inequalities can reject
		for i := range r.Certificate {
			p := &r.Certificate[i]
			if p.MaxDegrees[1] == 0 {
				continue
			}
			if !isTrue(*p, protocol) {
				t.Fatalf("%s: the potential %+v is false", protocol, *p)
			}
			spoil := func(right int64, set func(int64)) {
				for _, wrong := range []int64{right - 1, right + 1, 0, -right, 1 << 62} {
					set(wrong)
					if checktest.Must(r.Replay(t.Context(), "")).Verdict != invariants.Holds {
						rejected++
						continue
					}
					accepted++
					if wrong < 1<<62 && !isTrue(*p, protocol) {
						t.Errorf("%s: the false potential %+v is accepted", protocol, *p)
					}
				}
				set(right)
			}
			for _, field := range []*int64{&p.Drop, &p.PerNode, &p.PerEdge, &p.Parts} {
				spoil(*field, func(value int64) { *field = value })
			}
			for _, terms := range []map[string]int64{p.Nodes, p.Edges, p.Stars, p.Transfers} {
				for name, right := range terms {
					spoil(right, func(value int64) { terms[name] = value })
				}
			}
		}
	}
	t.Logf("%d were rejected, and %d still true", rejected, accepted)
	if rejected < accepted || accepted == 0 {
		t.Errorf("%d were rejected and %d accepted", rejected, accepted)
	}
}

func TestAResultThatSaysMoreThanItsCertificateIsRejected(t *testing.T) {
	for name, spoil := range map[string]func(*scenarios.ProofResult){
		"degree":    func(r *scenarios.ProofResult) { r.Degree++ },
		"daemon":    func(r *scenarios.ProofResult) { r.Daemon = model.Distributed },
		"protocol":  func(r *scenarios.ProofResult) { r.Protocol = "coloring" },
		"moves":     func(r *scenarios.ProofResult) { r.Moves = "n" },
		"per node":  func(r *scenarios.ProofResult) { r.MovesPerNode = "1" },
		"bound":     func(r *scenarios.ProofResult) { r.Properties[len(r.Properties)-1].Verdict = invariants.Holds },
		"claim":     func(r *scenarios.ProofResult) { r.Properties[0].Name = "other" },
		"lone node": func(r *scenarios.ProofResult) { r.Certificate = r.Certificate[:len(r.Certificate)-1] },
		"class":     func(r *scenarios.ProofResult) { r.Certificate[0].MaxDegrees[1]++ },
		"everything": func(r *scenarios.ProofResult) {
			r.Certificate, r.Properties, r.Moves, r.MovesPerNode = nil, nil, "", ""
		},
	} {
		r := checktest.Must(scenarios.Prove(t.Context(), "hsu-huang", scenarios.ProofOptions{Degree: 3, Nodes: "1"}))
		spoil(r)
		if replayed := checktest.Must(r.Replay(t.Context(), "")); replayed.Verdict != invariants.Violated {
			t.Errorf("with another %s it %s", name, replayed.Verdict)
		}
	}
}
