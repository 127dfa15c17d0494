package depthfirst

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// counts has the most steps, or moves, from each state to the goal.
type counts struct {
	most   []uint32
	budget *mem.Budget
}

func (s *Search) newCounts() (counts, error) {
	most, err := mem.Make[uint32](s.Pool.Budget, int(s.Size))
	return counts{most, s.Pool.Budget}, err
}

func (c counts) From(id uint32, _ uint64) uint32 { return c.most[id] }
func (c counts) Free()                           { mem.Free(c.budget, c.most) }

func (s *Search) steps() (Lengths, error) {
	c, err := s.newCounts()
	if err != nil {
		return nil, err
	}
	for id := range s.Size {
		c.most[id] = max(s.cells.Get(id), noStep) - noStep
	}
	return c, nil
}

func (s *Search) moves(ctx context.Context, phase string) (Lengths, error) {
	c, err := s.newCounts()
	if err != nil {
		return nil, err
	}
	climb := climbing{Search: s, visit: c.addMoves}
	if err := climb.run(ctx, phase); err != nil {
		c.Free()
		return nil, err
	}
	return c, nil
}

func (c counts) addMoves(_ int, id, _ uint64, steps []moves.Arrival) error {
	var best uint32
	for _, step := range steps {
		best = max(best, c.most[step.Rank]+uint32(bits.OnesCount64(step.Movers)))
	}
	if best > math.MaxInt32 {
		return fmt.Errorf("%w: it takes executions shorter than 2^31", engine.ErrLimit)
	}
	c.most[id] = best
	return nil
}
