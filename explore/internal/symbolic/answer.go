package symbolic

import (
	"context"
	"fmt"
	"math/big"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// An answer is an [engine.Answer].
type answer struct {
	*Search
	engine.Question

	isPlaced bool
	region   set // what the executions pass through, short of the goal
	// These two are set unless the question is about convergence.
	given, then set

	knowsLoops bool
	// Core has every cycle of the region. Looping is empty if there is none, and
	// otherwise each of its members has a step to another.
	core, looping set
	longest       *int // the worst steps, if they are bounded and have been measured
}

// Ask is as [engine.Engine] says.
func (s *Search) Ask(q engine.Question) engine.Answer {
	if q.IsConvergence() && s.convergence != nil {
		return s.convergence
	}
	return &answer{Search: s, Question: q}
}

// Close is as [engine.Answer] says. What convergence has found serves other questions too.
func (a *answer) Close() {
	if a != a.convergence {
		a.region.Release()
		a.given.Release()
		a.then.Release()
		a.core.Release()
		a.looping.Release()
	}
}

// name returns the name of a fixpoint, which is its key in a checkpoint.
func (a *answer) name(purpose string) string {
	switch {
	case a.IsConvergence():
		return purpose
	case a.Part > 0:
		return fmt.Sprintf("checking %s (goal %d)", a.Name, a.Part)
	}
	return "checking " + a.Name
}

// stage returns the name of one of several fixpoints of a question.
func (a *answer) stage(purpose string) string {
	if a.IsConvergence() {
		return purpose
	}
	return a.name("") + ", " + purpose
}

func (a *answer) try(ctx context.Context, f func()) error {
	return a.Search.try(ctx, func() {
		a.place()
		f()
	})
}

// place finds the region.
func (a *answer) place() {
	if a.isPlaced {
		return
	}
	if a.IsConvergence() {
		a.region, a.isPlaced = a.universe.Diff(a.legitimate).Lasting(), true
		return
	}
	a.begin(a.name(""))
	given := a.universe
	if a.Given != nil {
		given = a.predicate(a.Name, a.universe, *a.Given)
	}
	then := a.predicate(a.Name, a.universe, *a.Then)
	goal := then
	if a.Stays {
		goal = a.own.closedWithin(a.stage("finding the closed set"), then, a.universe)
	}
	region := a.universe.Diff(goal)
	if !region.Diff(given).IsEmpty() {
		region = region.And(a.toGoal().reach(a.stage("exploring"), given.And(region), region))
	}
	a.given, a.then, a.region, a.isPlaced = given.Lasting(), then.Lasting(), region.Lasting(), true
}

// toGoal returns steps that have the same cycles and longest paths in the region, and reach as much of it.
func (a *answer) toGoal() steps {
	if a.IsConvergence() && a.isClosed || a.Stays {
		return a.own.singly()
	}
	return a.own
}

// Count is as [engine.Answer] says.
func (a *answer) Count(ctx context.Context) (n *big.Int, err error) {
	err = a.try(ctx, func() { n = a.count(a.given) })
	return n, err
}

// Worst is as [engine.Answer] says.
func (a *answer) Worst(ctx context.Context, measure engine.Measure, withPath bool) (worst int, path *engine.Path, err error) {
	// Where every process must move, each step is a round.
	isLockstep := !a.own.daemon.MayRest(true) && len(a.table) == len(a.who)
	find := a.worstSteps
	switch {
	case measure == engine.Moves && !a.own.daemon.MovesOne():
		find = a.worstMoves
	case measure == engine.Rounds && len(a.flags) == 0:
		return 0, nil, fmt.Errorf("%w: the symbolic store must be told in advance that rounds are wanted", engine.ErrLimit)
	case measure == engine.Rounds && !isLockstep:
		find = a.worstRounds
	}
	err = a.try(ctx, func() {
		var walk []hop
		worst, walk = find(withPath)
		if walk != nil {
			path = a.fromAStart(walk, engine.NoLoop)
		}
	})
	return worst, path, err
}

// worstSteps returns the most, and if asked and they are bounded a walk that takes so many.
func (a *answer) worstSteps(withWalk bool) (int, []hop) {
	a.measure()
	switch {
	case !a.looping.IsEmpty():
		return engine.Unbounded, nil
	case withWalk:
		return *a.longest, a.longestWalk(*a.longest)
	}
	return *a.longest, nil
}

// beginning returns a configuration of a set at which the question's executions begin.
// The region is what those reach, so each worst case is attained from one of them.
func (a *answer) beginning(x set) *model.Config {
	beginnings := a.fromStarts.each[0]
	if !a.IsConvergence() {
		beginnings = a.given
	}
	if some := x.And(beginnings); !a.isVacant(some) {
		return a.least(some)
	}
	return a.least(x)
}
