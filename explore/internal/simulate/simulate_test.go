package simulate

import (
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
)

func network(t *testing.T, ports string) *model.Network {
	g, err := model.ParseNetwork(ports, nil)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func place(t *testing.T, d model.Definition, ports string) *model.System {
	sys, err := d.On(network(t, ports), nil)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func bind(t *testing.T, p *model.Protocol, g *model.Network) *model.System {
	sys, err := model.Bind(p, g)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

// raisingFlags returns a protocol in which each node moves once, from x = 0 to 1.
func raisingFlags() (*model.Protocol, model.Var) {
	p := &model.Protocol{Legitimate: model.Enabled(0), Initial: func(*model.Config) {}}
	x := p.Int("x", 0, 1)
	p.Actions = []model.Action{{
		Name:  "raise",
		Guard: func(v model.View) bool { return v.Get(x) == 0 },
		Apply: func(_ model.View, u *model.Update) { u.Set(x, 1) },
	}}
	return p, x
}

// Users publish seeds, so these are the figures of the second release.
func TestASeedKeepsItsRun(t *testing.T) {
	sys := place(t, dfs.Silent(), "ports:2,1/3,0,2/0,4,1/1,4/5,3,2/4")
	for _, c := range []struct {
		daemon               string
		atomicity            model.Atomicity
		from                 string
		steps, moves, rounds int
	}{
		{"random", model.Composite, "all", 88, 192, 32},
		{"random", model.ReadWrite, "all", 256, 587, 49},
		{"central", model.Composite, "all", 191, 191, 35},
		{"central", model.ReadWrite, "all", 551, 551, 50},
		{"central", model.Composite, "faults:2", 102, 102, 17},
		{"locally-central", model.Composite, "all", 137, 192, 35},
		{"locally-central", model.ReadWrite, "all", 371, 550, 48},
		{"synchronous", model.Composite, "all", 36, 192, 36},
		{"synchronous", model.ReadWrite, "all", 138, 632, 54},
		{"starving", model.Composite, "all", 190, 190, 33},
		{"starving", model.ReadWrite, "all", 625, 625, 39},
	} {
		got, err := Simulate(t.Context(), sys, Simulation{Daemon: c.daemon, Atomicity: c.atomicity, From: c.from, Seed: 7, MaxMoves: 3000})
		if err != nil || got.Steps != c.steps || got.Moves != c.moves || got.Rounds != c.rounds {
			t.Errorf("got %+v (%v), want %+v", got, err, c)
		}
	}
}

func TestANodeIsRefreshedForAllThatItReads(t *testing.T) {
	nodes := newNodes(schedule.Table{
		{Node: 0, Reads: []int{0, 2, 1}},
		{Node: 1, Reads: []int{1}},
		{Node: 2, Reads: []int{2, 1}},
		{Node: 2, Reads: []int{2, 1, 0}},
	}, 3)
	for node, want := range [][]int{{2, 1}, {0, 2}, {1, 0}} {
		if got := nodes[node].neighbors; !slices.Equal(got, want) {
			t.Errorf("a write to node %d refreshes %v, want %v", node, got, want)
		}
	}
}

// A node picks x = 1, or a coin that gives 2 once in four and else 3.
func TestChoicesCoinsAndConstantsAreDrawnInProportion(t *testing.T) {
	p := &model.Protocol{Randomized: true, Legitimate: model.Enabled(0), Initial: func(*model.Config) {}}
	x, id := p.Int("x", 0, 3), p.Constant(p.IntOf("id", 10, 20))
	p.Actions = []model.Action{{
		Name:  "pick",
		Guard: func(v model.View) bool { return v.Get(x) == 0 },
		Apply: func(_ model.View, u *model.Update) {
			u.Choose(2, func(choice int) {
				u.Set(x, 1)
				if choice == 1 {
					u.Toss([]int{1, 3}, func(side int) { u.Set(x, 2+side) })
				}
			})
		},
	}}
	sys := bind(t, p, network(t, "ports:"))
	seen := map[int]int{}
	for seed := range uint64(4000) {
		run, err := Simulate(t.Context(), sys, Simulation{From: "initial", Seed: seed, MaxMoves: 1})
		if err != nil {
			t.Fatal(err)
		}
		seen[run.Final.Get(0, x)]++
		seen[run.Final.Get(0, id)]++
	}
	for value, want := range map[int]int{1: 2000, 2: 500, 3: 1500, 10: 2000, 20: 2000} {
		if got := seen[value]; got < want-130 || got > want+130 { // four standard deviations
			t.Errorf("%d came %d times, want about %d", value, got, want)
		}
	}
}
