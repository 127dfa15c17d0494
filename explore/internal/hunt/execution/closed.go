package execution

import (
	"context"
	"errors"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// ErrUndecided says that a state has too many executions to follow them all.
var ErrUndecided = errors.New("a configuration has too many executions to tell whether the predicate stays true")

// StaysIn reports whether a state is in the largest closed set within p, by
// following all its executions. It gives up after so many steps.
func (st *Stepper) StaysIn(ctx context.Context, what string, from *State, p *model.Predicate, mostSteps int) (stays bool, err error) {
	stays, err = st.Satisfies(what, from, p)
	var seen Visits
	seen.Add(from)
	for next := 0; stays && err == nil && next < len(seen.states); next++ {
		before := seen.states[next]
		st.eachStep(before, before.enabledNodes(), nil, func(picks []Pick) bool {
			var after *State
			mostSteps--
			after, err = st.Step(before, picks)
			switch {
			case err != nil:
			case mostSteps < 0:
				err = ErrUndecided
			case ctx.Err() != nil:
				err = ctx.Err()
			case !seen.Has(after):
				seen.Add(after)
				stays, err = st.Satisfies(what, after, p)
			}
			return stays && err == nil
		})
	}
	return stays && err == nil, err
}

// eachStep visits every step that adds moves of some nodes to those picked so far,
// the smaller first. It reports whether every visit has asked for more.
func (st *Stepper) eachStep(s *State, nodes []int, picks []Pick, visit func([]Pick) bool) bool {
	if len(nodes) == 0 {
		return len(picks) == 0 || visit(picks)
	}
	node, others := nodes[0], nodes[1:]
	if st.daemon.MayRest(true) && !st.eachStep(s, others, picks, visit) {
		return false
	}
	isBeside := func(p Pick) bool { return st.areNeighbors(node, p.Node) }
	if !st.daemon.MayJoin(len(picks), slices.ContainsFunc(picks, isBeside)) {
		return true
	}
	for position := range s.Moves[node] {
		if !st.eachStep(s, others, append(picks, st.pick(s, node, position)), visit) {
			return false
		}
	}
	return true
}

func (st *Stepper) areNeighbors(node, other int) bool {
	g := st.sys.Network()
	for port := range g.Degree(node) {
		if g.Neighbor(node, port) == other {
			return true
		}
	}
	return false
}
