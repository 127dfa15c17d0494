package simulate

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/count"
	"github.com/stabcheck/stabcheck/model/dfs"
	"github.com/stabcheck/stabcheck/model/dijkstra"
)

// These tests see a run only from outside: a run that may make one more move has
// one more step. What a daemon and a round are is written out here a second time.

// A definition says whether some of the enabled nodes are a step, given that there is at least one.
type definition func(g *model.Network, enabled, movers []int) bool

func anyNodes(*model.Network, []int, []int) bool            { return true }
func oneNode(_ *model.Network, _, movers []int) bool        { return len(movers) == 1 }
func twoAtMost(_ *model.Network, _, movers []int) bool      { return len(movers) <= 2 }
func allNodes(_ *model.Network, enabled, movers []int) bool { return len(movers) == len(enabled) }

func noNeighbors(g *model.Network, _, movers []int) bool {
	for _, node := range movers {
		for port := range g.Degree(node) {
			if slices.Contains(movers, g.Neighbor(node, port)) {
				return false
			}
		}
	}
	return true
}

// A subject is a way to simulate, with the definition that its steps must meet.
type subject struct {
	name     string
	allows   definition
	simulate func(context.Context, *model.System, Simulation) (Run, error)
}

func named(name string, allows definition) subject {
	return subject{name, allows, func(ctx context.Context, sys *model.System, o Simulation) (Run, error) {
		o.Daemon = name
		return Simulate(ctx, sys, o)
	}}
}

// pairs has a daemon that is not in the table.
var pairs = subject{"pairs", twoAtMost, func(ctx context.Context, sys *model.System, o Simulation) (Run, error) {
	return simulate(ctx, sys, scheduler{daemon: schedule.Daemon{Most: 2}}, o)
}}

var subjects = []subject{
	named("random", anyNodes),
	named("distributed", anyNodes),
	named("central", oneNode),
	named("locally-central", noNeighbors),
	named("synchronous", allNodes),
	named("starving", oneNode),
	pairs,
}

// A process is a node's actions, or with a read above 0 its read of a port.
type process struct{ node, read int }

// An observer counts what happens between the configurations that it is shown.
type observer struct {
	sys     *model.System
	allows  definition
	counts  Run
	awaited map[process]bool
}

func (o *observer) movesOf(c *model.Config, node int) []model.Move {
	moves, _, err := o.sys.NewEvaluator().Moves(c, node)
	if err != nil {
		panic(err)
	}
	return moves
}

func (o *observer) enabledAt(c *model.Config) (nodes []int, processes map[process]bool) {
	processes = map[process]bool{}
	for node := range o.sys.Network().Nodes() {
		moves := o.movesOf(c, node)
		if len(moves) > 0 {
			nodes = append(nodes, node)
		}
		for _, m := range moves {
			processes[process{node, m.Read}] = true
		}
	}
	return nodes, processes
}

func (o *observer) agreeAt(node int, a, b *model.Config) bool {
	return !slices.ContainsFunc(o.sys.Vars(), func(x model.Var) bool { return a.Get(node, x) != b.Get(node, x) })
}

// see checks a step and counts it. Every move must change its node, or it could not be seen.
func (o *observer) see(before, after *model.Config) error {
	enabled, processes := o.enabledAt(before)
	if len(o.awaited) == 0 {
		o.counts.Rounds++
		o.awaited = processes
	}
	var movers []int
	for node := range o.sys.Network().Nodes() {
		if o.agreeAt(node, before, after) {
			continue
		}
		moves := o.movesOf(before, node)
		made := slices.IndexFunc(moves, func(m model.Move) bool {
			result := before.Clone()
			result.Apply(node, m)
			return o.agreeAt(node, result, after)
		})
		if made < 0 {
			return fmt.Errorf("node %d has no move from %s to %s", node, before, after)
		}
		movers = append(movers, node)
		delete(o.awaited, process{node, moves[made].Read})
	}
	if len(movers) == 0 || !o.allows(o.sys.Network(), enabled, movers) {
		return fmt.Errorf("the nodes %v move, where %v are enabled", movers, enabled)
	}
	_, stillEnabled := o.enabledAt(after)
	maps.DeleteFunc(o.awaited, func(p process, _ bool) bool { return !stillEnabled[p] })
	o.counts.Steps++
	o.counts.Moves += len(movers)
	return nil
}

// ending returns why a run must stop at a configuration, if it has no moves to spare.
func (o *observer) ending(c *model.Config) (Ending, error) {
	legitimate, err := o.sys.NewEvaluator().Satisfies("legitimacy", c, o.sys.Protocol().Legitimate)
	enabled, _ := o.enabledAt(c)
	switch {
	case legitimate:
		return Converged, err
	case len(enabled) == 0:
		return Deadlocked, err
	}
	return CutShort, err
}

// observe checks the beginning of one run, and returns how that ends.
func observe(ctx context.Context, sys *model.System, s subject, seed uint64) (Ending, error) {
	const mostSteps = 30
	o := observer{sys: sys, allows: s.allows}
	for limit := 0; ; limit = o.counts.Moves + 1 {
		got, err := s.simulate(ctx, sys, Simulation{Seed: seed, MaxMoves: limit})
		if err != nil {
			return "", err
		}
		if before := o.counts.Final; before != nil {
			if err := o.see(before, got.Final); err != nil {
				return "", err
			}
		}
		o.counts.Final = got.Final
		o.counts.Ending, err = o.ending(got.Final)
		switch {
		case err != nil:
			return "", err
		case got != o.counts:
			return "", fmt.Errorf("got %+v, want %+v", got, o.counts)
		case got.Ending != CutShort || got.Steps == mostSteps:
			return got.Ending, nil
		}
	}
}

func observedSystems(t *testing.T) []*model.System {
	const ring, irregular = "ports:4,1/0,2/1,3/2,4/3,0", "ports:1,2/0,2,3/0,1,4/1,4/2,3,5/4"
	all := []*model.System{place(t, dijkstra.KState(), ring), place(t, dfs.Silent(), irregular)}
	for _, sys := range all {
		copying, err := sys.Under(model.ReadWrite)
		if err != nil {
			t.Fatal(err)
		}
		// The observer knows no settling, so the run is to stop where the predicate first holds.
		p := *copying.Protocol()
		p.Eventually = false
		all = append(all, bind(t, &p, sys.Network()))
	}

	// This one has a count to keep, and deadlocks if it is passed.
	p, x := raisingFlags()
	p.Legitimate = model.Predicate{Counts: []model.Count{{Exactly: 2, Of: func(v model.View) bool {
		return v.Get(x) == 0 && v.Neighbor(0).Get(x) == 1
	}}}}
	return append(all, place(t, count.Definition(), irregular), bind(t, p, network(t, irregular)))
}

func TestEachStepAndCountMeetsTheDefinitions(t *testing.T) {
	endings := map[Ending]int{}
	for i, sys := range observedSystems(t) {
		for _, s := range subjects {
			for seed := range uint64(6) {
				ending, err := observe(t.Context(), sys, s, seed)
				if err != nil {
					t.Fatalf("system %d, %s, seed %d: %v", i, s.name, seed, err)
				}
				endings[ending]++
			}
		}
	}
	if len(endings) != 3 {
		t.Errorf("the runs end only in %v", endings)
	}
}

// firstSteps counts how often each set of nodes makes the first step, where all are enabled.
func firstSteps(t *testing.T, g *model.Network, s subject, runs uint64) map[uint]int {
	p, x := raisingFlags()
	sys := bind(t, p, g)
	seen := map[uint]int{}
	for seed := range runs {
		run, err := s.simulate(t.Context(), sys, Simulation{From: "initial", Seed: seed, MaxMoves: 1})
		if err != nil {
			t.Fatal(err)
		}
		var set uint
		for node := range g.Nodes() {
			set |= uint(run.Final.Get(node, x)) << node
		}
		seen[set]++
	}
	return seen
}

const pathOfFour = "ports:1/0,2/1,3/2"

func TestChanceFindsEveryStepOfADaemon(t *testing.T) {
	g, enabled := network(t, pathOfFour), []int{0, 1, 2, 3}
	for _, s := range subjects {
		if s.name == "starving" {
			continue
		}
		seen := firstSteps(t, g, s, 300)
		for set := uint(1); set < 1<<len(enabled); set++ {
			movers := slices.DeleteFunc(slices.Clone(enabled), func(node int) bool { return set>>node&1 == 0 })
			if s.allows(g, enabled, movers) != (seen[set] > 0) {
				t.Errorf("%s: the nodes %v moved %d times", s.name, movers, seen[set])
			}
		}
	}
}

// Two of the four nodes are drawn, and then one, the other or both move.
func TestADaemonWithLittleRoomFavoursNoNode(t *testing.T) {
	const runs, slack = 3600, 90 // four standard deviations
	seen := firstSteps(t, network(t, pathOfFour), pairs, runs)
	for a := range 4 {
		for b := range a + 1 {
			want := runs / 18
			if a == b {
				want = runs / 6
			}
			if got := seen[1<<a|1<<b]; got < want-slack || got > want+slack {
				t.Errorf("the nodes %d and %d moved %d times, want about %d", a, b, got, want)
			}
		}
	}
}
