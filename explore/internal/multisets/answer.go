package multisets

import (
	"cmp"
	"context"
	"fmt"
	"math/big"

	"github.com/stabcheck/stabcheck/explore/internal/chance"
	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// An answer is an [engine.Answer], and [engine.Tossing].
type answer struct {
	*Search
	engine.Question

	then    predicate
	goal    marks
	region  *flood // from the multisets that the question is about, as far as the goal
	longest *int   // the worst steps, once they are known
	coins   *tossing
	split   *chance.Region
}

// Ask is as [engine.Engine] says.
func (s *Search) Ask(q engine.Question) engine.Answer { return &answer{Search: s, Question: q} }

// Close is as [engine.Answer] says.
func (a *answer) Close() {
	if a.split != nil {
		a.split.Free()
	}
	if !a.IsConvergence() {
		mem.Free(a.budget, a.goal)
	}
	a.region.free()
	*a = answer{Search: a.Search, Question: a.Question}
}

// open starts a phase, with the goal and the region found.
func (a *answer) open(ctx context.Context, purpose string) error {
	if !a.IsConvergence() {
		purpose = "checking " + a.Name
	}
	a.begin(ctx, purpose)
	if a.broken != nil || a.region != nil {
		return a.broken
	}
	err := a.findRegion()
	if err != nil {
		a.Close()
	}
	return err
}

func (a *answer) findRegion() error {
	begins, err := a.findGoal()
	if err != nil {
		return err
	}
	a.region, err = a.newFlood()
	if err != nil {
		return err
	}
	for _, id := range a.covered.order {
		isSource, err := begins(id)
		if err := cmp.Or(err, a.tick()); err != nil {
			return err
		}
		if isSource {
			a.region.reach(id, id)
		}
	}
	return a.region.spread(sure(a.goal.lacks))
}

// findGoal also returns the test for where the question's executions begin.
func (a *answer) findGoal() (begins test, err error) {
	if a.IsConvergence() {
		a.goal, a.then = a.legitimate, a.legitimacy
		return sure(a.covered.isSource), nil
	}
	given, err := a.predicate(a.ctx, a.Name, *cmp.Or(a.Given, new(model.Predicate)))
	if err != nil {
		return nil, err
	}
	a.then, err = a.predicate(a.ctx, a.Name, *a.Then)
	if err != nil {
		return nil, err
	}
	a.goal, err = a.mark(a.then, a.Stays)
	c := &cursor{Search: a.Search}
	return func(id uint32) (bool, error) { return c.holds(given, id) }, err
}

func (a *answer) graph() *graph { return a.graphWithin(a.goal.lacks, a.region) }

// leadTo returns an execution from a start, through a multiset that is given, to one of the region.
func (a *answer) leadTo(id uint32) *execution {
	way := a.region.wayTo(id)
	stem := a.covered.wayTo(way[0])
	e := a.executionFrom(stem[0])
	e.follow(stem)
	e.path.GivenAt = len(stem) - 1
	e.follow(way)
	return e
}

// leadToNearest returns nil if no multiset of the region is a target.
func (a *answer) leadToNearest(isTarget test) (*engine.Path, error) {
	id, err := a.region.nearest(isTarget)
	if id == cycles.None || err != nil {
		return nil, err
	}
	return a.leadTo(id).result()
}

// Count is as [engine.Answer] says.
func (a *answer) Count(ctx context.Context) (*big.Int, error) {
	if err := a.open(ctx, ""); err != nil {
		return nil, err
	}
	count, scale := new(big.Int), newScale(a.agents)
	var runs []run
	for i := 0; i < len(a.region.order) && a.region.isSource(a.region.order[i]); i++ {
		runs = a.unrank(a.region.order[i], runs)
		count.Add(count, scale.weigh(runs))
	}
	return count, nil
}

// End is as [engine.Answer] says.
func (a *answer) End(ctx context.Context) (*engine.Path, error) {
	if err := a.open(ctx, "looking for a deadlock"); err != nil {
		return nil, err
	}
	c := &cursor{Search: a.Search}
	return a.leadToNearest(func(id uint32) (bool, error) {
		err := c.load(id)
		return len(c.moves) == 0 && a.goal.lacks(id), err
	})
}

// Relapse is as [engine.Answer] says.
func (a *answer) Relapse(ctx context.Context, from *model.Config) (*engine.Path, error) {
	if err := a.open(ctx, ""); err != nil {
		return nil, err
	}
	c := &cursor{Search: a.Search}
	fails := func(id uint32) (bool, error) {
		holds, err := c.holds(a.then, id)
		return !holds, err
	}
	f, err := a.newFlood()
	defer f.free()
	if err != nil {
		return nil, err
	}
	sources := a.region.order
	if from != nil {
		sources = []uint32{a.idOf(a.lineupOf(from))}
	}
	for _, id := range sources {
		if from != nil || a.region.isSource(id) {
			f.reach(id, id)
		}
	}
	if err := f.spread(sure(func(id uint32) bool { return !a.Stays || a.goal.lacks(id) })); err != nil {
		return nil, err
	}
	target, err := f.nearest(fails)
	if target == cycles.None || err != nil {
		return nil, err
	}
	way := f.wayTo(target)
	var e *execution
	if from == nil {
		e = a.leadTo(way[0])
	} else {
		e = a.executionAt(a.lineupOf(from))
	}
	e.follow(way)
	return e.result()
}

// Loop is as [engine.Answer] says.
func (a *answer) Loop(ctx context.Context, fairness model.Fairness, _ bool) (*engine.Path, error) {
	if err := cmp.Or(admitsFairness(fairness), a.open(ctx, "looking for a livelock")); err != nil {
		return nil, err
	}
	entry, loop, err := cycles.FairLoop(ctx, a.budget, a.graph(), model.Unfair, a.region.isSource)
	if err != nil || len(loop) == 0 {
		return nil, err
	}
	e := a.leadTo(entry)
	e.loop(loop)
	return e.result()
}

// Worst is as [engine.Answer] says. Each step is one move.
func (a *answer) Worst(ctx context.Context, measure engine.Measure, withPath bool) (int, *engine.Path, error) {
	if measure == engine.Rounds {
		return 0, nil, fmt.Errorf("%w: multisets cannot count rounds", engine.ErrLimit)
	}
	if a.longest != nil && !withPath {
		return *a.longest, nil, nil
	}
	if err := a.open(ctx, "measuring convergence"); err != nil {
		return 0, nil, err
	}
	asked := cycles.Measuring{Measure: engine.Steps, IsStart: a.region.isSource, WithEdges: withPath}
	walk, err := cycles.Longest(ctx, a.budget, a.graph(), asked)
	if err != nil {
		return 0, nil, err
	}
	a.longest = &walk.Length
	if walk.Start == cycles.None {
		return walk.Length, nil, nil
	}
	e := a.leadTo(walk.Start)
	e.walk(walk.Edges)
	path, err := e.result()
	return walk.Length, path, err
}
