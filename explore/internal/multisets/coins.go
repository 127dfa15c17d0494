package multisets

import (
	"cmp"
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/chance"
	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// openSplit is open for a question about coins or lots.
func (a *answer) openSplit(ctx context.Context, purpose string) (err error) {
	if err := a.open(ctx, purpose); err != nil || a.split != nil {
		return err
	}
	a.coins = a.graph().tossing()
	a.split, err = chance.Split(a.coins, a.budget, a.options.Resources, a.region.isSource)
	return err
}

// Trap is as [engine.Tossing] says. The size of the trap is in multisets.
func (a *answer) Trap(ctx context.Context, fairness model.Fairness) (lasso *engine.Path, unfair bool, err error) {
	if err := cmp.Or(admitsFairness(fairness), a.openSplit(ctx, "looking for a trap")); err != nil {
		return nil, false, err
	}
	trap, unfair, err := a.split.Trap(fairness)
	if trap == nil {
		return nil, unfair, err
	}
	defer trap.Free()
	loop, err := cycles.LoopFrom(ctx, a.budget, a.coins.within(trap), model.Unfair, trap.Entry)
	if err != nil {
		return nil, true, err
	}
	e := a.leadTo(trap.Entry)
	e.loop(loop)
	e.path.Trap, e.path.TrapOfMultisets = trap.Size, true
	lasso, err = e.result()
	return lasso, true, err
}

// Expect is as [engine.Tossing] says.
func (a *answer) Expect(ctx context.Context, precision float64) (engine.Expectation, error) {
	return a.measure(ctx, "measuring expected steps", func() (chance.Expectation, error) {
		return a.split.Expect(ctx, a.region.isSource, precision)
	})
}

// Within is as [engine.Tossing] says.
func (a *answer) Within(ctx context.Context, steps int) (engine.Expectation, error) {
	return a.measure(ctx, "measuring probabilities", func() (chance.Expectation, error) {
		return a.split.Within(ctx, a.region.isSource, steps)
	})
}

func (a *answer) measure(ctx context.Context, purpose string, solve func() (chance.Expectation, error)) (engine.Expectation, error) {
	if err := a.openSplit(ctx, purpose); err != nil {
		return engine.Expectation{}, err
	}
	found, err := solve()
	if err != nil {
		return engine.Expectation{}, err
	}
	start, err := a.leadTo(found.Start).result()
	return engine.Expectation{Lower: found.Lower, Upper: found.Upper, Start: start, Idles: a.split.Idles()}, err
}
