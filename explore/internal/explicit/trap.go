package explicit

import (
	"context"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/chance"
	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/model"
)

// A trapped graph has only the choices that keep to a trap.
type trapped struct {
	*tossing
	trap *chance.Trap
}

func (t trapped) Edges(id uint32) ([]cycles.Edge, uint64, error) {
	steps, err := t.Steps(0, id, false)
	if err != nil {
		return nil, 0, err
	}
	out, err := t.roomForEdges(len(steps.To))
	if err != nil {
		return nil, 0, err
	}
	for _, c := range steps.Choices {
		if t.trap.Keeps(steps, c) {
			for _, to := range steps.To[c.From:c.To] {
				out = append(out, cycles.Edge{To: uint32(to), Movers: c.Movers})
			}
		}
	}
	t.out.Items = out
	return out, steps.Enabled, nil
}

func (t trapped) EnabledAfter(i int) (uint64, error) { return t.Enabled(t.out.Items[i].To) }

// Trap is as [engine.Tossing] says.
func (a *answer) Trap(ctx context.Context, fairness model.Fairness) (path *engine.Path, unfair bool, err error) {
	path, err = a.withEveryStep(ctx, func() (lasso *engine.Path, err error) {
		lasso, unfair, err = a.trap(ctx, fairness)
		return lasso, err
	})
	return path, unfair, err
}

func (a *answer) trap(ctx context.Context, fairness model.Fairness) (path *engine.Path, unfair bool, err error) {
	t, err := a.splitRegion(ctx, "looking for a trap")
	if err != nil {
		return nil, false, err
	}
	trap, unfair, err := t.region.Trap(fairness)
	if trap == nil {
		return nil, unfair, err
	}
	if a.lacksFlood() { // another trap may be nearer
		trap.Free()
		if err := a.flood(); err != nil {
			return nil, true, err
		}
		return a.trap(ctx, fairness)
	}
	defer trap.Free()
	path, err = a.lassoIn(trapped{t, trap}, fairness)
	return path, true, err
}

// lassoIn returns a short way to a trap, and a fair loop in it.
func (a *answer) lassoIn(t trapped, fairness model.Fairness) (*engine.Path, error) {
	loop, err := cycles.LoopFrom(t.ctx, a.Budget, t, fairness, t.trap.Entry)
	if err != nil {
		return nil, err
	}
	path, err := a.lasso(t.trap.Entry, loop)
	if err != nil {
		return nil, err
	}
	path.Trap = t.trap.Size
	// A choice that may leave the trap can have the same outcome as one that cannot.
	at, c := t.trap.Entry, t.cursors[0]
	for i, e := range loop {
		steps, err := t.Steps(0, at, false)
		if err != nil {
			return nil, err
		}
		meant := slices.IndexFunc(steps.Choices, func(c moves.Choice) bool {
			return c.Movers == e.Movers && t.trap.Keeps(steps, c) && slices.Contains(steps.To[c.From:c.To], uint64(e.To))
		})
		path.Steps[path.Loop+1+i].Movers = c.MoversOf(steps.Choices[meant], c.state, t.State(e.To, nil))
		at = e.To
	}
	return path, nil
}
