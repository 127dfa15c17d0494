package hunt

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/hunt/circuit"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/unroll"
	"github.com/stabcheck/stabcheck/model"
)

// A query is a question at one depth, as a formula. An execution with fewer steps idles at
// first, so that it too ends in the last frame.
type query struct {
	*question
	*unroll.Unrolling
	// fromAnywhere says that the first frame need be no start.
	fromAnywhere bool

	// These are for a pursuit. By frame: it has begun; and the goal's predicate fails.
	begun, fails []circuit.Lit
}

// write fills in the formula.
func (h *hunter) write(q query, depth int) {
	if !q.fromAnywhere {
		q.Require(q.Frames[0].Satisfies(&h.starts))
	}
	for _, isTaken := range q.rising(depth) {
		q.AddStep(isTaken)
	}
	switch q.shape {
	case failure:
		q.Require(q.Last().Fails(&h.sys.Protocol().Legitimate))
	case badState, badStep:
		q.breakSafety()
	case deadlock:
		q.pursue()
		q.Require(q.fails[depth])
		q.Require(-q.Or(q.Last().Enabled()...))
	case overrun, longer:
		q.pursue()
		q.Require(q.fails[depth])
		q.passBound()
	case lasso:
		q.pursue()
		q.closeLoop()
	}
}

// rising returns so many literals, each of which implies the next. The last is free too.
func (q *query) rising(count int) []circuit.Lit {
	lits := make([]circuit.Lit, count)
	for i := range lits {
		lits[i] = q.New()
		if i > 0 {
			q.Require(-lits[i-1], lits[i])
		}
	}
	return lits
}

// rises returns the literal that says that the one at i is the first true one of some that are rising.
func (q *query) rises(lits []circuit.Lit, i int) circuit.Lit {
	if i == 0 {
		return lits[0]
	}
	return q.And(-lits[i-1], lits[i])
}

func (q *query) breakSafety() {
	before, after := q.Last(), q.Last()
	if q.shape == badStep {
		before = q.Frames[len(q.Frames)-2]
		q.Require(q.Steps[len(q.Steps)-1].IsTaken)
	}
	q.Require(before.Satisfies(q.where))
	if q.settledIn != nil {
		q.Require(before.Satisfies(q.settledIn.within))
		for _, c := range q.settledIn.outside {
			before.Exclude(c)
		}
	}
	if q.rule != nil {
		q.Require(-q.Obeys(q.rule, before, after))
	} else {
		q.Require(-after.Satisfies(q.holds))
	}
}

// mayRelapse reports whether a configuration can satisfy the goal's predicate and yet be short of the goal.
func (p *pursuit) mayRelapse() bool { return p.stays != nil && !p.stays.isAll }

// pursue has the pursuit begin somewhere, and reach no goal from there on.
func (q *query) pursue() {
	q.begun = slices.Repeat([]circuit.Lit{circuit.True}, len(q.Frames))
	if !q.fromAnywhere && !q.isFromStart {
		q.begun = append(q.rising(len(q.Steps)), circuit.True)
	}
	isPursued := q.OneOf(len(q.goals))
	for i, frame := range q.Frames {
		if begins := q.rises(q.begun, i); begins != circuit.False {
			q.Require(-begins, frame.Satisfies(q.given))
		}
		var reached []circuit.Lit
		for j, g := range q.goals {
			reached = append(reached, q.And(isPursued[j], frame.Satisfies(g.Predicate)))
		}
		q.fails = append(q.fails, -q.Or(reached...))
		if !q.mayRelapse() {
			q.Require(-q.begun[i], q.fails[i])
		}
	}
}

// passBound has one more step make the pursuit longer than its bound. Any step does that to a
// bound on steps, and where there is none the execution is a deadlock, so that step is left out.
func (q *query) passBound() {
	if q.measure == execution.Steps {
		if from := len(q.Steps) - q.bound; q.bound > 0 {
			q.Require(q.begun[from])
			q.Require(q.Steps[from].IsTaken)
		}
		return
	}
	q.AddStep(circuit.True)
	var counted []circuit.Lit
	if q.measure == execution.Rounds {
		counted = q.roundsBegun()
	} else {
		counted = q.movesMade()
	}
	q.Require(q.AtLeast(q.bound+1, counted))
}

func (q *query) movesMade() (moves []circuit.Lit) {
	for i, step := range q.Steps {
		if q.IsOneAtATime() {
			moves = append(moves, q.And(q.begun[i], step.IsTaken))
			continue
		}
		for _, moved := range step.NodeMoved {
			moves = append(moves, q.And(q.begun[i], moved))
		}
	}
	return moves
}

// roundsBegun returns, by step, the literal that says that a round begins with it.
func (q *query) roundsBegun() (begins []circuit.Lit) {
	awaited := slices.Repeat([]circuit.Lit{circuit.False}, len(q.Steps[0].Moved))
	for i, step := range q.Steps {
		begins = append(begins, q.And(q.begun[i], step.IsTaken, -q.Or(awaited...)))
		before, after := q.Frames[i].Enabled(), q.Frames[i+1].Enabled()
		for process, moved := range step.Moved {
			wasAwaited := q.Or(awaited[process], q.And(begins[i], before[process]))
			awaited[process] = q.And(wasAwaited, -moved, after[process])
		}
	}
	return begins
}

// closeLoop has two frames of the pursuit be the same, with a fair loop between them. If the goal's
// predicate may hold all the way round, it fails afterwards.
func (q *query) closeLoop() {
	steps := len(q.Steps)
	always, never := slices.Repeat([]circuit.Lit{circuit.True}, steps), slices.Repeat([]circuit.Lit{circuit.False}, steps)
	// These are by frame.
	opened, closed := append(always, circuit.True), append(never, circuit.True)
	entry := q.Frames[0]
	if !q.fromAnywhere || !q.given.IsEmpty() {
		opened, entry = q.rising(steps+1), q.Aside()
	}
	if q.mayRelapse() {
		closed = append(q.rising(steps), circuit.True)
	}
	var failures, inLoop []circuit.Lit
	for i, frame := range q.Frames {
		q.Require(-opened[i], q.begun[i])
		q.Equate(q.rises(opened, i), frame, entry)
		q.Equate(q.rises(closed, i), frame, entry)
		failures = append(failures, q.And(opened[i], q.fails[i]))
	}
	for i, step := range q.Steps {
		inLoop = append(inLoop, q.And(opened[i], -closed[i], step.IsTaken))
		if q.lacksToss {
			q.Require(-inLoop[i], -step.HasToss)
		}
	}
	q.Require(failures...)
	q.Require(inLoop...)
	q.beFair(inLoop)
}

// beFair is given, by step, the literal that says that it is one of the loop's.
func (q *query) beFair(inLoop []circuit.Lit) {
	if q.isUnfair() {
		return
	}
	for process := range q.Steps[0].Moved {
		var moves, enabled, disabled []circuit.Lit
		for i, step := range q.Steps {
			isEnabled := q.Frames[i].Enabled()[process]
			moves = append(moves, q.And(inLoop[i], step.Moved[process]))
			if q.fairness == model.Strong {
				enabled = append(enabled, q.And(inLoop[i], isEnabled))
			} else {
				disabled = append(disabled, q.And(inLoop[i], -isEnabled))
			}
		}
		if q.fairness == model.Strong {
			q.Require(append(moves, -q.Or(enabled...))...)
		} else {
			q.Require(append(moves, disabled...)...)
		}
	}
}
