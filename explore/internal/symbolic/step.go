package symbolic

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// A hop is a configuration, and the moves that led to it.
type hop struct {
	config *model.Config
	moves  []nodeMove
}

type nodeMove struct {
	node int
	model.Move
}

func (s *Search) processOf(m nodeMove) int { return s.sys.ProcessOf(m.node, m.Move) }

func (s *Search) has(x set, c *model.Config) bool { return x.Has(s.order.Digits(c)) }

// point returns the set of one configuration.
func (s *Search) point(c *model.Config) set {
	digits, digitOf := slices.Repeat([]int{-1}, s.m.Levels()), s.order.Digits(c)
	for level := 0; level < len(digits); level += 2 {
		digits[level] = digitOf(level)
	}
	return s.m.Make(func() diagram.Node { return s.m.Point(digits) })
}

// PathTo is as [engine.Engine] says. The rings are known by now, so that takes little,
// and is done even if the search's work is used up.
func (s *Search) PathTo(ctx context.Context, w *engine.Witness) (path *engine.Path, err error) {
	if w.Depth == engine.UnknownDepth {
		return nil, fmt.Errorf("%w: the search ended before it had found the way", engine.ErrLimit)
	}
	err = s.tryWithin(ctx, math.MaxUint64, func() {
		walk := s.fromStarts.wayTo(s.configOf(w.State), w.Depth)
		if w.Next != nil {
			walk = append(walk, s.own.step(walk[w.Depth].config, s.point(s.configOf(w.Next)), anyone))
		}
		path = s.pathOf(walk, engine.NoLoop)
	})
	return path, err
}

func (s *Search) pathOf(walk []hop, loop int) *engine.Path {
	if !s.isSettled && s.options.Omit == engine.OmitSurvey {
		s.settle(s.satisfying())
	}
	path := &engine.Path{Loop: loop}
	for _, h := range walk {
		step := engine.Step{Config: h.config, Legitimate: s.has(s.legitimate, h.config)}
		for _, m := range h.moves {
			step.Movers = append(step.Movers, engine.Mover{Node: m.node, Actions: m.Actions, Read: m.Read, Meets: m.Meets})
		}
		path.Steps = append(path.Steps, step)
	}
	return path
}

// movesWork is what asking for one node's moves costs. A walk may do nothing else
// that would notice the end of its context.
const movesWork = 200

// step returns a step into a set, in which the process moves. There must be one.
// The moves are those of the plain semantics, and few: one if that will do.
func (s steps) step(from *model.Config, into set, mover int) hop {
	moves := s.plainMoves(from)
	if s.daemon.AllowsParts() {
		if single, ok := s.singleStep(from, moves, into, mover); ok {
			return single
		}
	}
	var found *hop
	s.m.Do(func() {
		d := &daemonSearch{steps: s, mover: mover, from: from, moves: moves, failed: map[attempt]bool{}}
		d.config = from.Clone()
		if !s.daemon.MovesOne() && d.extend(attempt{into: into.Node()}) {
			found = &d.hop
		}
	})
	if found == nil {
		fail(engine.ErrNoPath)
	}
	slices.SortFunc(found.moves, func(a, b nodeMove) int { return a.node - b.node })
	return *found
}

// singleStep is step for one move alone. Like a daemonSearch, it lets the first nodes rest if it can.
func (s steps) singleStep(from *model.Config, moves [][]model.Move, into set, mover int) (_ hop, ok bool) {
	next := from.Clone()
	for _, node := range slices.Backward(s.order.Nodes) {
		for _, plain := range moves[node] {
			m := nodeMove{node, plain}
			next.Apply(node, plain)
			if (mover == anyone || s.processOf(m) == mover) && s.has(into, next) {
				return hop{next, []nodeMove{m}}, true
			}
			next.CopyFrom(from)
		}
	}
	return hop{}, false
}

// plainMoves returns each node's moves.
func (s steps) plainMoves(c *model.Config) [][]model.Move {
	all := make([][]model.Move, s.sys.Network().Nodes())
	for node := range all {
		s.m.Spend(movesWork)
		moves, _, err := s.eval.Moves(c, node)
		fail(err)
		for _, m := range moves {
			all[node] = append(all[node], m.Clone())
		}
	}
	return all
}

// A daemonSearch tries the daemon's choices node by node. It drops one as soon as
// no member of the set agrees with it.
type daemonSearch struct {
	steps
	hop    // as far as it has been chosen
	mover  int
	from   *model.Config
	moves  [][]model.Move // by node
	failed map[attempt]bool
}

type attempt struct {
	schedule.Choice
	done int          // of the nodes
	into diagram.Node // given their values
}

func (d *daemonSearch) extend(a attempt) bool {
	switch {
	case a.done == len(d.actors):
		return a.into == diagram.True && a.Movers > 0
	case a.into == diagram.False || d.failed[a]:
		return false
	}
	node := d.order.Nodes[a.done]
	isMover := d.mover != anyone && d.processes[d.mover].Node == node
	if !isMover && d.daemon.MayRest(len(d.moves[node]) > 0) && d.extendBy(a, nodeMove{node: node}) {
		return true
	}
	joined := a
	joined.Choice = d.daemon.Join(a.Choice, d.neighbors[node])
	for i := 0; i < len(d.moves[node]) && a.Allows(node); i++ {
		m := nodeMove{node, d.moves[node][i]}
		if (!isMover || d.processOf(m) == d.mover) && d.extendBy(joined, m) {
			d.hop.moves = append(d.hop.moves, m)
			return true
		}
	}
	const failureWork = 16
	d.m.Spend(len(d.moves[node]) + failureWork)
	d.failed[a] = true
	return false
}

// extendBy goes on after a node's move, which may write nothing, and takes that back if it leads nowhere.
func (d *daemonSearch) extendBy(a attempt, m nodeMove) bool {
	d.config.Apply(m.node, m.Move)
	digits := d.order.Digits(d.config)
	for _, i := range d.actors[m.node].variables {
		a.into = d.m.Restrict(a.into, 2*i, digits(2*i))
	}
	a.done++
	if d.extend(a) {
		return true
	}
	for _, w := range m.Writes {
		d.config.Set(m.node, w.Var, d.from.Get(m.node, w.Var))
	}
	return false
}
