package invariants_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stabcheck/stabcheck/model"
)

// A spec is a random protocol on a random network, as plain functions of plain
// integers. The naive checker runs them directly, and the engine through bind.
//
// Every node has a level, which most actions lower, and a spin, which some turn
// freely. So protocols that converge, deadlock, livelock, and converge only
// with fairness are all common.
type spec struct {
	seed    uint64
	ports   [][]int
	sizes   [2]int // of level and spin
	rules   []rule
	noise   int // in a hundred effects, how many are arbitrary
	goal    int // which kind of legitimacy
	start   config
	scale   int // spreads the values, so that a configuration takes several words
	claims  bool
	silent  bool
	forever bool // legitimacy is "eventually, always"
}

const (
	level = iota
	spin
	mostNodes = 6
)

type config [mostNodes][2]int

type rule struct {
	kind     int
	port     int // of the neighbour that it looks at
	chance   int // in a hundred views, how many enable it
	priority int
}

// sight is a node's view: read(-1, x) is its own x, and read(p, x) a neighbour's.
type sight struct {
	degree int
	root   bool
	read   func(port, x int) int
}

func randomSpec(seed uint64, nodes int) *spec {
	r := rand.New(rand.NewPCG(seed, 7))
	s := &spec{
		seed: seed, ports: make([][]int, nodes), sizes: [2]int{2 + r.IntN(2), 1 + r.IntN(2)}, scale: 1,
		noise: []int{0, 0, 0, 5, 30}[r.IntN(5)], goal: r.IntN(6), claims: r.IntN(3) == 0, silent: r.IntN(2) == 0, forever: r.IntN(6) == 0,
	}
	for v := 1; v < nodes; v++ {
		parent := r.IntN(v)
		for u := range v {
			if u == parent || r.IntN(3) == 0 {
				s.ports[u], s.ports[v] = append(s.ports[u], v), append(s.ports[v], u)
			}
		}
	}
	for v, row := range s.ports {
		r.Shuffle(len(row), func(i, j int) { row[i], row[j] = row[j], row[i] })
		s.start[v] = [2]int{r.IntN(s.sizes[level]), r.IntN(s.sizes[spin])}
	}
	s.rules = []rule{{kind: r.IntN(2), port: r.IntN(3), chance: 100}}
	for range 1 + r.IntN(2) {
		s.rules = append(s.rules, rule{r.IntN(4), r.IntN(3), []int{30, 70, 100, 100}[r.IntN(4)], r.IntN(6) / 5})
	}
	return s
}

// dice is an arbitrary but fixed function into 0..99.
func (s *spec) dice(values ...int) int {
	h := s.seed
	for _, v := range values {
		h = (h ^ uint64(v+1)) * 0x9e3779b97f4a7c15
		h ^= h >> 29
	}
	return int(h % 100)
}

func (s *spec) guard(i int, v sight) bool {
	r := s.rules[i]
	port := r.port % v.degree
	var applies bool
	switch r.kind {
	case 0, 2:
		applies = v.read(-1, level) > 0
	case 1: // only while a neighbour allows it, which strong fairness is for
		applies = v.read(-1, level) > 0 && (v.read(port, level) > 0 || v.read(port, spin) == 0)
	case 3:
		for p := range v.degree {
			applies = applies || v.read(p, level) > 0
		}
		applies = applies && v.read(-1, level) == 0
	}
	return applies && (r.chance == 100 || s.dice(i, v.read(port, level), v.read(-1, spin)) < r.chance)
}

func (s *spec) effect(i int, v sight, write func(x, value int)) {
	port := s.rules[i].port % v.degree
	switch kind := s.rules[i].kind; {
	case s.noise > 0 && s.dice(i, v.read(port, spin), v.read(port, level), v.degree) < s.noise:
		write(level, s.dice(i, v.read(port, level))%s.sizes[level])
	case kind == 2:
		write(level, 0)
		write(spin, v.read(port, spin)) // without reading its own
	case kind == 3:
		write(spin, (v.read(-1, spin)+1)%s.sizes[spin])
	default:
		write(level, v.read(-1, level)-1)
	}
}

func isLow(v sight) bool { return v.read(-1, level) == 0 }

// isLegitimate is given the number of enabled nodes.
func (s *spec) isLegitimate(at func(node int) sight, enabled int) bool {
	low, sum := 0, 0
	for node := range s.ports {
		if sum += at(node).read(-1, level); isLow(at(node)) {
			low++
		}
	}
	switch s.goal {
	case 0:
		return enabled == 0
	case 1:
		return low == len(s.ports)-1
	case 2:
		return sum <= 1
	}
	return low == len(s.ports)
}

func (s *spec) invariant(v sight) bool { return s.dice(-1, v.read(-1, level), v.read(0, spin)) < 90 }
func (s *spec) wanted(v sight) bool    { return isLow(v) || v.root }
func (s *spec) obeys(before, after sight) bool {
	return after.read(-1, level)+after.read(-1, spin) <= before.read(-1, level)+before.read(-1, spin)
}

func (s *spec) sightOf(v model.View) sight {
	return sight{v.Degree(), v.IsRoot(), func(port, x int) int {
		if port < 0 {
			return v.Get(model.Var(x)) / s.scale
		}
		return v.Neighbor(port).Get(model.Var(x)) / s.scale
	}}
}

func (s *spec) bind(t testing.TB) *model.System {
	p := &model.Protocol{Name: fmt.Sprint("random-", s.seed), Silent: s.silent, Eventually: s.forever}
	p.Int("level", 0, (s.sizes[level]-1)*s.scale)
	p.Int("spin", 0, (s.sizes[spin]-1)*s.scale)
	local := func(f func(sight) bool) func(model.View) bool {
		return func(v model.View) bool { return f(s.sightOf(v)) }
	}
	for i, r := range s.rules {
		p.Actions = append(p.Actions, model.Action{
			Name: fmt.Sprint("a", i), Priority: r.priority,
			Guard: local(func(v sight) bool { return s.guard(i, v) }),
			Apply: func(v model.View, u *model.Update) {
				s.effect(i, s.sightOf(v), func(x, value int) { u.Set(model.Var(x), value*s.scale) })
			},
		})
	}
	switch s.goal {
	case 0:
		p.Legitimate = model.Enabled(0)
	case 1:
		p.Legitimate = model.Exactly(len(s.ports)-1, local(isLow))
	case 2:
		p.Legitimate.Whole = func(c *model.Config) bool {
			return s.isLegitimate(func(node int) sight { return s.sightOf(c.View(node)) }, -1)
		}
	default:
		p.Legitimate = model.AllNodes(local(isLow))
	}
	if s.scale > 1 {
		p.Initial = func(c *model.Config) {
			for node := range s.ports {
				c.Set(node, level, s.start[node][level]*s.scale)
				c.Set(node, spin, s.start[node][spin]*s.scale)
			}
		}
	}
	if s.claims {
		p.Invariants = []model.Invariant{{Name: "invariant", Holds: model.AllNodes(local(s.invariant)), FromStart: s.seed%2 == 0}}
		p.StepRules = []model.StepRule{{Name: "rule", FromStart: s.seed%3 > 0, Holds: func(before, after *model.Config) bool {
			return s.obeys(s.sightOf(before.View(0)), s.sightOf(after.View(0)))
		}}}
		p.Recurrences = []model.Recurrence{{Name: "recurrence", EachNode: local(s.wanted)}}
	}
	g, err := model.NewNetwork(s.ports, nil)
	if err != nil {
		t.Fatal(err)
	}
	sys, err := model.Bind(p, g)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}
