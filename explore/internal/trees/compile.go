package trees

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// A tree that keeps missing is replaced by the decision diagram of its function,
// which has no misses, and in which equal branches are one. Waiting for the misses
// spares a small search the cost, and the work allowed grows with them, so a
// function that has no small diagram costs at most a few times what it did anyway.
const (
	firstCompile = 64 // misses; each later try waits for compileGap times as many
	compileGap   = 16
	workPerMiss  = 1 << 14 // of a script
)

const bytesPerCell = 8

// A history is how a tree has fared.
type history struct {
	misses     int   // since the trees last started again
	calls      int   // of its function, ever
	isHopeless bool  // its diagram is too large for the forest
	fallback   error // why a script's function did not compile
}

func (h *history) isDue() bool {
	switch h.misses {
	case firstCompile, firstCompile * compileGap, firstCompile * compileGap * compileGap:
		return !h.isHopeless
	}
	return false
}

// Watch has the trees make no more diagrams once the context has ended. Their
// answers stay right.
func (f *Forest) Watch(ctx context.Context) { f.ctx = ctx }

// Missed counts a miss, and reports whether the tree has now become a diagram.
// Learn calls it, so it is for a function whose single answers are not worth keeping.
func (f *Forest) Missed(tree int, fn Function) bool {
	h := &f.histories[tree]
	h.misses++
	h.calls++
	f.Misses++
	if !f.sys.Protocol().Compiles {
		return false
	}
	if h.misses == 1 && f.views != nil && fn.View != nil && f.adopt(tree, fn.View()) {
		return true
	}
	return h.isDue() && f.compile(tree, fn, uint64(h.misses)*workPerMiss)
}

// compile reports whether it could replace a tree by its diagram, within so much work.
func (f *Forest) compile(tree int, fn Function, work uint64) (replaced bool) {
	if f.order == nil {
		order, err := learn.NewOrder(f.sys)
		if err != nil {
			return false
		}
		f.order = order
	}
	budget := mem.NewBudget(bytesPerCell * int64(f.limit))
	defer budget.Close()
	m, err := diagram.New(f.ctx, budget, f.order.Sizes())
	if err != nil {
		return false
	}
	defer m.Close()

	l, h, before := learn.New(f.sys, f.order, m), &f.histories[tree], len(f.cells)
	err = m.Try(work, func() { replaced = f.replace(tree, fn, l, m) })
	if len(l.Fallbacks) > 0 {
		h.fallback = l.Fallbacks[0]
	}
	if learn.IsContradiction(err) && f.Err == nil {
		f.Err = err
	}
	if !replaced {
		f.cells = f.cells[:before]
		h.isHopeless = err == nil
	}
	return replaced
}

// replace gives a tree its diagram, unless that would take half of the forest.
func (f *Forest) replace(tree int, fn Function, l *learn.Learner, m *diagram.Manager) bool {
	const cellsPerNode, bytesPerChild = 8, 4 // roughly
	root, room := fn.Diagram(l), f.limit/2
	allFits := m.Bytes() < bytesPerChild*int64(room)
	if !allFits && cellsPerNode*m.Size(root) >= f.limit {
		return false
	}
	c := &copier{Forest: f, m: m, copies: map[diagram.Node]Cell{learn.Fails: Miss}}
	c.answer = func(leaf diagram.Node) uint32 { return fn.Answer(l, leaf) }
	cell := c.cellOf(root)
	f.reads = nil
	for _, level := range m.Support(root) {
		f.reads = append(f.reads, f.fieldOf(level))
	}
	if len(f.cells) > room || f.isCrowded() {
		return false
	}
	f.cells[tree] = cell
	return true
}

// A copier adds a diagram to the cells. Where the function fails it leaves a miss,
// so that the function runs and gives the words. The next level of a variable is in
// the second of two states that lie end to end.
type copier struct {
	*Forest
	m      *diagram.Manager
	answer func(diagram.Node) uint32
	copies map[diagram.Node]Cell
}

func (c *copier) cellOf(n diagram.Node) Cell {
	cell, ok := c.copies[n]
	switch {
	case ok:
		return cell
	case n.IsLeaf():
		cell = leafOf(c.answer(n))
	default:
		cell = c.branchOf(n)
	}
	c.copies[n] = cell
	return cell
}

func (c *copier) branchOf(n diagram.Node) Cell {
	level := c.m.Level(n)
	fields := c.fieldsFrom(level)
	word := uint64(int(fields[0].Word) + level%2*c.layout.Words)
	c.m.Spend(1 << widthOf(fields))
	return c.branchOnFields(word, fields, func(word uint64) Cell { return c.below(n, fields, word) })
}

// widthOf returns the bits of some fields that lie side by side.
func widthOf(fields []*packed.Field) uint8 {
	last := fields[len(fields)-1]
	return last.Shift + last.Bits - fields[0].Shift
}

// branchOnFields returns a branch on some fields that lie side by side in a word. Child is given that word, with only their bits.
func (f *Forest) branchOnFields(word uint64, fields []*packed.Field, child func(word uint64) Cell) Cell {
	// A wide variable takes a second branch, on its high bits.
	shift, width := fields[0].Shift, widthOf(fields)
	low := min(width, branchBits)
	return f.addBranch(word, shift, low, func(lowBits uint64) Cell {
		return f.addBranch(word, shift+low, width-low, func(highBits uint64) Cell { return child((highBits<<low | lowBits) << shift) })
	})
}

// below returns the cell under n, where the fields from its level on are as in a word.
func (c *copier) below(n diagram.Node, fields []*packed.Field, word uint64) Cell {
	level := c.m.Level(n)
	for i, field := range fields {
		digit := field.In(word)
		if digit >= field.Size {
			return Miss
		}
		if c.m.Level(n) == level+2*i {
			n = c.m.Children(n)[digit]
		}
	}
	return c.cellOf(n)
}

func (f *Forest) fieldOf(level int) *packed.Field {
	v := f.order.Variables[level/2]
	return &f.layout.At[v.Node][v.Var]
}

// fieldsFrom returns the field of a level, and those of the next variables for as
// long as they lie beside it and one branch can take them all.
func (f *Forest) fieldsFrom(level int) []*packed.Field {
	fields := []*packed.Field{f.fieldOf(level)}
	for level += 2; level < 2*len(f.order.Variables); level += 2 {
		next := f.fieldOf(level)
		if !canJoin(fields, next) {
			break
		}
		fields = append(fields, next)
	}
	return fields
}

// canJoin reports whether a field lies beside some others, and one branch can take them all.
func canJoin(fields []*packed.Field, next *packed.Field) bool {
	first, width := fields[0], widthOf(fields)
	return next.Word == first.Word && next.Shift == first.Shift+width && width+next.Bits <= branchBits
}

// addBranch returns a branch on some bits or, if there are none, its one child.
func (f *Forest) addBranch(word uint64, shift, bits uint8, child func(uint64) Cell) Cell {
	if bits == 0 {
		return child(0)
	}
	at := uint64(len(f.cells))
	f.cells = append(f.cells, make([]Cell, 1<<bits)...)
	for i := range uint64(1) << bits {
		cell := child(i) // which may move the cells
		f.cells[at+i] = cell
	}
	return branchOn(word, shift, bits) | Cell(at)
}

// Fallback returns how often the interpreter ran functions that did not compile,
// and why the one that it ran most did not.
func (f *Forest) Fallback() (calls int, why error) {
	most := 0
	for _, h := range f.histories {
		if h.fallback == nil {
			continue
		}
		calls += h.calls
		if h.calls > most {
			most, why = h.calls, h.fallback
		}
	}
	return calls, why
}
