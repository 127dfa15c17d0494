package explicit

import (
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

// lassoInTrap returns a short way to a fair trap, and a fair loop in it.
// Unfair is as for [chance.Region.Trap].
func (t *tossing) lassoInTrap(fairness model.Fairness) (path *engine.Path, unfair bool, err error) {
	trap, unfair, err := t.region.Trap(fairness)
	if trap == nil {
		return nil, unfair, err
	}
	defer trap.Free()
	s := t.search
	loop, err := cycles.LoopFrom(t.ctx, s.Budget, trapped{t, trap}, fairness, trap.Entry)
	if err != nil {
		return nil, true, err
	}
	stem, err := s.stem(t.ctx, t.witness(trap.Entry))
	if err != nil {
		return nil, true, err
	}
	hops := t.follow(stem, loop)
	if path, err = s.path(hops, len(stem)-1); err != nil {
		return nil, true, err
	}
	path.Trap = trap.Size
	// A choice that may leave the trap can have the same outcome as one that cannot.
	at, c := trap.Entry, t.cursors[0]
	for i, e := range loop {
		steps, err := t.Steps(0, at, false)
		if err != nil {
			return nil, true, err
		}
		meant := slices.IndexFunc(steps.Choices, func(c moves.Choice) bool {
			return c.Movers == e.Movers && trap.Keeps(steps, c) && slices.Contains(steps.To[c.From:c.To], uint64(e.To))
		})
		path.Steps[len(stem)+i].Movers = c.MoversOf(steps.Choices[meant], c.state, hops[len(stem)+i].State)
		at = e.To
	}
	return path, true, nil
}
