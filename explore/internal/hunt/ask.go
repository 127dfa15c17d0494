package hunt

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"

	"github.com/stabcheck/stabcheck/explore/internal/draw"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/circuit"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/unroll"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
)

var errMisread = fault.Internal(errors.New("a solution of a formula is not what the protocol does; is the protocol pure?"))

// isTooLarge reports whether more time would not have helped.
func isTooLarge(err error) bool {
	return errors.Is(err, circuit.ErrTooLarge) || errors.Is(err, diagram.ErrLimit) || errors.Is(err, fault.ErrTooLarge) || diagram.IsFull(err)
}

// compile learns the rules, and makes sure that there is a start.
func (h *hunter) compile(ctx context.Context) (err error) {
	if h.compiler == nil {
		h.compiler, err = unroll.New(ctx, h.sys, h.daemon, h.Memory)
		if err != nil {
			return err
		}
	}
	if err := h.compiler.LearnRules(ctx); err != nil {
		return err
	}
	if !h.hasStart {
		_, found, err := h.solve(ctx, func(u *unroll.Unrolling) { u.Require(u.Last().Satisfies(&h.starts)) })
		if err != nil {
			return err
		}
		if found == nil {
			return draw.ErrNone
		}
	}
	h.hasStart, h.isCompiled = true, true
	return nil
}

// solve builds a formula, and returns an assignment that satisfies it, or nil.
func (h *hunter) solve(ctx context.Context, fill func(*unroll.Unrolling)) (*unroll.Unrolling, circuit.Assignment, error) {
	u, err := h.compiler.Build(ctx, fill)
	if err != nil || u.IsRefuted() {
		return nil, nil, err
	}
	// Two claims often come to the same question.
	digest := sha256.Sum256(u.DIMACS())
	if h.isRefuted[digest] {
		return nil, nil, nil
	}
	found, err := h.solver.Solve(ctx, u.Formula)
	h.isRefuted[digest] = found == nil && err == nil
	return u, found, err
}

// deepen asks an open question once more, farther than before.
func (h *hunter) deepen(ctx context.Context, q *question) (*witness, error) {
	if err := h.askWhetherClosed(ctx, q); err != nil {
		return nil, err
	}
	if q.shape == longer {
		return h.lengthen(ctx, q)
	}
	if err := h.relax(ctx, q); err != nil || q.isSettled {
		return nil, err
	}
	depth := q.cleared + q.stride
	if enough := q.enough(h.startsAnywhere); enough != unknown {
		depth = max(min(depth, enough), q.cleared+1)
	}
	if h.Depth > 0 {
		depth = min(depth, h.Depth)
	}
	if depth <= q.cleared {
		return nil, nil
	}
	if depth > h.mostSteps { // as under a bound that is exponential
		return nil, circuit.ErrTooLarge
	}
	h.Progress(engine.Progress{Phase: "asking the solver about " + q.subject(), Depth: depth})
	w, err := h.ask(ctx, q, depth)
	if w == nil && err == nil && q.givenUp == "" {
		q.cleared, q.stride = depth, max(depth/2, 1)
	}
	return w, err
}

// askWhetherClosed finds out, once, whether a question's closed set is all of its predicate. It most often is.
func (h *hunter) askWhetherClosed(ctx context.Context, q *question) error {
	set := q.settledIn
	if q.pursuit != nil {
		set = q.stays
	}
	if set == nil || set.wasAsked {
		return nil
	}
	leaving := &question{shape: badStep, where: set.within, holds: set.within}
	exists, err := h.existsAnywhere(ctx, leaving, 1)
	if err == nil {
		set.wasAsked, set.isAll = true, !exists
	}
	return err
}

// existsAnywhere asks a question of the executions from every configuration, covered or not.
func (h *hunter) existsAnywhere(ctx context.Context, q *question, depth int) (bool, error) {
	_, found, err := h.solve(ctx, func(u *unroll.Unrolling) { h.write(query{question: q, Unrolling: u, fromAnywhere: true}, depth) })
	return found != nil, err
}

// relax settles a question if there is no such execution even with the starts, and for a deadlock the condition, left aside.
func (h *hunter) relax(ctx context.Context, q *question) error {
	relaxed := *q
	if q.shape == deadlock {
		relaxed.pursuit = new(*q.pursuit)
		relaxed.given = h.everything
	}
	depth := relaxed.enough(true)
	if q.wasRelaxed || depth == unknown || q.enough(h.startsAnywhere) != unknown || !h.isWithinDepth(depth) || depth > h.mostSteps {
		return nil
	}
	exists, err := h.existsAnywhere(ctx, &relaxed, depth)
	if err == nil {
		q.wasRelaxed, q.isSettled = true, !exists
	}
	return err
}

// enough returns a depth at which the question has an answer if it has any, or unknown.
func (q *question) enough(fromAnywhere bool) int {
	switch {
	case q.pursuit == nil && !fromAnywhere:
		return unknown
	case q.shape == badStep:
		return 1
	case q.pursuit == nil:
		return 0
	}
	beginsAtOnce, beginsAnywhere := fromAnywhere || q.isFromStart, fromAnywhere && q.given.IsEmpty()
	countsSteps := (q.shape == overrun || q.shape == longer) && q.measure == execution.Steps
	switch {
	case q.shape == deadlock && beginsAnywhere:
		return 0
	case countsSteps && (beginsAnywhere || beginsAtOnce && !q.mayRelapse()):
		return q.bound
	case q.horizon != unknown && beginsAtOnce:
		return max(q.horizon-1, 0)
	}
	return unknown
}

// ask returns a witness of at most some depth, or nil if there is none or the question is given up.
func (h *hunter) ask(ctx context.Context, q *question, depth int) (*witness, error) {
	for {
		e, err := h.execute(ctx, q, depth)
		if e == nil {
			return nil, err
		}
		if q.shape == failure {
			_, err := h.stepper.Satisfies("legitimacy", e.Last(), &h.sys.Protocol().Legitimate)
			return nil, cmp.Or(err, errMisread)
		}
		w, err := h.examineSolution(ctx, q, e)
		switch {
		case w != nil || err != nil || q.givenUp != "":
			return w, err
		case q.settledIn == nil:
			return nil, errMisread
		}
		// The formula knows the predicate, and not the closed set. It learns of one more configuration between the two.
		q.settledIn.outside = append(q.settledIn.outside, e[q.claimedAt(e)].Config)
	}
}

// claimedAt returns the position of the bad state that ends an execution, or of the one before its bad step.
func (q *question) claimedAt(e execution.Execution) int {
	if q.shape == badStep {
		return len(e) - 2
	}
	return len(e) - 1
}

// examineSolution judges the solver's execution. One that is to pass a bound on steps lacks its last step, if it has one.
func (h *hunter) examineSolution(ctx context.Context, q *question, e execution.Execution) (*witness, error) {
	if q.shape != overrun || q.measure != execution.Steps {
		return h.examine(ctx, e, []*question{q})
	}
	e, _, err := h.stepper.Continue(context.WithoutCancel(ctx), e, execution.Fair, h.random, 1)
	if err != nil {
		return nil, err
	}
	return h.examine(ctx, e, []*question{q, q.as(deadlock)})
}

// as returns a question about the same claim.
func (q *question) as(other shape) *question {
	twin := *q
	twin.shape = other
	return &twin
}

// execute asks the solver for an execution, and makes its steps in the plain semantics. It returns nil if there is none.
func (h *hunter) execute(ctx context.Context, q *question, depth int) (execution.Execution, error) {
	u, found, err := h.solve(ctx, func(u *unroll.Unrolling) {
		h.write(query{question: q, Unrolling: u, fromAnywhere: h.startsAnywhere}, depth)
	})
	if found == nil {
		return nil, err
	}
	first, err := h.stepper.Begin(u.Frames[0].Config(found))
	if err != nil {
		return nil, err
	}
	e := execution.Execution{first}
	for i, step := range u.Steps {
		if !found.Has(step.IsTaken) {
			continue
		}
		var picks []execution.Pick
		target := u.Frames[i+1].Config(found)
		for process, moved := range step.Moved {
			if !found.Has(moved) {
				continue
			}
			pick, ok := h.stepper.Leading(e.Last(), process, target)
			if !ok {
				return nil, errMisread
			}
			picks = append(picks, pick)
		}
		next, err := h.stepper.Step(e.Last(), picks)
		if err != nil {
			return nil, err
		}
		e = append(e, next)
	}
	return e, nil
}

// lengthen asks for an execution with more steps than any so far. If there is none, that is the pursuit's horizon.
func (h *hunter) lengthen(ctx context.Context, q *question) (*witness, error) {
	q.bound = q.longest[execution.Steps]
	if q.hasLoop || !h.isWithinDepth(q.bound) || !h.startsAnywhere && !q.isFromStart {
		q.givenUp = "there is no longest execution to find"
		return nil, nil
	}
	h.Progress(engine.Progress{Phase: "looking for a longer execution", Depth: q.bound + 1})
	e, err := h.execute(ctx, q, q.bound)
	switch {
	case err != nil:
		return nil, err
	case e != nil:
		w, _, err := h.run(ctx, e, execution.Fair, h.runLength())
		return w, err
	case q.enough(h.startsAnywhere) == q.bound:
		q.horizon = q.bound
	default:
		q.givenUp = "a later relapse cannot be ruled out"
	}
	return nil, nil
}

// infer settles the questions whose answers follow from what is known.
func (h *hunter) infer() {
	for _, q := range h.questions {
		if enough := q.enough(h.startsAnywhere); enough != unknown && q.cleared >= enough {
			q.isSettled = true
		}
		if q.isSettled && q.shape == overrun && q.measure == execution.Steps && q.horizon == unknown {
			q.horizon = q.bound
		}
	}
	for _, q := range h.questions {
		if q.pursuit == nil || q.horizon == unknown {
			continue
		}
		switch {
		case q.horizon == 0 || q.shape == lasso:
			q.isSettled = true
		case q.shape == longer:
			q.isSettled = q.horizon <= q.longest[execution.Steps]
		case q.shape == overrun && q.measure != execution.Moves && q.horizon <= q.bound:
			q.isSettled = true
		}
	}
}
