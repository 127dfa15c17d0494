package execution

import (
	"context"
	"math/rand/v2"
	"slices"
)

// A Tactic is a way to use the freedom that a daemon leaves.
type Tactic struct {
	order order
	// share is the probability with which a node joins the first mover, if it may rest.
	share float64
	// tries is how many steps are drawn. The one that leaves most enabled is taken.
	tries int
}

// An order says which of the enabled processes is offered a step first.
type order int

const (
	byLot order = iota
	// byRank keeps one random order for the whole run, and so starves the last.
	byRank
	// byWait puts first the process that has not moved for longest, and so is fair.
	byWait
	// byHaste puts first the one that has moved last.
	byHaste
)

// Fair is the tactic under which every round ends soon.
var Fair = Tactic{byWait, 1, 1}

// Tactics lists those that are worth a try.
var Tactics = []Tactic{
	Fair,
	{byLot, 0, 1},
	{byLot, 0.5, 1},
	{byRank, 0, 1},
	{byWait, 0, 1},
	{byLot, 0, 4},
	{byHaste, 0, 1},
	{byLot, 0.9, 4},
}

// mostRepeats ends a run that keeps coming back to where it has been.
const mostRepeats = 16

// A run is the state of a tactic.
type run struct {
	*Stepper
	Tactic
	random *rand.Rand
	rank   []int // by process; the least is offered a step first
}

// Continue adds up to so many steps to an execution. It stops where nothing is enabled, once it
// goes round in circles, and when the context ends. Endless says that it stopped for none of the first two.
func (st *Stepper) Continue(ctx context.Context, e Execution, t Tactic, random *rand.Rand, steps int) (_ Execution, endless bool, _ error) {
	r := run{st, t, random, random.Perm(len(st.table))}
	var visits Visits
	repeats := 0
	e = slices.Clip(e)
	for step := 1; step <= steps && ctx.Err() == nil; step++ {
		if len(visits.Add(e.Last())) > 0 {
			repeats++
		}
		if e.Last().IsTerminal() || repeats > mostRepeats {
			return e, false, nil
		}
		next, err := r.next(e.Last())
		if err != nil {
			return nil, false, err
		}
		r.rerank(next.Picks, step)
		e = append(e, next)
	}
	return e, !e.Last().IsTerminal(), nil
}

func (r *run) next(from *State) (best *State, err error) {
	for range r.tries {
		s, err := r.Step(from, r.draw(from))
		if err != nil {
			return nil, err
		}
		if best == nil || len(s.Enabled) > len(best.Enabled) {
			best = s
		}
	}
	return best, nil
}

func (r *run) rerank(picks []Pick, step int) {
	for _, p := range picks {
		switch r.order {
		case byWait:
			r.rank[p.Process] = len(r.rank) + step
		case byHaste:
			r.rank[p.Process] = -step
		}
	}
}

// draw returns a step of the daemon.
func (r *run) draw(s *State) (picks []Pick) {
	offered, g := slices.Clone(s.Enabled), r.sys.Network()
	if r.order == byLot {
		r.random.Shuffle(len(offered), func(i, j int) { offered[i], offered[j] = offered[j], offered[i] })
	} else {
		slices.SortStableFunc(offered, func(a, b int) int { return r.rank[a] - r.rank[b] })
	}
	isMover, isBesideOne := make([]bool, g.Nodes()), make([]bool, g.Nodes())
	for _, process := range offered {
		node := r.table[process].Node
		if isMover[node] || !r.daemon.MayJoin(len(picks), isBesideOne[node]) {
			continue
		}
		if len(picks) > 0 && r.daemon.MayRest(true) && r.random.Float64() >= r.share {
			continue
		}
		picks = append(picks, r.anyMove(s, node, process))
		isMover[node] = true
		for port := range g.Degree(node) {
			isBesideOne[g.Neighbor(node, port)] = true
		}
	}
	return picks
}

// anyMove takes each choice and outcome of a process to be as likely as any other, since a rare one may do most harm.
func (r *run) anyMove(s *State, node, process int) (chosen Pick) {
	seen := 0
	for position := range s.Moves[node] {
		if pick := r.pick(s, node, position); pick.Process == process {
			seen++
			if r.random.IntN(seen) == 0 {
				chosen = pick
			}
		}
	}
	return chosen
}
