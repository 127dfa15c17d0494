// Package diagram has reduced, ordered, multi-valued decision diagrams.
//
// A diagram is a function from one digit for each level to a leaf. Sets have the
// leaves [False] and [True]; other functions number their values as they like.
// Diagrams are canonical: two are the same function only if they are the same [Node].
//
// An operation that runs out of memory or of work, or is told to stop, panics.
// Call operations inside [Manager.Try], which returns that as an error and leaves
// every diagram as it was. A caller who needs the garbage collected works with
// handles, [Set] and [Numbers]; one who makes none can work with nodes alone.
package diagram

import (
	"context"
	"errors"
	"math"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A Node is a diagram. Those below MaxLeaves are leaves, and Node(k) is leaf k.
type Node uint32

// The leaves of a set.
const (
	False Node = iota
	True
)

// The limits of a manager.
const (
	MaxLeaves = 1 << 20
	MaxDigits = 1 << 12 // of one level
)

// IsLeaf reports whether n is a constant function.
func (n Node) IsLeaf() bool { return n < MaxLeaves }

// ErrWork is the error of a [Manager.Try] that has used up its work.
var ErrWork = errors.New("the diagrams took more work than was allowed")

// ErrLimit is wrapped by the error of a Try that has met a fixed limit.
var ErrLimit = errors.New("past a limit of the diagrams")

// A Manager holds diagrams over one list of levels. It serves one goroutine.
type Manager struct {
	ctx    context.Context
	budget *mem.Budget
	sizes  []int // by height

	// A node is its place in cells: its height, a word for the collector, and its
	// children. Heights count up from the last level, which has 1. The cells of the
	// leaves are never written, so a leaf reads as height 0 with no test.
	region      *mem.Region[Node]
	cells       []Node
	end, paid   int
	nodes       int
	held        int64    // bytes; see Hold
	unique      []uint64 // open-addressed: a node's hash in the high half, the node in the low
	cache       []uint64 // lossy, two words an entry: the operands; the operation and the result
	cacheShift  uint8
	lastOp      operation
	stack       []Node // the children being worked out
	top         int
	work, limit uint64
	nextPoll    uint64
	onPoll      func()

	handles
	numbers *numbers // made when they are first needed
}

const (
	header       = 2       // the cells of a node before its children
	firstTable   = 1 << 8  // slots
	chargedCells = 1 << 14 // are paid for at once
	smallCells   = 1 << 18 // take no huge pages
	pollEvery    = 1 << 17 // work
	mostSlack    = 2 << 20 // bytes
)

// New returns a manager whose level i, from the top, has sizes[i] digits. Its
// operations stop when the context ends. It must be closed.
func New(ctx context.Context, budget *mem.Budget, sizes []int) (m *Manager, err error) {
	m = &Manager{
		ctx: ctx, budget: budget, sizes: make([]int, len(sizes)+1),
		end: MaxLeaves, paid: MaxLeaves, lastOp: firstFreeOp, limit: math.MaxUint64,
	}
	m.SetSlack(min(budget.Limit()/16, mostSlack))
	for level, size := range sizes {
		m.sizes[len(sizes)-level] = size
	}
	cells := min(MaxLeaves+budget.Limit()/4+chargedCells, math.MaxUint32)
	if m.region, err = mem.NewRegion[Node](budget, int(cells), MaxLeaves+smallCells); err != nil {
		return nil, err
	}
	m.cells = m.region.All
	if err := m.Try(math.MaxUint64, func() { m.resizeTable(firstTable) }); err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

// Close frees all diagrams.
func (m *Manager) Close() {
	m.region.Free()
	m.budget.Release(m.held)
	mem.Free(m.budget, m.unique)
	mem.Free(m.budget, m.cache)
	m.cells, m.unique, m.cache = nil, nil, nil
}

// Watch replaces the context.
func (m *Manager) Watch(ctx context.Context) { m.ctx, m.nextPoll = ctx, 0 }

// Context returns the one that is watched.
func (m *Manager) Context() context.Context { return m.ctx }

// Budget returns the one that pays for the diagrams.
func (m *Manager) Budget() *mem.Budget { return m.budget }

// OnPoll has f called now and then during long operations. It must not run any.
func (m *Manager) OnPoll(f func()) { m.onPoll = f }

// An abort unwinds operations. With ErrWork it is meant for the outermost Try
// whose work is used up.
type abort struct{ err error }

// Abort ends the running [Manager.Try] with an error.
func Abort(err error) { panic(abort{err}) }

// IsAbort reports whether a recovered value is a manager's. Whoever recovers one
// must panic with it again.
func IsAbort(recovered any) bool {
	_, ok := recovered.(abort)
	return ok
}

// Shield runs f, and returns an abort as an error, for a caller that must not be
// unwound. That caller passes it on later, with [Abort].
func Shield(f func()) (err error) {
	defer func() {
		if r := recover(); r != nil {
			stop, ok := r.(abort)
			if !ok {
				panic(r)
			}
			err = stop.err
		}
	}()
	f()
	return nil
}

// Try runs f, which may spend at most so much work. It returns [ErrWork], a
// [mem.Exceeded], or the context's error if f was cut short.
func (m *Manager) Try(work uint64, f func()) (err error) {
	limit, top := m.limit, m.top
	m.limit, m.nextPoll = m.work+min(work, m.WorkLeft()), 0
	defer func() {
		m.limit, m.top, m.nextPoll = limit, top, 0
		if r := recover(); r != nil {
			stop, ok := r.(abort)
			if !ok || stop.err == ErrWork && m.work > limit {
				panic(r)
			}
			err = stop.err
		}
	}()
	f()
	return nil
}

// Work returns the work spent so far. A unit is about one child of one node
// visited. It depends on the operations and the budget, and never on a clock.
func (m *Manager) Work() uint64 { return m.work }

// WorkLeft returns how much more the running [Manager.Try] may spend.
func (m *Manager) WorkLeft() uint64 { return m.limit - min(m.work, m.limit) }

// Spend counts work, which may have been done elsewhere.
func (m *Manager) Spend(work int) {
	m.work += uint64(work)
	if m.work > m.nextPoll {
		m.poll()
	}
}

func (m *Manager) poll() {
	if m.work > m.limit {
		Abort(ErrWork)
	}
	if err := m.ctx.Err(); err != nil {
		Abort(err)
	}
	m.nextPoll = min(m.work+pollEvery, m.limit)
	if m.onPoll != nil {
		m.onPoll()
	}
}

// Levels returns the number of levels.
func (m *Manager) Levels() int { return len(m.sizes) - 1 }

// Digits returns the size of a level.
func (m *Manager) Digits(level int) int { return m.sizes[m.heightOf(level)] }

// Resize gives a level another size. No diagram may ever have depended on it.
func (m *Manager) Resize(level, digits int) { m.sizes[m.heightOf(level)] = digits }

func (m *Manager) heightOf(level int) Node { return Node(m.Levels() - level) }

// Level returns the first level that n depends on, or Levels for a leaf.
func (m *Manager) Level(n Node) int { return m.Levels() - int(m.cells[n]) }

// Children returns what n is for each digit of its level. It must not be changed.
func (m *Manager) Children(n Node) []Node {
	return m.cells[int(n)+header:][:m.sizes[m.cells[n]]]
}

// Nodes returns how many nodes are held, in use or not.
func (m *Manager) Nodes() int { return m.nodes }

// Bytes returns the memory that those nodes take.
func (m *Manager) Bytes() int64 { return 4 * int64(m.end-MaxLeaves) }

// child is n with the digit of a height fixed. No level of n may be higher.
func (m *Manager) child(n, height Node, digit int) Node {
	if m.cells[n] == height {
		return m.cells[int(n)+header+digit]
	}
	return n
}

// push returns room for a node's children, until pop.
func (m *Manager) push(height Node) []Node {
	size := m.sizes[height]
	m.Spend(size + 4)
	m.top += size
	if m.top > len(m.stack) {
		m.stack = make([]Node, 2*m.top+64) // the frames below keep the old one
	}
	return m.stack[m.top-size : m.top]
}

// pop makes the node whose children push made room for.
func (m *Manager) pop(height Node, children []Node) Node {
	m.top -= len(children)
	return m.make(height, children)
}
