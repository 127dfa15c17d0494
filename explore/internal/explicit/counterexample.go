package explicit

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/model"
)

// These lead from a start to what an answer has found. All but Relapse follow [answer.begin].

func (a *answer) lacksFlood() bool { return a.given != nil && a.flooded == nil }

// flood has the graph prefer the states that are nearest to one that is given.
func (a *answer) flood() error {
	if !a.lacksFlood() {
		return nil
	}
	f, err := a.graph.newFlood(a.given.has, a.isShort)
	if err != nil {
		return err
	}
	if _, err := f.spread(nil); err != nil {
		f.free()
		return err
	}
	a.flooded, a.graph.levels = f, f.levels
	return nil
}

// pathFrom returns the way to a state, as [graph.leadTo] takes that, and then a walk.
func (a *answer) pathFrom(id uint32, f *flood, walk []cycles.Edge) (*engine.Path, error) {
	lead, err := a.graph.leadTo(id, f)
	if err != nil {
		return nil, err
	}
	path, err := a.path(a.graph.ctx, a.graph.follow(lead.hops, walk))
	if err != nil {
		return nil, err
	}
	path.GivenAt = lead.givenAt
	return path, nil
}

func (a *answer) lasso(entry uint32, loop []cycles.Edge) (*engine.Path, error) {
	path, err := a.pathFrom(entry, a.flooded, loop)
	if err != nil {
		return nil, err
	}
	path.Loop = len(path.Steps) - 1 - len(loop)
	return path, nil
}

// pathToNearest returns a shortest way from a state that is given, through those that pass, to a target; or nil.
func (a *answer) pathToNearest(passes func(id uint32) bool, isTarget test) (*engine.Path, error) {
	f, err := a.graph.newFlood(a.begins, passes)
	if err != nil {
		return nil, err
	}
	defer f.free()
	target, err := f.spread(isTarget)
	if target == cycles.None || err != nil {
		return nil, err
	}
	return a.pathFrom(target, f, nil)
}

// Relapse is as [engine.Answer] says.
func (a *answer) Relapse(ctx context.Context, from *model.Config) (*engine.Path, error) {
	return a.withEveryStep(ctx, func() (*engine.Path, error) {
		g, err := a.begin(ctx, "", false)
		if err != nil {
			return nil, err
		}
		g.levels = nil
		then := a.Worker(0).Compile(a.Name, *a.Then)
		fails := func(id uint32) (bool, error) {
			g.spare = g.State(id, g.spare[:0])
			return !then.HoldsAt(g.spare), g.Err()
		}
		passes := func(id uint32) bool { return !a.Stays || a.isShort(id) }
		if from == nil {
			return a.pathToNearest(passes, fails)
		}
		return a.pathBetween(from, passes, fails)
	})
}

// pathBetween is pathToNearest from one configuration, and with no stem.
func (a *answer) pathBetween(from *model.Config, passes func(id uint32) bool, isTarget test) (*engine.Path, error) {
	g, state := a.graph, a.Layout.Pack(from)
	source, ok := g.Find(state)
	if !ok {
		return nil, engine.ErrMissing
	}
	f, err := g.newFlood(func(id uint32) bool { return id == source }, passes)
	if err != nil {
		return nil, err
	}
	defer f.free()
	target, err := f.spread(isTarget)
	if target == cycles.None || err != nil {
		return nil, err
	}
	_, walk, err := f.wayTo(target)
	if err != nil {
		return nil, err
	}
	return a.path(g.ctx, g.follow([]moves.Hop{{State: state}}, walk))
}
