package explicit

import (
	"context"
	"errors"
	"math/big"

	"github.com/stabcheck/stabcheck/explore/internal/bfs"
	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/depthfirst"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/model"
)

// An answer is an [engine.Answer], and [engine.Tossing].
type answer struct {
	*Search
	engine.Question
	// steps is the outcome of the depth-first search for the goal, once that has run.
	steps *depthfirst.Findings

	// These hold for one graph, and are made again for another.
	numbered *graph
	goal     marks    // nil where the survey's own predicate is the goal
	given    marks    // nil where the question has no Given
	flooded  *flood   // from those, as far as the goal, once a counterexample has needed that
	region   *tossing // what lies short of the goal, once a question about coins has split it
}

// Ask is as [engine.Engine] says.
func (s *Search) Ask(q engine.Question) engine.Answer { return &answer{Search: s, Question: q} }

// Close is as [engine.Answer] says.
func (a *answer) Close() {
	if a.region != nil {
		a.region.free()
	}
	if !a.IsConvergence() {
		a.free(a.goal)
	}
	if a.flooded != nil {
		a.flooded.free()
	}
	a.free(a.given)
	a.numbered, a.goal, a.given, a.flooded, a.region = nil, nil, nil, nil, nil
}

// isSurveyed reports whether the survey's predicate is the goal. The stores measure
// the ways to that by themselves, with checkpoints, and with no need to number the states.
func (a *answer) isSurveyed() bool { return a.IsConvergence() && !a.Sys.Protocol().Eventually }

// phase returns what the work for a purpose is called. Only convergence has several names.
func (a *answer) phase(purpose string) string {
	if a.IsConvergence() {
		return purpose
	}
	return "checking " + a.Name
}

// begin starts a phase on the graph, with the goal marked. OnlyLoops is as for [Search.analyse].
func (a *answer) begin(ctx context.Context, purpose string, onlyLoops bool) (*graph, error) {
	g, err := a.analyse(ctx, a.phase(purpose), onlyLoops)
	if err != nil {
		return nil, err
	}
	if g != a.numbered {
		a.Close()
		if err := a.markOn(g); err != nil {
			a.Close()
			return nil, err
		}
		a.numbered = g
	}
	if a.flooded != nil {
		g.levels = a.flooded.levels
	}
	return g, nil
}

func (a *answer) markOn(g *graph) (err error) {
	if a.IsConvergence() {
		a.goal = a.closed
		return nil
	}
	if a.Given != nil {
		a.given, err = g.mark(a.Name, *a.Given, nil)
		if err != nil {
			return err
		}
	}
	a.goal, err = g.mark(a.Name, *a.Then, nil)
	if err != nil || !a.Stays {
		return err
	}
	return g.close(a.goal)
}

// Count is as [engine.Answer] says.
func (a *answer) Count(ctx context.Context) (*big.Int, error) {
	g, err := a.begin(ctx, "", false)
	if err != nil {
		return nil, err
	}
	if a.given == nil {
		return big.NewInt(int64(g.Len())), nil
	}
	return big.NewInt(int64(a.given.count())), nil
}

// isShort reports whether the graph's loaded state is short of the goal.
func (a *answer) isShort(id uint32) bool {
	if a.goal != nil {
		return !a.goal.has(id)
	}
	return !a.graph.Legitimacy.Holds(a.graph.state, len(a.graph.Active))
}

// worstSteps takes the fast way, which gives no path.
func (a *answer) worstSteps(ctx context.Context) (int, error) {
	switch {
	case a.broken != nil:
		return 0, a.broken
	case a.isSurveyed():
		return a.measure(ctx)
	case a.steps != nil:
		return worstOf(a.steps), nil
	}
	search, err := a.searchDepthFirst(ctx, "measuring convergence")
	if err != nil {
		return 0, err
	}
	search.Free()
	a.steps = search.Found
	return worstOf(a.steps), nil
}

// End is as [engine.Answer] says.
func (a *answer) End(ctx context.Context) (*engine.Path, error) {
	return a.withEveryStep(ctx, func() (*engine.Path, error) { return a.end(ctx) })
}

func (a *answer) end(ctx context.Context) (*engine.Path, error) {
	// With lies, an execution can end where the predicate holds, and yet outside the closed set.
	if a.isSurveyed() || a.IsConvergence() && a.Sys.Protocol().Byzantine == nil {
		if a.saved.Tally.Deadlock == nil || a.broken != nil {
			return nil, a.broken
		}
		return a.PathTo(ctx, a.saved.Tally.Deadlock)
	}
	if worst, err := a.worstSteps(ctx); err != nil || worst != engine.Unbounded && !a.steps.Stuck {
		return nil, err
	}
	g, err := a.begin(ctx, "", false)
	if err != nil {
		return nil, err
	}
	end, err := g.nearest(a.isShort, func(v *survey.Worker, state []uint64) *engine.Witness {
		v.Load(state, 0)
		if v.Sure != 0 {
			return nil
		}
		return new(engine.Witness)
	})
	switch {
	case end == nil || err != nil:
		return nil, err
	case a.given == nil:
		id, _ := g.Find(end.State)
		return a.pathFrom(id, nil, nil)
	}
	return a.pathToNearest(a.isShort, func(id uint32) (bool, error) {
		enabled, err := g.Enabled(id)
		return enabled == 0 && a.isShort(id), err
	})
}

// Loop is as [engine.Answer] says.
func (a *answer) Loop(ctx context.Context, fairness model.Fairness, onlySure bool) (*engine.Path, error) {
	return a.withEveryStep(ctx, func() (*engine.Path, error) { return a.loop(ctx, fairness, onlySure) })
}

func (a *answer) loop(ctx context.Context, fairness model.Fairness, onlySure bool) (*engine.Path, error) {
	if worst, err := a.worstSteps(ctx); worst != engine.Unbounded || err != nil {
		return nil, err
	}
	g, err := a.begin(ctx, "looking for a livelock", a.isSurveyed())
	if err != nil {
		return nil, err
	}
	g.detail.OnlySure = onlySure
	isRoot, inside := a.roots(), a.isShort
	if a.isSurveyed() {
		isRoot = g.mayLoop
		inside = func(id uint32) bool { return g.mayLoop(id) && a.isShort(id) }
	}
	if fairness == model.Unfair { // so that there is a loop
		if err := a.flood(); err != nil {
			return nil, err
		}
	}
	entry, loop, err := cycles.FairLoop(ctx, a.Budget, g.within(inside), fairness, isRoot)
	if err != nil || len(loop) == 0 {
		return nil, err
	}
	if a.lacksFlood() { // another loop may be nearer
		if err := a.flood(); err != nil {
			return nil, err
		}
		return a.loop(ctx, fairness, onlySure)
	}
	return a.lasso(entry, loop)
}

// withEveryStep finds a path. A reduced search overstates depths, so if the path needs
// a stem, the search is done again with every step.
func (s *Search) withEveryStep(ctx context.Context, find func() (*engine.Path, error)) (*engine.Path, error) {
	path, err := find()
	if !errors.Is(err, bfs.ErrNeedsEveryStep) {
		return path, err
	}
	if err := s.restart(ctx); err != nil {
		return nil, err
	}
	return find()
}

// begins reports whether the question is about the executions from a state.
func (a *answer) begins(id uint32) bool {
	if a.IsConvergence() {
		return a.graph.Depth(id) == 0
	}
	return a.given == nil || a.given.has(id)
}

// roots returns the test for the states from which an analysis must start, or nil if it may take all.
func (a *answer) roots() func(id uint32) bool {
	if a.given == nil {
		return nil
	}
	return a.given.has
}
