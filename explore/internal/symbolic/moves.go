package symbolic

import (
	"fmt"
	"maps"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

// A configuration has at least k moves to go if some step of j movers leads to one that has
// k − j. The daemon chooses node by node, and a node that moves takes its set from the
// pass for one move fewer. So a pass costs about as much as one image does.

// A ladder is one pass. For each number of nodes that have had their turn, it has a set for
// each choice among those: the pairs from which the step, and all after it, make enough moves.
type ladder []map[schedule.Choice]set

// worstMoves is as [answer.worstSteps].
func (a *answer) worstMoves(withWalk bool) (int, []hop) {
	steps, _ := a.worstSteps(false)
	if steps == engine.Unbounded || steps == 0 {
		return a.worstSteps(withWalk)
	}
	scope := a.m.NewScope()
	lasting := []set{a.universe} // then, for a walk, those with at least 1, 2, … moves to go
	fewer := a.own.climb(a.all, nil)
	for moves := 0; ; moves++ {
		a.begin(fmt.Sprintf("%s, pass %d", a.stage("measuring moves"), moves+1))
		these := a.own.climb(a.none, fewer)
		x := a.orNone(a.region.And(these[len(these)-1][someMoved]))
		switch {
		case x.IsEmpty() && withWalk:
			return moves, a.walkOfMoves(lasting)
		case x.IsEmpty():
			return moves, nil
		case withWalk:
			lasting = append(lasting, x)
		}
		a.own.addResting(these, x)
		fewer = these
		scope.Retain(fewer.handles(lasting)...)
	}
}

func (l ladder) handles(others []set) []diagram.Handle {
	handles := handlesOf(slices.Values(others))
	for _, sets := range l {
		handles = append(handles, handlesOf(maps.Values(sets))...)
	}
	return handles
}

func (s steps) back(from set, node int, p part) set {
	if from.IsEmpty() {
		return from
	}
	return from.Image(s.relation(node, p, diagram.BackwardFromNext))
}

// climb makes the ladder for steps into a set, given that for one move fewer. With nil, no moves are needed.
func (s steps) climb(target set, fewer ladder) ladder {
	l := ladder{{schedule.Choice{}: target.Shift()}}
	scope, later := s.m.NewScope(), ^uint64(0)>>(maxNodes-len(s.actors))
	for i, node := range s.order.Nodes {
		later &^= 1 << node
		next := map[schedule.Choice]set{}
		add := func(c schedule.Choice, x set) {
			if others, ok := next[c]; ok {
				x = others.Or(x)
			}
			next[c] = x
		}
		beforeMoving := l[i]
		if fewer != nil {
			beforeMoving = fewer[i]
		}
		for _, c := range slices.SortedFunc(maps.Keys(l[i]), compareChoices) {
			add(seenBy(later, c), s.back(l[i][c], node, s.rest()))
			if c.Allows(node) {
				add(seenBy(later, s.daemon.Join(c, s.neighbors[node])), s.back(beforeMoving[c], node, anyMove))
			}
		}
		l = append(l, next)
		scope.Retain(l.handles(nil)...)
	}
	return l
}

// addResting gives a ladder that was made with no target the sets in which nobody has moved yet. Only later passes need those.
func (s steps) addResting(l ladder, target set) {
	var nobody schedule.Choice
	l[0][nobody] = target.Shift()
	for i, node := range s.order.Nodes {
		l[i+1][nobody] = s.back(l[i][nobody], node, s.rest())
	}
}

// walkOfMoves is given the configurations with at least so many moves to go.
func (a *answer) walkOfMoves(lasting []set) []hop {
	a.begin("tracing")
	left := len(lasting) - 1
	walk := []hop{{config: a.beginning(lasting[left])}}
	for left > 0 {
		var next hop
		ok := false
		for movers := 1; !ok && movers <= min(left, len(a.who)); movers++ {
			next, ok = a.own.meet(walk[len(walk)-1].config, demand{into: lasting[left-movers], mover: anyone, fewest: movers})
		}
		if !ok {
			fail(engine.ErrNoPath)
		}
		walk, left = append(walk, next), left-len(next.moves)
	}
	return walk
}
