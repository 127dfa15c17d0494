package survey

import (
	"context"
	"slices"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/model"
)

// A Worker is one goroutine's share of a survey.
type Worker struct {
	*moves.Table
	Tally
	FromStart bool // some claim is about illegitimate configurations too

	pool       *Pool
	proto      *model.Protocol
	invariants []*moves.Predicate
	rules      []*moves.StepRule

	ctx      context.Context
	nextLook uint64    // the effort at which Overdue next asks the context
	ended    time.Time // when it first saw that that had ended
	_        [64]byte  // keeps workers' counters on separate cache lines
}

func (s *Pool) newWorker() *Worker {
	p := s.Sys.Protocol()
	v := &Worker{Table: moves.NewTable(s.Shape, s.ranked, s.cacheSize), Tally: NewTally(p), pool: s, proto: p}
	v.watch(s.ctx)
	for _, claim := range p.Invariants {
		v.invariants = append(v.invariants, v.Compile("invariant "+claim.Name, claim.Holds))
		v.FromStart = v.FromStart || claim.FromStart
	}
	for _, claim := range p.StepRules {
		v.rules = append(v.rules, v.CompileRule(claim))
		v.FromStart = v.FromStart || claim.FromStart
	}
	return v
}

func (v *Worker) watch(ctx context.Context) {
	v.Watch(ctx)
	v.ctx, v.ended = ctx, time.Time{}
}

// grace is how long a worker may go on after the context has ended. To leave a
// piece of work half done is to lose all since the last checkpoint could be made.
const grace = 250 * time.Millisecond

// Overdue says why the worker must drop its work, or is nil. It is cheap enough to
// call for each state, and must be: some states take very much longer than others.
func (v *Worker) Overdue() error {
	if v.Effort() < v.nextLook {
		return nil
	}
	return v.Look()
}

// Look is Overdue for a caller that has made an effort of its own.
func (v *Worker) Look() error {
	v.nextLook = v.Effort() + moves.MuchEffort
	if err := v.Err(); err != nil {
		return err
	}
	switch err := v.ctx.Err(); {
	case err == nil:
	case v.ended.IsZero():
		v.ended = time.Now()
	case time.Since(v.ended) > grace:
		return err
	}
	return nil
}

// Record counts the loaded state.
func (v *Worker) Record(state []uint64, depth int, legitimate bool) {
	v.States++
	v.Transitions += v.Choices()
	if legitimate || v.Sure == 0 || v.FromStart {
		v.Inspect(state, depth, legitimate)
	}
}

// Inspect does the part of a visit that few states need.
func (v *Worker) Inspect(state []uint64, depth int, legitimate bool) {
	here := engine.Witness{Depth: depth, State: state}
	switch {
	case legitimate:
		v.Legitimate++
		v.Restless += uint64(min(len(v.Active), 1))
	case v.Sure == 0 && v.pool.kept != nil:
		masked := slices.Clone(state)
		for i := range masked {
			masked[i] &= v.pool.kept[i]
		}
		v.addResting(masked)
	case v.Sure == 0:
		Keep(&v.Deadlock, &here)
	}
	if !v.pool.WithClaims {
		return
	}
	for i, claim := range v.proto.Invariants {
		if (legitimate || claim.FromStart) && !v.invariants[i].HoldsAt(state) {
			Keep(&v.Invariants[i], &here)
		}
	}
	v.inspectSteps(here, legitimate)
}

func (v *Worker) inspectSteps(here engine.Witness, legitimate bool) {
	mustStay := legitimate && !v.proto.Eventually
	isClaimed := func(rule *moves.StepRule) bool { return legitimate || rule.FromStart }
	if !mustStay && !slices.ContainsFunc(v.rules, isClaimed) {
		return
	}
	steps, words := v.Successors(here.State, moves.Detail{Movers: true}), len(here.State)
	for i, movers := range steps.Movers {
		here.Next, here.Movers = steps.States[i*words:][:words], movers
		if mustStay && !v.Legitimacy.HoldsAt(here.Next) {
			Keep(&v.Closure, &here)
		}
		for r, rule := range v.rules {
			if isClaimed(rule) && !rule.Allows(here.State, here.Next) {
				Keep(&v.StepRules[r], &here)
			}
		}
		if i%moves.MuchEffort == moves.MuchEffort-1 {
			v.nextLook = 0
		}
		if err := v.Overdue(); err != nil {
			v.Halt(err)
			return
		}
	}
}

// KeepIfLeadsTo makes a state the witness, with the movers of its first step to the
// target, if it has such a step and is the least state so far that does.
func (v *Worker) KeepIfLeadsTo(least **engine.Witness, state, target []uint64) {
	if Precedes(*least, 0, state) {
		return
	}
	v.Load(state, 0)
	if v.pool.Options.Cut && v.Legitimacy.Holds(state, len(v.Active)) {
		return
	}
	steps := v.Successors(state, moves.Detail{Movers: true})
	for i, movers := range steps.Movers {
		if slices.Equal(steps.States[i*len(state):][:len(state)], target) {
			Keep(least, &engine.Witness{State: state, Movers: movers})
			return
		}
	}
}
