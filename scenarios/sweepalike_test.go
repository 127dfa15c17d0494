package scenarios_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// everyOrder is a sample that has all the orders of a small graph, and searches each.
const everyOrder = "sample:1000000"

var howCovered = regexp.MustCompile(`(?m)^ *"(searches|ports)": .*\n| --ports [\w:]+`)

// findings is a result without how its networks were covered.
func findings(r scenarios.Result) string { return howCovered.ReplaceAllString(text(r), "") }

// bothWays compares a sweep with the full walk, errors included.
func bothWays(t *testing.T, job scenarios.Job) *scenarios.SweepResult {
	t.Helper()
	job.Kind, job.Ports = "sweep", "all"
	short, err := job.Run(t.Context(), invariants.Resources{Workers: 1}, scenarios.Shard{})
	job.Ports = everyOrder
	full, fullErr := job.Run(t.Context(), invariants.Resources{Workers: 1}, scenarios.Shard{})
	if err != nil || fullErr != nil {
		if fmt.Sprint(err) != fmt.Sprint(fullErr) {
			t.Errorf("the error is %v, and in the full walk %v", err, fullErr)
		}
		return nil
	}
	if diff := cmp.Diff(findings(full), findings(short)); diff != "" {
		t.Errorf("against the full walk:\n%s", diff)
	}
	if r := full.(*scenarios.SweepResult); fmt.Sprint(r.Searches) != string(r.Networks) {
		t.Errorf("the full walk made %d searches for %s networks", r.Searches, r.Networks)
	}
	return short.(*scenarios.SweepResult)
}

const (
	// falls has a node drop its bit where a condition holds.
	falls = "var('x', bool)\naction('fall', lambda v: v.x and (%s), lambda v: dict(x = False))\nlegitimate(terminal())\n"
	// woos has a node point at some of the neighbours that point at it.
	woos = `var('p', port())
def suitors(v): return [u for u in v.neighbors if u.points_here('p')]
action('accept', lambda v: v.p == None and len(suitors(v)) > 0, lambda v: [dict(p = u) for u in suitors(v)%s])
legitimate(terminal())
`
	// clears has a node clear its registers where a condition holds on an edge.
	clears = `port_var('r', bool)
def stale(v): return [u for u in v.neighbors if v.r[u.port] and %s]
action('clear', lambda v: len(stale(v)) > 0, lambda v: [dict(r = [v.r[w.port] and w != u for w in v.neighbors]) for u in stale(v)])
legitimate(terminal())
`
	asksForRoot = "invariant('rooted', all_nodes(lambda v: v.is_root or True))\n"
	identified  = "const('uid', range(n), distinct = True)\n"
	weighted    = "edge_const('w', [1, 2])\n"
	someFell    = "any([not u.x for u in v.neighbors])"
)

func TestTheShortcutGivesTheFullWalksResult(t *testing.T) {
	f := fmt.Sprintf
	blind, paw, diamond := f(falls, someFell), checktest.File(t, "paw.g6", "C{\n"), checktest.File(t, "diamond.g6", "C}\n")
	type job = scenarios.Job
	for name, c := range map[string]struct {
		script string
		job    job
		alike  bool // on every graph
	}{
		"any neighbour": {blind + "bound(steps = 2, rounds = diameter)", job{Nodes: "1..4", Rounds: true}, true},
		"a livelock": {strings.Replace(f(falls, someFell), "legit",
			"action('rise', lambda v: not v.x and v.degree > 2, lambda v: dict(x = True))\nlegit", 1),
			job{Nodes: "2..4", Fairness: "weak"}, true},
		"the first neighbour":    {f(falls, "v.neighbors[0].x"), job{Nodes: "2..4"}, false},
		"a root among them":      {f(falls, "any([u.is_root and u.x for u in v.neighbors])"), job{}, true},
		"the root at a port":     {f(falls, "v.degree == 3 and v.neighbors[2].is_root"), job{}, false},
		"a degree among them":    {f(falls, "any([u.degree == 2 and u.x for u in v.neighbors])"), job{}, true},
		"a degree at a port":     {f(falls, "v.neighbors[0].degree == 3"), job{}, false},
		"back ports, to no end":  {f(falls, "all([u.back < u.degree for u in v.neighbors])"), job{Graphs: paw}, true},
		"two back ports at once": {f(falls, "[u.back for u in v.neighbors] == [2, 2]"), job{Graphs: diamond}, false},
		"any suitor":             {f(woos, ""), job{Graphs: paw, Daemon: "central"}, true},
		"the first suitor": {f(woos, "[:1]") +
			"infinitely_often('i', all_nodes(lambda v: v.p == None or not v.follow('p').is_root))", job{Graphs: paw}, false},
		"a neighbour's port": {"var('p', port())\n" + f(falls, "any([u.p == 1 for u in v.neighbors])"), job{Nodes: "3"}, false},
		"a leaf's second symbol": {"var('p', port('idle', 'done'))\n" + blind + "invariant('i', all_nodes(lambda v: not (" +
			"v.degree == 2 and v.neighbors[1].is_root and v.neighbors[1].degree == 1 and " +
			"v.neighbors[0].degree == 1 and v.neighbors[0].p == 'done' and not v.neighbors[0].points_here('p'))))", job{Nodes: "3"}, false},
		"the edge's register": {f(clears, "not u.r[u.back]"), job{Graphs: paw}, true},
		"the first register":  {f(clears, "not u.r[0]"), job{Graphs: paw}, false},
		"copies":              {blind, job{Nodes: "2..3", Atomicity: "read-write"}, true},
		"copies of ports": {f(woos, ""),
			job{Graphs: checktest.File(t, "path.g6", "Bg\n"), Atomicity: "read-write", Fairness: "weak"}, true},
		"the first copy":       {f(falls, "v.neighbors[0].x"), job{Nodes: "3", Atomicity: "read-write"}, false},
		"the least identifier": {identified + f(falls, "min(v.neighbors, key = lambda u: u.uid).x"), job{Graphs: paw}, true},
		"pinned identifiers": {identified + f(falls, "min(v.neighbors, key = lambda u: u.uid).x"),
			job{Graphs: diamond, Given: map[string]scenarios.List{"uid": {"2", "0", "3", "1"}}}, true},
		"pinned, and in order": {identified + f(falls, "[u.uid for u in v.neighbors] == [3, 1, 2]"),
			job{Graphs: diamond, Given: map[string]scenarios.List{"uid": {"0", "1", "2", "3"}}}, false},
		"the heavy edges":   {weighted + f(falls, "any([u.w == 2 and u.x for u in v.neighbors])"), job{Graphs: paw}, true},
		"a tie among edges": {weighted + f(falls, "min(v.neighbors, key = lambda u: u.w).x"), job{Nodes: "3"}, false},
		"pinned with no tie": {"edge_const('w', range(4))\n" + f(falls, "min(v.neighbors, key = lambda u: u.w).x"),
			job{Graphs: paw, Given: map[string]scenarios.List{"w": {"2", "0", "3", "1"}}}, true},
		"pinned with a tie": {weighted + f(falls, "min(v.neighbors, key = lambda u: u.w).x"),
			job{Graphs: paw, Given: map[string]scenarios.List{"w": {"1", "1", "1", "2"}}}, false},
		"a ring":           {"ring()\n" + f(falls, "v.pred.x"), job{Nodes: "3..4"}, false},
		"an invariant":     {blind + "invariant('i', all_nodes(lambda v: v.neighbors[0].back == 0))", job{}, false},
		"each node, often": {blind + "infinitely_often('i', each_node = lambda v: v.neighbors[0].back == 0)", job{}, false},
		"a whole": {blind + "invariant('i', whole(lambda c: all([v.x == c[0].x or v.distance > 1 for v in c])))", job{},
			true},
		"a whole with ports":     {blind + "invariant('i', whole(lambda c: c[0].neighbors[0].id < 2))", job{}, false},
		"a step rule":            {blind + "step_rule('r', lambda a, b: a[0].x == b[0].x, from_start = True)", job{}, true},
		"a step rule with ports": {blind + "step_rule('r', lambda a, b: a[1].neighbors[0].id == 0, from_start = True)", job{}, false},
		"a start":                {blind + "initial(lambda v: dict(x = not v.is_root))", job{From: "initial"}, true},
		"a start by ports":       {blind + "initial(lambda v: dict(x = v.neighbors[0].is_root))", job{From: "initial"}, false},
		"a start that is unused": {blind + "initial(lambda v: dict(x = v.neighbors[0].is_root))", job{}, true},
		"a start at port 0":      {f(woos, "") + "initial(lambda v: dict(p = None if v.is_root else 0))", job{From: "initial"}, false},
		"a start in register 0": {f(clears, "not u.r[u.back]") + "initial(lambda v: dict(r = [i == 0 for i in range(v.degree)]))",
			job{Graphs: paw, From: "initial"}, false},
		"faults": {blind, job{From: "faults:1"}, true},
		"a coin": {strings.Replace(blind, "dict(x = False)", "uniform([dict(x = False), {}])", 1), job{Nodes: "2..3", Daemon: "central"},
			true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.job.Protocol = checktest.File(t, "p.star", c.script+"\n")
			if c.job.Nodes == "" && c.job.Graphs == "" {
				c.job.Graphs = diamond
			}
			r := bothWays(t, c.job)
			if r == nil {
				t.Fatal(c.job.Run(t.Context(), invariants.Resources{}, scenarios.Shard{}))
			}
			c.job.Kind, c.job.Ports, c.job.Protocol = "sweep", "all", checktest.File(t, "p.star", c.script+"\n"+asksForRoot)
			r = run(t, c.job, scenarios.Shard{}).(*scenarios.SweepResult)
			if r.Searches == r.RootedGraphs != c.alike || fmt.Sprint(r.RootedGraphs) == string(r.Networks) {
				t.Errorf("%d searches for %d graphs and %s networks", r.Searches, r.RootedGraphs, r.Networks)
			}
		})
	}
}

func TestAnErrorUnderOneOrderIsFound(t *testing.T) {
	const fails = "1 // int([u.back for u in v.neighbors] != [2, 1]) == 1"
	for _, script := range []string{fmt.Sprintf(falls, fails),
		fmt.Sprintf(falls, "True") + "invariant('i', all_nodes(lambda v: " + fails + "))\n"} {
		r := bothWays(t, scenarios.Job{Protocol: checktest.File(t, "p.star", script), Graphs: checktest.File(t, "paw.g6", "C{\n")})
		if r != nil {
			t.Errorf("%s gives %s", script, r.Verdict)
		}
	}
}

func TestRandomScriptsGiveTheFullWalksResult(t *testing.T) {
	ofNeighbor := []string{"u.x", "not u.x", "u.x == v.x", "u.is_root", "u.degree > v.degree", "u.x", "u.back == 1", "u.port == 2"}
	ofNode := []string{"any([%s for u in v.neighbors])", "all([%s for u in v.neighbors])", "len([u for u in v.neighbors if %s]) == 1",
		"any([%s for u in v.neighbors[1:]])"}
	graphs, shortened := checktest.File(t, "two.g6", "C{\nCl\n"), map[bool]int{}
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		pick := func(from ...string) string { return from[random.IntN(len(from))] }
		condition := func() string {
			return fmt.Sprintf(pick(ofNode...), pick(ofNeighbor...)+pick(" and ", " or ")+pick(ofNeighbor[:5]...))
		}
		script := fmt.Sprintf("var('x', bool)\naction('a', lambda v: %s and %s, lambda v: dict(x = not v.x))\n"+
			"legitimate(%s)\nbound(steps = 3)\n",
			pick("v.x", "v.x", "True"), condition(), pick("terminal()", "all_nodes(lambda v: "+condition()+")"))
		r := bothWays(t, scenarios.Job{Protocol: checktest.File(t, "p.star", script), Graphs: graphs,
			Daemon: pick("central", "distributed", "synchronous")})
		if r == nil || t.Failed() {
			t.Fatalf("seed %d:\n%s", seed, script)
		}
		shortened[r.Searches == r.RootedGraphs]++
	}
	if shortened[true] < 3 || shortened[false] < 3 {
		t.Errorf("too few of one kind: %v", shortened)
	}
}

func TestShardsAndLedgersOfAFullWalkGoWithTheShortcut(t *testing.T) {
	job := scenarios.Job{Kind: "sweep", Protocol: checktest.File(t, "p.star", fmt.Sprintf(falls, someFell)),
		Graphs: checktest.File(t, "two.g6", "C{\nCl\n"), Ports: "all"}
	walk := job
	walk.Ports = everyOrder
	for i := range 3 {
		shard := scenarios.Shard{Index: i, Count: 3}
		want := findings(run(t, walk, shard))
		if diff := cmp.Diff(want, findings(run(t, job, shard))); diff != "" {
			t.Errorf("shard %d:\n%s", i, diff)
		}
		for _, uses := range []int64{2, 7, 12} {
			ctx, dir := newFuse(math.MaxInt64), t.TempDir()
			res := invariants.Resources{Workers: 1, StateDir: dir, Resume: true, Progress: func(p invariants.Progress) {
				if p.Done == uint64(uses) {
					ctx.cancel()
				}
			}}
			r := checktest.Must(walk.Run(ctx, res, shard)).(*scenarios.SweepResult)
			if r.Verdict != invariants.Inconclusive {
				t.Fatalf("the walk was not interrupted: %s", text(r))
			}
			// Its ledger goes to a directory of the job with all ports.
			r.Job["shard"] = shard.String()
			from := checktest.Must(statedir.Open(dir, r.Job, true))
			r.Job["ports"], res.StateDir, res.Progress = "all", t.TempDir(), nil
			to := checktest.Must(statedir.Open(res.StateDir, r.Job, true))
			if err := statedir.Save(to, "progress", checktest.Must(statedir.Load[json.RawMessage](from, "progress"))); err != nil {
				t.Fatal(err)
			}
			from.Close()
			to.Close()
			if diff := cmp.Diff(want, findings(checktest.Must(job.Run(t.Context(), res, shard)))); diff != "" {
				t.Errorf("shard %d, resumed after %d networks:\n%s", i, uses, diff)
			}
		}
	}
}

func TestASweepOfMoreNetworksThanAnIntHolds(t *testing.T) {
	job := scenarios.Job{Kind: "sweep", Graphs: checktest.File(t, "dense.g6", "G~~~~{\nG~~~~w\nC~\n"), Ports: "all", Daemon: "central"}
	job.Protocol = checktest.File(t, "p.star", fmt.Sprintf(falls, someFell)+"bound(steps = 3)\n")
	whole := run(t, job, scenarios.Shard{}).(*scenarios.SweepResult)
	var stored scenarios.SweepResult
	if err := json.Unmarshal([]byte(text(whole)), &stored); err != nil {
		t.Fatal(err)
	}
	// Of the complete graph, there are 7!^8 / 7!. With an edge less, 7!^6 6!^2 over 6! or 2 5!, by the root.
	power := func(base, exponent int64) *big.Int {
		return new(big.Int).Exp(big.NewInt(base), big.NewInt(exponent), nil)
	}
	want := new(big.Int).Add(power(5040, 7), new(big.Int).Mul(power(5040, 6), big.NewInt(720+720*720/240)))
	s := stored.Sizes[1]
	if s.Networks.Int().Cmp(want) != 0 || s.ExactViolated.Cmp(want) != 0 || s.Bounds.All()[0].Violated.Cmp(want) != 0 ||
		s.Violated != math.MaxInt || s.ExactStates.Cmp(new(big.Int).Lsh(want, 8)) != 0 || s.Searches != 2 || stored.Unfinished != "" {
		t.Errorf("want %s networks: %s", want, text(whole))
	}
	if diff := cmp.Diff(findings(whole), findings(checktest.Must(scenarios.Merge(shards(t, job.Run, 3)...)))); diff != "" {
		t.Errorf("in shards, which share out the graphs:\n%s", diff)
	}

	job.Protocol = checktest.File(t, "p.star", fmt.Sprintf(falls, "v.neighbors[0].x"))
	_, err := job.Run(t.Context(), invariants.Resources{}, scenarios.Shard{})
	checktest.WantError(t, err, "the limit is 1,000,000,000 searches")
}

func TestAResumedSweepRetriesAllOrdersThatRanOutOfMemory(t *testing.T) {
	script := "var('x', range(64))\naction('rise', lambda v: v.x < 63, lambda v: dict(x = v.x + 1))\n" +
		"initial(lambda v: dict(x = 0))\nlegitimate(terminal())\n"
	job := scenarios.Job{Kind: "sweep", Protocol: checktest.File(t, "p.star", script), Nodes: "2..3", Daemon: "central", From: "initial"}
	res := invariants.Resources{StateDir: t.TempDir(), Resume: true, Store: "memory", Memory: 1 << 20, Workers: 1}
	for range 2 {
		r := checktest.Must(job.Run(t.Context(), res, scenarios.Shard{})).(*scenarios.SweepResult)
		if r.Sizes[1].Inconclusive != 7 || r.Sizes[1].Searches != 3 {
			t.Fatal(text(r))
		}
	}
	res.Memory, res.Store = 0, ""
	diff := cmp.Diff(text(run(t, job, scenarios.Shard{})), text(checktest.Must(job.Run(t.Context(), res, scenarios.Shard{}))))
	if diff != "" {
		t.Error(diff)
	}
}

func TestASweepThatMergesRootsResumesToTheSameResult(t *testing.T) {
	for _, condition := range []string{someFell, "v.neighbors[0].x"} { // whole graphs, and single networks
		job := scenarios.Job{Kind: "sweep", Protocol: checktest.File(t, "p.star", fmt.Sprintf(falls, condition)), Nodes: "2..4"}
		want := run(t, job, scenarios.Shard{}).(*scenarios.SweepResult)
		if want.Searches >= want.RootedGraphs && condition == someFell || 3*want.Searches > int(want.Networks.Int().Int64()) {
			t.Errorf("%d searches for %d rooted graphs and %s networks", want.Searches, want.RootedGraphs, want.Networks)
		}
		res, cuts := invariants.Resources{StateDir: t.TempDir(), Resume: true, Workers: 2}, 0
		for enough := uint64(1); ; enough += 1 + enough/2 {
			ctx, interrupt := context.WithCancel(t.Context())
			res.Progress = func(p invariants.Progress) {
				if p.Phase == "checking" && p.Done >= enough {
					interrupt()
				}
			}
			got := checktest.Must(job.Run(ctx, res, scenarios.Shard{})).(*scenarios.SweepResult)
			interrupt()
			if got.Unfinished == "" {
				if diff := cmp.Diff(text(want), text(got)); diff != "" || cuts == 0 {
					t.Errorf("after %d interruptions that kept some networks:\n%s", cuts, diff)
				}
				break
			}
			cuts += min(got.Searches, 1)
		}
	}
}
