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
	initial bool // it declares its start
	features
	starting    *condition // where executions begin, if not anywhere
	lemmas      []lemmaSpec
	shunsRounds bool // no lemma bounds them
}

// Features are what a protocol may use beyond plain variables.
type features struct {
	holes     bool // the domains are lists
	ids       int  // how many values the nodes' constant has, if there is one
	distinct  bool
	given     bool // that constant is pinned, to the nodes' numbers modulo ids
	weights   bool // each edge has a constant, 0 or 1
	marks     bool // each port has a register, 0 or 1
	choices   bool
	coins     bool
	readWrite bool
	meets     bool // the rules are interactions; see meeting
	blind     bool // no claim can tell the nodes' positions apart
	byzantine *model.Byzantine
	bounds    map[string]int
}

const (
	level = iota
	spin
	marks // a bit for each port
	id
	weights                 // likewise
	copies                  // of level, spin and marks, for each of two ports
	faulty  = copies + 2*id // 1 at a Byzantine node, whose variables are 0
	slots   = faulty + 1

	mostNodes = 6
)

type (
	local  [slots]int8
	config [mostNodes]local
)

type rule struct {
	kind     int
	port     int // of the neighbour that it looks at
	chance   int // in a hundred views, how many enable it
	priority int
}

// sight is a node's view: read(-1, x) is its own x, and read(p, x) a neighbour's.
// Of a neighbour's marks and weights, that gives the bit for the edge to it.
type sight struct {
	degree   int
	root     bool
	read     func(port, x int) int
	isFaulty bool // which only a predicate is told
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
		s.start[v] = local{int8(r.IntN(s.sizes[level])), int8(r.IntN(s.sizes[spin]))}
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
	return applies && (r.chance == 100 || s.dice(i+8*s.extras(v, port), v.read(port, level), v.read(-1, spin)) < r.chance)
}

// extras sums up what the features let a node see through a port.
func (s *spec) extras(v sight, port int) (sum int) {
	if s.ids > 0 && v.read(port, id) > v.read(-1, id) {
		sum++
	}
	if s.weights {
		sum += v.read(port, weights)
	}
	if s.marks {
		sum += v.read(port, marks) ^ v.read(-1, marks)>>port&1
	}
	return sum
}

// offers returns the number of an action's choices, and sides that of a choice's outcomes.
func (s *spec) offers(i int, v sight) int {
	if !s.choices {
		return 1
	}
	return 1 + s.dice(-2, i, v.read(0, level))%3
}

func (s *spec) sides(i, choice int) int {
	if !s.coins {
		return 1
	}
	return 1 + s.dice(-3, i, choice)%3
}

// outcome is what one side of one choice writes. The first of each is the plain effect.
func (s *spec) outcome(i, choice, side int, v sight, write func(x, value int)) {
	s.effect(i, v, write)
	port := s.rules[i].port % v.degree
	if s.marks {
		write(marks, v.read(-1, marks)&^(1<<port)|v.read(port, marks)<<port)
	}
	switch s.extras(v, port) + choice + side {
	case 1:
		write(level, 0)
	case 2:
		write(spin, (v.read(port, spin)+choice)%s.sizes[spin])
	}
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
	correct, low, sum := 0, 0, 0
	for node := range s.ports {
		if at(node).isFaulty {
			continue
		}
		correct++
		sum += at(node).read(-1, level)
		if isLow(at(node)) {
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
	return low == correct
}

// judgedPort is the one through which predicates look.
func (s *spec) judgedPort() int {
	if s.blind {
		return -1
	}
	return 0
}

func (s *spec) invariant(v sight) bool {
	return s.dice(-1, v.read(-1, level), v.read(s.judgedPort(), spin)) < 90
}

func (s *spec) wanted(v sight) bool { return isLow(v) || v.root }

// obeys is about the root or, if the spec is blind, about all nodes together.
func (s *spec) obeys(before, after func(node int) sight) bool {
	growth := 0
	for node := range s.ports {
		if node == 0 || s.blind {
			growth += after(node).read(-1, level) + after(node).read(-1, spin) - before(node).read(-1, level) - before(node).read(-1, spin)
		}
	}
	return growth <= 0
}

// stored returns the value that stands for a level or a spin.
func (s *spec) stored(value int) int {
	if s.holes {
		return []int{-4, 1, 2}[value]
	}
	return value * s.scale
}

func (s *spec) meant(stored int) int {
	if s.holes {
		return max(stored, 0)
	}
	return stored / s.scale
}

// vars has the declared variable for each slot before the copies.
type vars [copies]model.Var

func (s *spec) sightOf(at *vars, v model.View) sight {
	return sight{degree: v.Degree(), root: v.IsRoot(), read: func(port, x int) (value int) {
		switch {
		case port < 0 && x == marks:
			for p := range v.Degree() {
				value |= v.GetAt(at[x], p) << p
			}
			return value
		case x == marks:
			return v.Neighbor(port).GetAt(at[x], v.Neighbor(port).Back())
		case port < 0:
			value = v.Get(at[x])
		default:
			value = v.Neighbor(port).Get(at[x])
		}
		if x <= spin {
			return s.meant(value)
		}
		return value
	}}
}

// judging is sightOf for a predicate, which takes a faulty node's variables to be 0.
func (s *spec) judging(at *vars, v model.View) sight {
	seen := s.sightOf(at, v)
	read := seen.read
	seen.isFaulty = v.IsFaulty()
	seen.read = func(port, x int) int {
		if x < id && (port < 0 && v.IsFaulty() || port >= 0 && v.Neighbor(port).IsFaulty()) {
			return 0
		}
		return read(port, x)
	}
	return seen
}

func (s *spec) judgingAll(at *vars, c *model.Config) func(node int) sight {
	return func(node int) sight { return s.judging(at, c.View(node)) }
}

func (s *spec) declare(p *model.Protocol) *vars {
	var at vars
	for x, name := range []string{"level", "spin"} {
		if s.holes {
			at[x] = p.IntOf(name, []int{s.stored(0), s.stored(1), s.stored(2)}[:s.sizes[x]]...)
		} else {
			at[x] = p.Int(name, 0, s.stored(s.sizes[x]-1))
		}
	}
	if s.marks {
		at[marks] = p.PerPort(p.Bool("mark"))
	}
	if s.distinct {
		at[id] = p.Distinct(p.Int("id", 0, s.ids-1))
	} else if s.ids > 0 {
		at[id] = p.Constant(p.Int("id", 0, s.ids-1))
	}
	if s.weights {
		at[weights] = p.EdgeConstant(p.Bool("weight"))
	}
	return &at
}

func (s *spec) apply(i int, at *vars, v model.View, u *model.Update) {
	write := func(x, value int) {
		if x != marks {
			u.Set(at[x], s.stored(value))
			return
		}
		for port := range v.Degree() {
			u.SetAt(at[x], port, value>>port&1)
		}
	}
	seen := s.sightOf(at, v)
	u.Choose(s.offers(i, seen), func(choice int) {
		if sides := s.sides(i, choice); sides > 1 {
			u.Toss([]int{1, 2, 3}[:sides], func(side int) { s.outcome(i, choice, side, seen, write) })
		} else {
			s.outcome(i, choice, 0, seen, write)
		}
	})
}

func (s *spec) bind(t testing.TB) *model.System {
	p := &model.Protocol{Name: fmt.Sprint("random-", s.seed), Silent: s.silent, Eventually: s.forever, Randomized: s.coins}
	p.Byzantine = s.byzantine
	at := s.declare(p)
	for measure, into := range map[string]**int{"steps": &p.Bounds.Steps, "moves": &p.Bounds.Moves, "rounds": &p.Bounds.Rounds} {
		if most, ok := s.bounds[measure]; ok {
			*into = &most
		}
	}
	local := func(f func(sight) bool) func(model.View) bool {
		return func(v model.View) bool { return f(s.judging(at, v)) }
	}
	for i, r := range s.rules {
		if s.meets {
			p.Interactions = append(p.Interactions, s.interaction(i, at))
			continue
		}
		p.Actions = append(p.Actions, model.Action{
			Name: fmt.Sprint("a", i), Priority: r.priority,
			Guard: func(v model.View) bool { return s.guard(i, s.sightOf(at, v)) },
			Apply: func(v model.View, u *model.Update) { s.apply(i, at, v, u) },
		})
	}
	switch s.goal {
	case 0:
		p.Legitimate = model.Enabled(0)
	case 1:
		p.Legitimate = model.Exactly(len(s.ports)-1, local(isLow))
	case 2:
		p.Legitimate.Whole = func(c *model.Config) bool {
			return s.isLegitimate(s.judgingAll(at, c), -1)
		}
	default:
		p.Legitimate = model.AllNodes(local(isLow))
	}
	if s.scale > 1 || s.initial {
		p.Initial = func(c *model.Config) {
			for node := range s.ports {
				c.Set(node, level, s.stored(int(s.start[node][level])))
				c.Set(node, spin, s.stored(int(s.start[node][spin])))
			}
		}
	}
	if s.claims {
		p.Invariants = []model.Invariant{{Name: "invariant", Holds: model.AllNodes(local(s.invariant)), FromStart: s.seed%2 == 0}}
		p.StepRules = []model.StepRule{{Name: "rule", FromStart: s.seed%3 > 0, Holds: func(before, after *model.Config) bool {
			return s.obeys(s.judgingAll(at, before), s.judgingAll(at, after))
		}}}
		p.Recurrences = []model.Recurrence{{Name: "recurrence", EachNode: local(s.wanted)}}
		if s.blind {
			p.Recurrences = []model.Recurrence{{Name: "recurrence", Holds: model.AllNodes(local(isLow))}}
		}
	}
	s.addStartsAndLemmas(p, at)
	g, err := model.NewNetwork(s.ports, nil)
	if err != nil {
		t.Fatal(err)
	}
	sys, err := model.Bind(p, g)
	if err == nil && s.given {
		var ids []int
		for node := range s.ports {
			ids = append(ids, node%s.ids)
		}
		sys, err = sys.Given(map[string][]int{"id": ids})
	}
	if err != nil {
		t.Fatal(err)
	}
	return sys
}
