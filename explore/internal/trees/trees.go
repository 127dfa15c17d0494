// Package trees caches pure functions of a state, as one decision tree each.
//
// A miss runs the function and notes which variables it reads, in order. Any
// configuration that agrees on those gives the same answer, so they become a
// path in the tree. A guard that looks at two pulses thus has a table over two
// pulses, however large the rest of its view.
package trees

import (
	"context"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A Forest is some trees that share their room. It serves one goroutine.
type Forest struct {
	// Misses counts the calls of the functions, which may be very slow.
	Misses int
	// Err is the first failure of the protocol. Answers after it mean nothing.
	Err error

	sys    *model.System
	layout *packed.Layout
	cells  []Cell // the roots come first
	limit  int    // on cells; full trees start again

	histories []history    // by tree
	views     *learn.Views // or nil
	order     *learn.Order
	ctx       context.Context // ends the making of a diagram
	isCrowded func() bool

	config *model.Config
	reads  []*packed.Field
}

// A Function is what a tree caches.
type Function struct {
	// Compute gives the answer for one configuration.
	Compute func(*model.Config) (uint32, error)
	// Diagram gives the function for all of them, and Answer what one of its leaves stands for.
	Diagram func(*learn.Learner) diagram.Node
	Answer  func(l *learn.Learner, leaf diagram.Node) uint32
	// View is set if it is a function of one node's view.
	View func() View
}

// YesOrNo returns the function of a condition, which is given both ways.
func YesOrNo(compute func(*model.Config) (bool, error), whole func(*learn.Learner) learn.Condition) Function {
	return Function{
		Compute: func(c *model.Config) (uint32, error) {
			ok, err := compute(c)
			return uint32(diagram.Bool(ok)), err
		},
		Diagram: func(l *learn.Learner) diagram.Node { return l.Leaves(whole(l)) },
		Answer:  func(_ *learn.Learner, leaf diagram.Node) uint32 { return uint32(leaf) },
	}
}

// New returns a forest of at most about so many cells, with no trees. IsCrowded
// says whether the caller has run out of room for what the answers stand for.
func New(sys *model.System, l *packed.Layout, views *learn.Views, cells int, isCrowded func() bool) *Forest {
	return &Forest{sys: sys, layout: l, views: views, limit: cells, isCrowded: isCrowded, config: sys.NewConfig(), ctx: context.Background()}
}

// Add adds n trees and returns the first. The others start again.
func (f *Forest) Add(n int) (first int) {
	f.Reset()
	first = len(f.histories)
	f.cells = append(f.cells, make([]Cell, n)...)
	f.histories = append(f.histories, make([]history, n)...)
	return first
}

// Reset forgets all answers.
func (f *Forest) Reset() {
	f.cells = f.cells[:len(f.histories)]
	clear(f.cells)
	for i := range f.histories {
		f.histories[i].misses = 0
	}
}

// Learn computes a tree's answer for a state that it has missed, and returns the leaf.
func (f *Forest) Learn(tree int, state []uint64, fn Function) Cell {
	if f.Err != nil {
		return leafOf(0)
	}
	if f.Missed(tree, fn) {
		if leaf := f.Lookup(tree, state); leaf != Miss {
			return leaf
		}
	}
	f.reads = f.reads[:0]
	f.config.Watch(f.noteRead)
	answer, err := fn.Compute(f.layout.Unpack(state, f.config))
	if err != nil {
		f.Err = err
		return leafOf(0)
	}
	if len(f.cells) > f.limit {
		f.Reset()
	}
	at, isPure := f.pathOfReads(tree, state)
	if !isPure {
		const impure = "given the same values twice, a guard, effect or predicate went on to read different variables"
		f.Err = fmt.Errorf("protocol %s is not pure: %s\n  in the configuration %s", f.sys.Protocol().Name, impure, f.config)
		return leafOf(0)
	}
	f.cells[at] = leafOf(answer)
	return f.cells[at]
}

// pathOfReads follows the noted reads down a tree, and adds the branches that are
// missing. If the function is pure, that ends at a miss.
func (f *Forest) pathOfReads(tree int, state []uint64) (at uint64, isPure bool) {
	at = uint64(tree)
	for _, read := range f.reads {
		for done := uint8(0); done < read.Bits; done += branchBits {
			bits := min(read.Bits-done, branchBits)
			branch := branchOn(uint64(read.Word), read.Shift+done, bits)
			if f.cells[at] == Miss {
				f.cells[at] = branch | Cell(len(f.cells))
				f.cells = append(f.cells, make([]Cell, 1<<bits)...)
			}
			if f.cells[at]>>wordShift != branch>>wordShift {
				return at, false
			}
			at = f.cells[at].child(state[read.Word])
		}
	}
	return at, f.cells[at] == Miss
}

func (f *Forest) noteRead(node int, x model.Var) {
	fields := f.layout.At[node]
	if int(x) < len(fields) && fields[x].Bits > 0 {
		f.note(&fields[x])
	}
}

func (f *Forest) note(read *packed.Field) {
	if !slices.Contains(f.reads, read) {
		f.reads = append(f.reads, read)
	}
}

// Reads lists what the running call of a function has read so far. After Learn, it
// has all that the tree has come to depend on by that call.
func (f *Forest) Reads() []*packed.Field { return f.reads }
