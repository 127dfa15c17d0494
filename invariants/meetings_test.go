package invariants_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// In a spec that meets, each rule is an interaction. The initiator runs it as if the
// responder were its only neighbour, and most rules then change the responder too.

func meeting(initiator, responder func(x int) int) sight {
	return sight{degree: 1, read: func(port, x int) int {
		if port < 0 {
			return initiator(x)
		}
		return responder(x)
	}}
}

func (s *spec) respond(i, side int, v sight, write func(x, value int)) {
	switch (s.dice(-4, i) + side) % 4 {
	case 0:
		write(spin, v.read(-1, spin))
	case 1:
		write(level, max(v.read(0, level)-1, 0))
	case 2:
		write(level, min(v.read(0, level), v.read(-1, level)))
		write(spin, (v.read(0, spin)+1)%s.sizes[spin])
	}
}

func (s *spec) interaction(i int, at *vars) model.Interaction {
	values := func(a model.Agent) func(int) int {
		return func(x int) int {
			if x <= spin {
				return s.meant(a.Get(at[x]))
			}
			return a.Get(at[x])
		}
	}
	apply := func(a, b model.Agent, u *model.Update) {
		v := meeting(values(a), values(b))
		write := func(choice, side int) {
			s.respond(i, side, v, func(x, value int) { u.SetOther(at[x], s.stored(value)) })
			s.outcome(i, choice, side, v, func(x, value int) { u.Set(at[x], s.stored(value)) })
		}
		u.Choose(s.offers(i, v), func(choice int) {
			if sides := s.sides(i, choice); sides > 1 {
				u.Toss([]int{1, 2, 3}[:sides], func(side int) { write(choice, side) })
			} else {
				write(choice, 0)
			}
		})
	}
	guard := func(a, b model.Agent) bool { return s.guard(i, meeting(values(a), values(b))) }
	return model.Interaction{Name: fmt.Sprint("a", i), Priority: s.rules[i].priority, Guard: guard, Apply: apply}
}

// firing lists the enabled rules of the highest priority.
func (s *spec) firing(v sight) (rules []int) {
	top := 0
	for i, r := range s.rules {
		if s.guard(i, v) && r.priority > top {
			top, rules = r.priority, nil
		}
		if s.guard(i, v) && r.priority == top {
			rules = append(rules, i)
		}
	}
	return rules
}

// visitMeetings is visit, where one ordered pair moves in a step.
func (n *naive) visitMeetings(c config) {
	n.enabled[c], n.arcs[c] = 0, nil
	for a, row := range n.ports {
		for port, b := range row {
			v := meeting(func(x int) int { return int(c[a][x]) }, func(x int) int { return int(c[b][x]) })
			for _, i := range n.firing(v) {
				n.enabled[c] |= 1 << n.process(a, port)
				n.fired[c] = append(n.fired[c], fmt.Sprint("a", i))
				for choice := range n.offers(i, v) {
					for side := range n.sides(i, choice) {
						next := c
						n.outcome(i, choice, side, v, func(x, value int) { next[a][x] = int8(value) })
						n.respond(i, side, v, func(x, value int) { next[b][x] = int8(value) })
						n.arcs[c] = append(n.arcs[c], arc[config]{to: next, movers: 1 << n.process(a, port), further: side > 0})
					}
				}
			}
		}
	}
	n.mayMove[c] = bits.OnesCount(uint(n.enabled[c]))
	n.legitimate[c] = n.isLegitimate(n.sights(c), n.mayMove[c])
	for _, a := range n.arcs[c] {
		n.visit(a.to)
	}
}

func randomMeetings(seed uint64, r *rand.Rand) (*spec, invariants.Options) {
	s := randomSpec(seed+30000, 2+r.IntN(2))
	s.features = features{meets: true, choices: r.IntN(3) == 0, holes: r.IntN(4) == 0, ids: 2 * r.IntN(2) * r.IntN(2)}
	o := invariants.Options{
		Daemon: model.Central, Fairness: []model.Fairness{model.Unfair, model.Weak, model.Strong}[r.IntN(3)],
		From: []string{"all", "all", "faults:1", "initial"}[r.IntN(4)],
	}
	s.initial = o.From == "initial"
	if s.initial && !s.holes {
		s.scale = 1<<24 + 1 // so that a pair lies in two words
	}
	return s, o
}

func TestInteractionsAgreeWithTheNaiveChecker(t *testing.T) {
	outcomes := newCensus(t, map[string]int{"true": 30, "false": 30})
	eachSeed(t, 200, func(t *testing.T, seed uint64) {
		s, o := randomMeetings(seed, rand.New(rand.NewPCG(seed, 18)))
		n := newNaive(s, "central")
		if o.From == "all" {
			symbolic := o
			symbolic.Store = "symbolic"
			if diff := cmp.Diff(n.check(o.From, string(o.Fairness), false), answerOf(checktest.Check(t, n.bind(t), symbolic))); diff != "" {
				t.Fatalf("on the symbolic store (-naive +engine):\n%s", diff)
			}
		}
		o.Rounds = true
		machines := []invariants.Resources{{Store: "dense", Workers: 1}, {Store: "memory", Workers: 2}}
		if seed%20 == 0 {
			machines = append(machines, invariants.Resources{Store: "disk", Workers: 2})
		}
		outcomes.add(fmt.Sprint(agree(t, n, o, machines...).Holds["convergence"]))
	})
}

func TestInteractionsWithCoinsAgreeWithTheNaiveChecker(t *testing.T) {
	outcomes := newCensus(t, map[string]int{"fails": 10, "needs luck": 5})
	eachSeed(t, 80, func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 19))
		s, o := randomMeetings(seed, r)
		s.coins, s.noise, s.ids = true, 30, 0
		outcomes.add(agreeWithCoins(t, newNaive(s, "central"), o, r, outcomes))
	})
}

// Tokens pass to a neighbour, and two that meet become one.
func walkers() *model.Protocol {
	p := &model.Protocol{Name: "walkers"}
	token := p.Bool("token")
	p.Interactions = []model.Interaction{{
		Name:  "pass",
		Guard: func(a, _ model.Agent) bool { return a.Get(token) == 1 },
		Apply: func(_, _ model.Agent, u *model.Update) {
			u.Set(token, 0)
			u.SetOther(token, 1)
		},
	}}
	p.Initial = func(c *model.Config) {
		for node := range c.Network().Nodes() {
			c.Set(node, token, 1)
		}
	}
	p.Legitimate = model.Exactly(1, func(v model.View) bool { return v.Get(token) == 1 })
	return p
}

func TestASimulatedInteractionWritesBothNodes(t *testing.T) {
	sys := checktest.Must(model.Bind(walkers(), checktest.System("kstate", "ring:9").Network()))
	run := checktest.Must(explore.Simulate(t.Context(), sys, explore.Simulation{From: "initial", MaxMoves: 10_000}))
	// Were only the initiator written, each move would take one token away.
	if run.Ending != explore.Converged || run.Moves <= 8 || run.Moves != run.Steps {
		t.Errorf("%+v", run)
	}
}

func TestWhatDoesNotGoWithInteractionsIsRefused(t *testing.T) {
	g := checktest.System("kstate", "ring:3").Network()
	sys := checktest.Must(model.Bind(walkers(), g))
	for want, o := range map[string]invariants.Options{
		"try --daemon central": {Daemon: model.Distributed}, "which are atomic": {Atomicity: model.ReadWrite},
	} {
		checktest.WantError(t, invariants.Refusal(sys, o), want)
	}
	never := model.Action{Name: "never", Guard: func(model.View) bool { return false }, Apply: func(model.View, *model.Update) {}}
	for want, change := range map[string]func(*model.Protocol){
		"both actions and interactions": func(p *model.Protocol) { p.Actions = []model.Action{never} },
		"pairs are enabled":             func(p *model.Protocol) { p.Legitimate = model.Enabled(1) },
		"layers of a composition":       func(p *model.Protocol) { *p = *model.Compose("both", walkers(), func(*model.Protocol) {}) },
	} {
		p := walkers()
		change(p)
		_, err := model.Bind(p, g)
		checktest.WantError(t, err, want)
	}
}
