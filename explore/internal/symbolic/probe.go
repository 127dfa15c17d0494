package symbolic

import (
	"encoding/binary"
	"math/big"
	"math/rand/v2"
	"slices"
)

// Where there is a cycle, the set of all that leads to it can be far more intricate
// than anything on it. A depth-first search from random configurations may close a loop at
// once. And after some passes it soon does, since every configuration that is left has a long execution.
//
// Tests change these.
var (
	probeEvery = 8    // passes
	probeFrom  = 2000 // nodes of the diagram
	// Fewer configurations than this get no probe before the first pass. Their fixpoint is short, and shows a nearer loop.
	probesFirstFrom = big.NewInt(1 << 20)
)

const (
	// A probe has so much work, and so much more for each node of the diagram.
	leastProbing, probingPerNode = 1 << 17, 24
	// Where a step is a single move, a pass is cheaper, and a probe has such a part of that.
	singlesProbing = 4
	triesInProbe   = 8 // where several nodes move at once, one start gets at most such a share
)

// probe returns the configurations of one loop within a set or its slice, or none. It depends
// only on its arguments, and takes time in proportion to the diagram's size.
func (s steps) probe(x set, r *rotation, pass int) set {
	if pass%probeEvery != 0 || pass == 0 && s.sys.Size().Cmp(probesFirstFrom) < 0 || s.isVacant(x) {
		return s.none
	}
	size := s.m.Size(x.Node())
	if pass > 0 && size < probeFrom {
		return s.none
	}
	work := leastProbing + probingPerNode*uint64(size)
	workPerStart := work / triesInProbe
	if s.daemon.MovesOne() {
		work /= singlesProbing
		workPerStart = work // since a loop of single moves is long
	}
	p := &prober{steps: s, within: x, rotation: r, random: rand.New(rand.NewPCG(uint64(pass), 1)), depths: map[string]int{}}
	for _, n := range s.actors {
		var levels []int
		for _, i := range n.variables {
			levels = append(levels, 2*i+1)
		}
		p.written = append(p.written, levels)
	}
	for p.spent < work {
		p.stopAt = min(p.spent+workPerStart, work)
		p.spent += uint64(s.m.Levels())
		if loop := p.visit(s.pick(x, p.random.IntN)); loop != nil {
			return s.points(loop)
		}
	}
	return s.none
}

func (s *Search) points(members [][]int) set {
	all, scope := s.none, s.m.NewScope()
	for _, digits := range members {
		all = all.Or(s.point(s.order.Fill(s.sys.NewConfig(), digits)))
		scope.Retain(all)
	}
	return all
}

// A prober knows a configuration by its digits, and takes its steps from the diagrams.
type prober struct {
	steps
	within   set
	rotation *rotation
	written  [][]int // by actor, the next levels of its variables
	random   *rand.Rand
	// Its work is counted apart from the manager's, which depends on what is cached.
	spent, stopAt uint64
	depths        map[string]int // of those on the stack; finished for the others visited
	stack         [][]int
}

const finished = -1

// visit returns a loop that a configuration leads to, or nil.
func (p *prober) visit(digits []int) [][]int {
	var key []byte
	for i := range p.order.Own() {
		key = binary.AppendUvarint(key, uint64(digits[2*i]))
	}
	p.spent += uint64(len(digits))
	switch depth, seen := p.depths[string(key)]; {
	case seen && depth == finished:
		return nil
	case seen:
		return p.stack[depth:]
	}
	p.depths[string(key)] = len(p.stack)
	p.stack = append(p.stack, digits)
	for _, step := range p.someSteps(digits) {
		if p.spent >= p.stopAt {
			break
		}
		next := p.after(digits, step)
		if !p.inSlice(p.within, p.rotation, next) {
			continue
		}
		if loop := p.visit(next); loop != nil {
			return loop
		}
	}
	p.depths[string(key)] = finished
	p.stack = p.stack[:len(p.stack)-1]
	return nil
}

// A probedMove gives an actor's variables some digits.
type probedMove struct {
	actor  int
	digits []int
}

func (p *prober) after(digits []int, step []probedMove) []int {
	p.spent += uint64(len(digits))
	next := slices.Clone(digits)
	for _, m := range step {
		for k, i := range p.actors[m.actor].variables {
			next[2*i] = m.digits[k]
		}
	}
	return next
}

// someSteps lists, in a random order, those in which one actor moves,
// and one in which all do, as far as the daemon has them.
func (p *prober) someSteps(digits []int) (steps [][]probedMove) {
	var together []probedMove
	for actor := range p.actors {
		moves := p.movesOf(actor, digits)
		for i := 0; i < len(moves) && p.daemon.AllowsParts(); i++ {
			steps = append(steps, moves[i:i+1])
		}
		if len(moves) > 0 {
			together = append(together, moves[p.random.IntN(len(moves))])
		}
	}
	isListed := len(together) == 0 || len(together) == 1 && p.daemon.AllowsParts()
	if p.daemon.BarsNobody() && !isListed {
		steps = append(steps, together)
	}
	p.random.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
	return steps
}

func (p *prober) movesOf(actor int, digits []int) (moves []probedMove) {
	began := p.m.Work()
	p.m.Complete(p.actors[actor].moves.Node(), digits, p.written[actor], func() {
		m := probedMove{actor: actor}
		for _, level := range p.written[actor] {
			m.digits = append(m.digits, digits[level])
		}
		moves = append(moves, m)
	})
	p.spent += p.m.Work() - began
	return moves
}
