package trees

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/internal/diagram"
)

// A View is a function of one node's view, which some other node may have had compiled already.
type View struct {
	learn.Function
	Node int
	// Answer gives what one of the diagram's leaves stands for.
	Answer func(p *learn.Portable, leaf diagram.Node) uint32
}

// adopt reports whether it could replace a tree by a shared diagram.
func (f *Forest) adopt(tree int, view View) bool {
	p, err := f.views.IfCheap(f.ctx, view.Function, view.Node, bytesPerCell*int64(f.limit))
	if err != nil && f.Err == nil {
		f.Err = err
	}
	if p == nil {
		return false
	}
	before := len(f.cells)
	a := f.newAdopter(view, p)
	f.reads = nil
	cell := a.cellOf(p.Roots[0])
	if a.isTooLarge() || f.isCrowded() {
		f.cells = f.cells[:before]
		return false
	}
	f.cells[tree] = cell
	return true
}

// An adopter is a [copier] for a shared diagram.
type adopter struct {
	*Forest
	View
	p        *learn.Portable
	sources  []source // by input
	branches []Cell   // a miss until it is copied
	leaves   []Cell   // likewise
}

// A source is where an input is in a state.
type source struct {
	// fields begins with its own, and has the next ones that one branch can take too. It is empty if it has only one value here.
	fields []*packed.Field
	value  int
}

func (f *Forest) newAdopter(view View, p *learn.Portable) *adopter {
	a := &adopter{Forest: f, View: view, p: p, sources: make([]source, len(p.Inputs))}
	a.branches, a.leaves = make([]Cell, p.Branches()), make([]Cell, p.Leaves())
	for i := range p.Inputs {
		at := p.Inputs[i].Place(f.sys, view.Node)
		domain := f.sys.Values(at.Node, at.Var)
		if domain.Len() == 1 {
			a.sources[i].value = domain.At(0)
			continue
		}
		own := f.layout.At[at.Node]
		fields := []*packed.Field{&own[at.Var]}
		for x := int(at.Var) + 1; x < len(own); x++ {
			if next := &own[x]; next.Bits > 0 && canJoin(fields, next) {
				fields = append(fields, next)
			}
		}
		a.sources[i].fields = fields
	}
	return a
}

func (a *adopter) isTooLarge() bool { return len(a.cells) > a.limit/2 }

func (a *adopter) cellOf(n diagram.Node) Cell {
	if n.IsLeaf() {
		if a.leaves[n] == Miss && n != learn.Fails { // where it fails, the function must run to give the words
			a.leaves[n] = leafOf(a.Answer(a.p, n))
		}
		return a.leaves[n]
	}
	cell := &a.branches[n-diagram.MaxLeaves]
	if *cell == Miss && !a.isTooLarge() {
		*cell = a.branchOf(n)
	}
	return *cell
}

func (a *adopter) branchOf(n diagram.Node) Cell {
	b := a.p.Branch(n)
	from := &a.sources[b.Number]
	if len(from.fields) == 0 {
		return a.cellOf(b.Child(a.sys, a.Node, from.value))
	}
	for _, field := range from.fields {
		a.note(field)
	}
	return a.branchOnFields(uint64(from.fields[0].Word), from.fields, func(word uint64) Cell { return a.below(n, from.fields, word) })
}

// below returns the cell under n, where some fields are as in a word.
func (a *adopter) below(n diagram.Node, fields []*packed.Field, word uint64) Cell {
	for _, field := range fields {
		if field.In(word) >= field.Size {
			return Miss
		}
	}
	for !n.IsLeaf() {
		b := a.p.Branch(n)
		from := &a.sources[b.Number]
		value := from.value
		if len(from.fields) > 0 {
			field := from.fields[0]
			if !slices.Contains(fields, field) {
				break
			}
			value = field.Value(field.In(word))
		}
		n = b.Child(a.sys, a.Node, value)
	}
	return a.cellOf(n)
}
