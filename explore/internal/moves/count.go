package moves

import (
	"fmt"
	"math/bits"

	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

// maxChoices is the most daemon choices that one configuration may have.
const maxChoices = 1 << 22

// Choices returns how many choices the daemon has in the loaded state.
func (s *Table) Choices() uint64 {
	if s.Daemon.MovesOne() && !s.tosses {
		return uint64(s.moves)
	}
	return s.count(false)
}

// width is the number of a node's choices or, with outcomes, of its moves.
func (o *Outcome) width(outcomes bool) uint64 {
	if outcomes {
		return uint64(len(o.moves))
	}
	return uint64(o.choices)
}

func (s *Table) mayRest(o *Outcome) bool { return s.Daemon.MayRest(o.sure != 0) }

// count returns the number of the daemon's choices or, with outcomes, of the
// steps that they lead to. Past the limit it halts.
func (s *Table) count(outcomes bool) (n uint64) {
	if s.Daemon.MovesOne() {
		for _, o := range s.Active {
			n += o.width(outcomes)
		}
		return n
	}
	nobody := uint64(1) // the ways in which nobody moves
	switch {
	case s.Daemon.BarsNobody():
		n, nobody = s.countProduct(outcomes)
	case s.Daemon.BarsOnlyNeighbors():
		var enabled uint64
		for _, o := range s.Active {
			enabled |= 1 << o.node
			s.widths[o.node] = o.width(outcomes)
		}
		n = s.countApart(enabled)
		s.listed += n
	default:
		n = s.countPicks(s.Active, schedule.Choice{}, outcomes)
		s.listed += n
	}
	if n > maxChoices {
		const tooMany = "%w: with %d nodes enabled at once, the %s daemon has more than %d choices, which is past the limit; try --daemon central"
		s.Halt(fmt.Errorf(tooMany, fault.ErrTooLarge, len(s.Active), s.Daemon.Name, maxChoices))
		return 0
	}
	return n - nobody
}

// countProduct is countPicks for a daemon that bars nobody. It gives up once past the limit.
func (s *Table) countProduct(outcomes bool) (n, nobody uint64) {
	n, nobody = 1, 1
	for _, o := range s.Active {
		if s.mayRest(o) {
			n *= o.width(outcomes) + 1
		} else {
			n *= o.width(outcomes)
			nobody = 0
		}
		if n > maxChoices {
			break
		}
	}
	return n, nobody
}

// countPicks counts the ways in which a choice goes on among some nodes, the one in
// which none of them moves included. It gives up once past the limit.
func (s *Table) countPicks(nodes []*Outcome, c schedule.Choice, outcomes bool) uint64 {
	n := uint64(1)
	for i := len(nodes) - 1; i >= 0 && n <= maxChoices; i-- {
		if o := nodes[i]; c.Allows(o.node) {
			n += o.width(outcomes) * s.countPicks(nodes[i+1:], s.Daemon.Join(c, s.neighbors[o.node]), outcomes)
		}
	}
	return min(n, maxChoices+1)
}

// countApart is countPicks among a set of nodes, whose widths are in place, for a daemon that bars only neighbours.
func (s *Table) countApart(nodes uint64) uint64 {
	n := uint64(1)
	for nodes != 0 && n <= maxChoices {
		node := bits.TrailingZeros64(nodes) % packed.MaxNodes
		nodes &= nodes - 1
		others := uint64(1)
		if free := nodes &^ s.neighbors[node]; free != 0 {
			others = s.countApart(free)
		}
		n += s.widths[node] * others
	}
	return min(n, maxChoices+1)
}

// StaysPut reports whether some step from the loaded state leads straight back to it.
func (s *Table) StaysPut(state []uint64) (some bool) {
	for _, o := range s.Active {
		mayStay := false
		for i := range o.moves {
			mayStay = mayStay || o.moves[i].changesNothing(state)
		}
		if !mayStay && !s.mayRest(o) {
			return false
		}
		some = some || mayStay
	}
	return some
}
