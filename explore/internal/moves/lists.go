package moves

import (
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// lists holds the steps from the loaded state. One state can have millions.
type lists struct {
	states, movers, reduced mem.Scratch[uint64]
	picks                   mem.Scratch[pick]
	ranked                  mem.Scratch[Ranked]
	arrivals                mem.Scratch[Arrival]
	distributions           Distributions
	after                   [packed.MaxWords]uint64 // scratch space for a state
}

// room empties a list, and reports whether it then has room for n. If not, the table has halted.
func room[Record comparable](s *Table, list *mem.Scratch[Record], n int) bool {
	list.Items = list.Items[:0]
	if err := list.Reserve(s.Budget, n); err != nil {
		s.Halt(err)
		return false
	}
	return true
}

// Free returns the lists' memory to the budget. The table can still be used.
func (s *Table) Free() {
	s.states.Free(s.Budget)
	s.movers.Free(s.Budget)
	s.reduced.Free(s.Budget)
	s.picks.Free(s.Budget)
	s.ranked.Free(s.Budget)
	s.arrivals.Free(s.Budget)
	s.distributions.free(s.Budget)
}
