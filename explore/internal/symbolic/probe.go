package symbolic

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/stabcheck/stabcheck/model"
)

// Where there is a cycle, the set of all that leads to it can be far more intricate
// than anything on it. But after some passes every configuration that is left has a
// long execution, and a depth-first search among them soon closes a loop.
//
// Tests change these.
var (
	probeEvery = 8    // passes
	probeFrom  = 2000 // nodes of the diagram
)

const (
	fewestVisits = 64
	triesInProbe = 8 // one start gets at most such a share of the visits
	visitWork    = 200
)

// probe returns the configurations of one loop within a set or its slice, or none. It depends
// only on its arguments, and takes time in proportion to the diagram's size.
func (s steps) probe(x set, r *rotation, pass int) set {
	if x.IsEmpty() || pass == 0 || pass%probeEvery != 0 {
		return s.none
	}
	visits := s.m.Size(x.Node())
	if visits < probeFrom {
		return s.none
	}
	if s.daemon.MovesOne() { // whose passes are cheap
		visits /= 16
	}
	p := &prober{steps: s, within: x, rotation: r, left: visits + fewestVisits, depths: map[string]int{}}
	p.random = rand.New(rand.NewPCG(uint64(pass), 1))
	for ; p.left > 0; p.left-- {
		start := s.order.Fill(s.sys.NewConfig(), s.m.Pick(x.Node(), p.random.IntN))
		p.stopAt = max(p.left-visits/triesInProbe-fewestVisits, 0)
		if loop := p.visit(start); loop != nil {
			return s.points(loop)
		}
	}
	return s.none
}

func (s *Search) points(configs []*model.Config) set {
	all, scope := s.none, s.m.NewScope()
	for _, c := range configs {
		all = all.Or(s.point(c))
		scope.Retain(all)
	}
	return all
}

type prober struct {
	steps
	within   set
	rotation *rotation
	random   *rand.Rand
	left     int            // how many more configurations it may visit
	stopAt   int            // how many are left when it gives up on this start
	depths   map[string]int // of those on the stack; finished for the others visited
	stack    []*model.Config
}

const finished = -1

// visit returns a loop that a configuration leads to, or nil.
func (p *prober) visit(c *model.Config) []*model.Config {
	var key []byte
	for _, v := range p.order.Own() {
		key = binary.AppendVarint(key, int64(c.Get(v.Node, v.Var)))
	}
	switch depth, seen := p.depths[string(key)]; {
	case seen && depth == finished:
		return nil
	case seen:
		return p.stack[depth:]
	}
	p.m.Spend(visitWork)
	p.left--
	p.depths[string(key)] = len(p.stack)
	p.stack = append(p.stack, c)
	for _, next := range p.successors(c) {
		if p.left > p.stopAt && p.inSlice(p.within, p.rotation, next) {
			if loop := p.visit(next); loop != nil {
				return loop
			}
		}
	}
	p.depths[string(key)] = finished
	p.stack = p.stack[:len(p.stack)-1]
	return nil
}

// successors lists some steps, in a random order: those in which one node moves,
// and one in which all do, as far as the daemon has them.
func (p *prober) successors(c *model.Config) (next []*model.Config) {
	together, movers := c.Clone(), 0
	for node := range p.sys.Network().Nodes() {
		moves, _, err := p.eval.Moves(c, node)
		fail(err)
		for i := 0; i < len(moves) && p.daemon.AllowsParts(); i++ {
			alone := c.Clone()
			alone.Apply(node, moves[i])
			next = append(next, alone)
		}
		if len(moves) > 0 {
			together.Apply(node, moves[p.random.IntN(len(moves))])
			movers++
		}
	}
	isListed := movers == 0 || movers == 1 && p.daemon.AllowsParts()
	if p.daemon.BarsNobody() && !isListed {
		next = append(next, together)
	}
	p.random.Shuffle(len(next), func(i, j int) { next[i], next[j] = next[j], next[i] })
	return next
}
