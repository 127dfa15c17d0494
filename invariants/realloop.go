package invariants

import (
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// realLoop looks for a real, fair lasso with the schedule of an abstract cycle, which
// may be nil. It tries that cycle's own stale values, and then random ones.
func (c *checker) realLoop(cycle *explore.Path, random *rand.Rand) (*explore.Path, error) {
	const attempts = 64
	for attempt := 0; cycle != nil && attempt < attempts; attempt++ {
		first := c.sys.NewConfig()
		for node := range c.sys.Network().Nodes() {
			for _, x := range c.sys.Vars() {
				first.Set(node, x, cycle.Steps[cycle.Loop].Config.Get(node, x))
			}
		}
		if attempt > 0 {
			c.sys.Scramble(first, c.sys.Protocol().Stale, random)
		}
		if loop, err := c.followLaps(first, cycle.Steps[cycle.Loop+1:]); loop != nil || err != nil {
			return loop, err
		}
	}
	return nil, nil
}

// followLaps follows an abstract lap on real values, again and again, until a
// configuration repeats. It returns nil if that gives no real, fair lasso.
func (c *checker) followLaps(config *model.Config, lap []explore.Step) (_ *explore.Path, err error) {
	const mostLaps = 256
	eval, steps := c.sys.NewEvaluator(), []explore.Step{{Config: config}}
	for range mostLaps {
		for _, abstract := range lap {
			config, err = c.realStep(eval, config, abstract)
			if config == nil {
				return nil, err
			}
			steps = append(steps, explore.Step{Movers: abstract.Movers, Config: config})
		}
		for at := 0; at < len(steps)-1; at += len(lap) {
			if steps[at].Config.Equal(config) {
				return c.ifReal(&explore.Path{Steps: steps[at:]})
			}
		}
	}
	return nil, nil
}

// realStep returns what an abstract step's movers make of a configuration, or nil if one of them cannot move.
func (c *checker) realStep(eval *model.Evaluator, config *model.Config, abstract explore.Step) (*model.Config, error) {
	next := config.Clone()
	for _, mover := range abstract.Movers {
		// Among an effect's choices, only the variables that are not stale tell which was meant.
		strays := func(w model.Write) bool {
			return !slices.Contains(c.sys.Protocol().Stale, w.Var) && w.Value != abstract.Config.Get(mover.Node, w.Var)
		}
		moves, _, err := eval.Moves(config, mover.Node)
		i := slices.IndexFunc(moves, func(m model.Move) bool { return m.Actions == mover.Actions && !slices.ContainsFunc(m.Writes, strays) })
		if i < 0 {
			return nil, err
		}
		next.Apply(mover.Node, moves[i])
	}
	return next, nil
}

// ifReal returns a loop if the daemon and the fairness allow it, and else nil.
func (c *checker) ifReal(loop *explore.Path) (_ *explore.Path, err error) {
	loop.Steps[0].Movers = nil
	eval := c.sys.NewEvaluator()
	for i, step := range loop.Steps {
		if loop.Steps[i].Legitimate, err = eval.Satisfies("legitimacy", step.Config, c.sys.Protocol().Legitimate); err != nil {
			return nil, err
		}
	}
	t, err := newTrace(c.sys, c.result.Subject, loop)
	if err != nil {
		return nil, err
	}
	t.Property, t.Kind = claims.Silence, Lasso
	if Replay(c.ctx, c.sys, t) != nil {
		return nil, nil
	}
	return loop, nil
}
