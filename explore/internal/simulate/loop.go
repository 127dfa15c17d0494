package simulate

import (
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// A loopFinder notices when a run in which chance plays no part is back where it was. It compares
// each configuration with one mark, which moves on after 1, 2, 4, … steps (Brent's method).
type loopFinder struct {
	width     int
	atMark    []int // by node and then variable, the value at the mark, if it has been written since
	writtenIn []int // likewise, the last mark after which it was written
	marks     int
	differing int // how many values are not those at the mark

	order          []int // of the enabled nodes at the mark, if the scheduler goes by that
	age, lifetime  int   // of the mark, in steps
	hasSeenFailure bool  // the predicate has failed since the mark
}

func newLoopFinder(sys *model.System) *loopFinder {
	width := len(sys.Protocol().Variables())
	slots := width * sys.Network().Nodes()
	return &loopFinder{width: width, atMark: make([]int, slots), writtenIn: make([]int, slots)}
}

// write makes some writes, and notes what they change.
func (f *loopFinder) write(c *model.Config, node int, writes []model.Write) {
	for _, w := range writes {
		slot, old := node*f.width+int(w.Var), c.Get(node, w.Var)
		if f.writtenIn[slot] != f.marks {
			f.writtenIn[slot], f.atMark[slot] = f.marks, old
		}
		if old != f.atMark[slot] {
			f.differing--
		}
		if w.Value != f.atMark[slot] {
			f.differing++
		}
		c.Set(node, w.Var, w.Value)
	}
}

// period is shown each configuration. It returns the length of a loop that ends there,
// and on which the predicate fails somewhere, or else 0.
func (f *loopFinder) period(order []int, holds, wasLucky bool) int {
	f.age++
	f.hasSeenFailure = f.hasSeenFailure || !holds
	switch {
	case wasLucky || f.marks == 0:
		f.mark(order, 1)
	case f.differing == 0 && f.hasSeenFailure && slices.Equal(order, f.order):
		return f.age
	case f.age == f.lifetime:
		f.mark(order, 2*f.lifetime)
	}
	return 0
}

func (f *loopFinder) mark(order []int, lifetime int) {
	f.marks++
	f.order = append(f.order[:0], order...)
	f.differing, f.age, f.lifetime, f.hasSeenFailure = 0, 0, lifetime, false
}
