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
	for i := range s.order.Own() {
		digits[2*i] = digitOf(2 * i)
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

func (s *Search) isLegitimate(c *model.Config) bool {
	if !s.isSettled && s.options.Omit == engine.OmitSurvey {
		s.settle(s.satisfying())
	}
	return s.has(s.legitimate, c)
}

func (s *Search) pathOf(walk []hop, loop int) *engine.Path {
	path := &engine.Path{Loop: loop}
	for _, h := range walk {
		step := engine.Step{Config: h.config, Legitimate: s.isLegitimate(h.config)}
		for _, m := range h.moves {
			step.Movers = append(step.Movers, engine.MoverOf(m.node, m.Move))
		}
		path.Steps = append(path.Steps, step)
	}
	return path
}

// movesWork is what asking for one node's moves costs. A walk may do nothing else
// that would notice the end of its context.
const movesWork = 200

// A demand is what a step must do.
type demand struct {
	into  set
	mover int // a process that moves in it, or anyone
	// fewest is the least number of nodes that move.
	fewest int
	// awaited, if into has flags, says by process which are set before the step. A move clears its own.
	awaited []bool
}

// step returns a step into a set, in which the process moves. There must be one.
func (s steps) step(from *model.Config, into set, mover int) hop {
	found, ok := s.meet(from, demand{into: into, mover: mover})
	if !ok {
		fail(engine.ErrNoPath)
	}
	return found
}

// meet looks for a step. The moves are those of the plain semantics, and few: one if that will do.
func (s steps) meet(from *model.Config, want demand) (found hop, ok bool) {
	moves := s.plainMoves(from)
	if s.daemon.AllowsParts() && want.fewest <= 1 {
		found, ok = s.singleStep(from, moves, want)
	}
	if ok || s.daemon.MovesOne() {
		return found, ok
	}
	s.m.Do(func() {
		d := &daemonSearch{steps: s, demand: want, from: from, moves: moves, failed: map[attempt]bool{}}
		d.config = from.Clone()
		ok = d.extend(attempt{into: want.into.Node(), lacking: want.fewest})
		found = d.hop
	})
	slices.SortFunc(found.moves, func(a, b nodeMove) int { return a.node - b.node })
	return found, ok
}

// digitsAfter gives the digits of a configuration and of the flags, once a process, or anyone, has moved.
func (s *Search) digitsAfter(c *model.Config, awaited []bool, moved int) func(level int) int {
	digits := s.order.Digits(c)
	if awaited == nil {
		return digits
	}
	return func(level int) int {
		if p := slices.Index(s.flags, level/2); p >= 0 && p != moved && awaited[p] {
			return 1
		}
		return digits(level)
	}
}

// singleStep is meet for one move alone. Like a daemonSearch, it lets the first nodes rest if it can.
func (s steps) singleStep(from *model.Config, moves [][]model.Move, want demand) (_ hop, ok bool) {
	next := from.Clone()
	for _, node := range slices.Backward(s.order.Nodes) {
		for _, plain := range moves[node] {
			m := nodeMove{node, plain}
			next.Apply(node, plain)
			moved := s.processOf(m)
			if (want.mover == anyone || moved == want.mover) && want.into.Has(s.digitsAfter(next, want.awaited, moved)) {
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
	hop // as far as it has been chosen
	demand
	from   *model.Config
	moves  [][]model.Move // by node
	failed map[attempt]bool
}

type attempt struct {
	schedule.Choice
	done    int          // of the nodes
	into    diagram.Node // given their values
	lacking int          // how many more must move
}

func (d *daemonSearch) extend(a attempt) bool {
	switch {
	case a.done == len(d.actors):
		return a.into == diagram.True && a.Movers > 0 && a.lacking == 0
	case a.into == diagram.False || d.failed[a]:
		return false
	}
	node := d.order.Nodes[a.done]
	isMover := d.mover != anyone && d.processes[d.mover].Node == node
	if !isMover && d.daemon.MayRest(d.has(d.actors[node].sure, d.from)) && d.extendBy(a, nodeMove{node: node}, anyone) {
		return true
	}
	joined := a
	joined.Choice, joined.lacking = d.daemon.Join(a.Choice, d.neighbors[node]), max(a.lacking-1, 0)
	for i := 0; i < len(d.moves[node]) && a.Allows(node); i++ {
		m := nodeMove{node, d.moves[node][i]}
		if (!isMover || d.processOf(m) == d.mover) && d.extendBy(joined, m, d.processOf(m)) {
			d.hop.moves = append(d.hop.moves, m)
			return true
		}
	}
	const failureWork = 16
	d.m.Spend(len(d.moves[node]) + failureWork)
	d.failed[a] = true
	return false
}

// extendBy goes on after the move of a process or, with anyone, after a node's rest. It takes that back if it leads nowhere.
func (d *daemonSearch) extendBy(a attempt, m nodeMove, process int) bool {
	d.config.Apply(m.node, m.Move)
	digits := d.digitsAfter(d.config, d.awaited, process)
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
