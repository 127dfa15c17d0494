package symbolic

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// fromAStart leads from a start to a walk that begins where the question does.
func (a *answer) fromAStart(walk []hop, loop int) *engine.Path {
	walk, givenAt := a.fromStarts.leadInto(walk)
	if loop != engine.NoLoop {
		loop += givenAt
	}
	path := a.pathOf(walk, loop)
	path.GivenAt = givenAt
	return path
}

// nearestIn returns a shortest execution of the question's into a set, through another; or nil.
func (a *answer) nearestIn(target, through set) *engine.Path {
	if a.isVacant(target) {
		return nil
	}
	a.begin("tracing")
	if a.IsConvergence() {
		return a.pathOf(a.fromStarts.wayInto(target), engine.NoLoop)
	}
	if itself := target.And(a.given); !a.isVacant(itself) {
		nearest, _ := a.fromStarts.nearest(itself)
		return a.fromAStart([]hop{{config: a.least(nearest)}}, engine.NoLoop)
	}
	r := a.own.newRings(a.given, through)
	defer r.release()
	if walk := r.wayInto(target); walk != nil {
		return a.fromAStart(walk, engine.NoLoop)
	}
	return nil
}

// End is as [engine.Answer] says.
func (a *answer) End(ctx context.Context) (path *engine.Path, err error) {
	err = a.try(ctx, func() { path = a.nearestIn(a.region.Diff(a.own.forced), a.region) })
	return path, err
}

// Relapse is as [engine.Answer] says.
func (a *answer) Relapse(ctx context.Context, from *model.Config) (path *engine.Path, err error) {
	err = a.try(ctx, func() {
		failing := a.universe.Diff(a.then)
		if from == nil {
			path = a.nearestIn(failing, a.all)
			return
		}
		r := a.own.newRings(a.point(from), a.all)
		defer r.release()
		if walk := r.wayInto(failing); walk != nil {
			path = a.pathOf(walk, engine.NoLoop)
		}
	})
	return path, err
}

// Loop is as [engine.Answer] says.
func (a *answer) Loop(ctx context.Context, fairness model.Fairness, _ bool) (path *engine.Path, err error) {
	err = a.try(ctx, func() {
		if loop := a.own.lasso(a.fairLoops(fairness), fairness); loop != nil {
			path = a.leadInto(a.pathOf(loop, 0))
		}
	})
	return path, err
}

// leadInto makes a lasso of a loop in the region.
func (a *answer) leadInto(loop *engine.Path) *engine.Path {
	lasso := a.nearestIn(a.point(loop.Steps[0].Config), a.region)
	if lasso == nil {
		fail(engine.ErrNoPath)
	}
	lasso.Loop, lasso.Trap = len(lasso.Steps)-1, loop.Trap
	lasso.Steps = append(lasso.Steps, loop.Steps[1:]...)
	return lasso
}

func (a *answer) longestWalk(longest int) []hop {
	a.begin("tracing")
	s := a.toGoal()
	lasting := []set{a.universe.Diff(a.region)} // then those with at least 1, 2, … steps to go
	for x := a.region; len(lasting) <= longest; {
		lasting = append(lasting, x)
		scope := a.m.NewScope()
		x = s.outlasting(x)
		scope.Retain(x)
	}
	first := a.beginning(lasting[longest])
	return append([]hop{{config: first}}, s.descend(first, lasting[:longest])...)
}
