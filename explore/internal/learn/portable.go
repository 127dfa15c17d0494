package learn

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/model"
)

// A Portable is some diagrams over one node's view. It names the variables by port, and belongs to no manager, so
// it serves every node with the same surroundings, on any network. It never changes.
type Portable struct {
	// A diagram is a leaf, or else [diagram.MaxLeaves] more than its place among the branches.
	Roots    []diagram.Node
	Inputs   []Input
	branches []Branch
	moves    [][]model.Move

	// These are as in the learner that made it.
	fallbacks   []error
	interpreted int
	work        uint64
	asked       observe.Set
}

// A Branch has a diagram for each of an input's values.
type Branch struct {
	*Input
	Children []diagram.Node
}

// An Input is a variable of a view.
type Input struct {
	// Number tells it from the portable's other inputs, from 0.
	Number int
	port   int // that leads to its node, or ownPort
	x      model.Var
	// isPointer says that it is just whether the variable leads to the viewer: no, and then yes.
	isPointer bool
	values    model.Values
}

const ownPort = -1

// Place returns where a viewer finds the variable.
func (in *Input) Place(sys *model.System, viewer int) model.Place {
	if in.port != ownPort {
		return model.Place{Node: sys.Network().Neighbor(viewer, in.port), Var: in.x}
	}
	node, x := sys.Home(viewer, in.x)
	return model.Place{Node: node, Var: x}
}

// Child returns the branch's diagram for a value of the variable.
func (b Branch) Child(sys *model.System, viewer, value int) diagram.Node {
	if b.isPointer {
		return b.Children[diagram.Bool(value == sys.Network().Back(viewer, b.port))]
	}
	digit, _ := b.values.Index(value)
	return b.Children[digit]
}

// Branch returns a diagram that is no leaf.
func (p *Portable) Branch(n diagram.Node) Branch { return p.branches[n-diagram.MaxLeaves] }

// Branches returns how many there are.
func (p *Portable) Branches() int { return len(p.branches) }

// Leaves returns one more than the greatest leaf.
func (p *Portable) Leaves() int { return int(firstList) + len(p.moves) }

// Moves is as [Learner.Moves] says.
func (p *Portable) Moves(leaf diagram.Node) []model.Move {
	if leaf < firstList {
		return nil
	}
	return p.moves[leaf-firstList]
}

// viewOrder lists a node's own variables, and then its neighbours' by port, each with its pointer.
func viewOrder(sys *model.System, viewer int) (o *Order, inputs []Input) {
	g, pointing, variables := sys.Network(), pointersAt(sys), sys.Protocol().Variables()
	o = &Order{Nodes: make([]int, g.Nodes()), width: len(variables)}
	for port := ownPort; port < g.Degree(viewer); port++ {
		for x, declared := range variables {
			in := Input{port: port, x: model.Var(x)}
			if port != ownPort && declared.Role == model.EdgeRole {
				continue
			}
			at := in.Place(sys, viewer)
			in.values = sys.Values(at.Node, at.Var)
			if in.values.Len() > 1 && slices.Contains(sys.Vars(), in.x) {
				o.Variables, inputs = append(o.Variables, variableAt(sys, at)), append(inputs, in)
			}
			if port != ownPort && slices.Contains(pointing, in.x) {
				in.isPointer = true
				o.addPointer(pointer{viewer, at})
				inputs = append(inputs, in)
			}
		}
	}
	for i := range inputs {
		inputs[i].Number = i
	}
	o.makeIndex()
	return o, inputs
}

// export copies some diagrams out of a learner that has a view's order.
func (l *Learner) export(roots []diagram.Node, inputs []Input) *Portable {
	p := &Portable{Inputs: inputs, moves: l.lists.all, fallbacks: l.Fallbacks, interpreted: l.Interpreted}
	copies := map[diagram.Node]diagram.Node{}
	var copyOf func(diagram.Node) diagram.Node
	copyOf = func(n diagram.Node) diagram.Node {
		if n.IsLeaf() {
			return n
		}
		if copied, ok := copies[n]; ok {
			return copied
		}
		children := slices.Clone(l.m.Children(n))
		for i, child := range children {
			children[i] = copyOf(child)
		}
		copies[n] = diagram.MaxLeaves + diagram.Node(len(p.branches))
		p.branches = append(p.branches, Branch{&inputs[l.m.Level(n)/2], children})
		return copies[n]
	}
	for _, root := range roots {
		p.Roots = append(p.Roots, copyOf(root))
	}
	return p
}

// imported returns a portable's diagrams, as they are for one of the learner's nodes.
func (l *Learner) imported(p *Portable, viewer int) (roots []diagram.Node) {
	const missing = ^diagram.Node(0)
	branches := slices.Repeat([]diagram.Node{missing}, len(p.branches))
	lists := slices.Repeat([]diagram.Node{missing}, len(p.moves))
	var copyOf func(diagram.Node) diagram.Node
	copyOf = func(n diagram.Node) diagram.Node {
		switch {
		case n < firstList:
			return n
		case n.IsLeaf():
			if lists[n-firstList] == missing {
				lists[n-firstList] = l.leafOf(p.Moves(n), nil)
			}
			return lists[n-firstList]
		case branches[n-diagram.MaxLeaves] == missing:
			branches[n-diagram.MaxLeaves] = l.importedBranch(p.Branch(n), viewer, copyOf)
		}
		return branches[n-diagram.MaxLeaves]
	}
	for _, root := range p.Roots {
		roots = append(roots, copyOf(root))
	}
	return roots
}

func (l *Learner) importedBranch(b Branch, viewer int, copyOf func(diagram.Node) diagram.Node) diagram.Node {
	at := b.Place(l.sys, viewer)
	if flag, ok := l.pointers[pointer{viewer, at}]; ok && b.isPointer {
		return l.m.Select(levelOf(flag, beforeStep), []diagram.Node{copyOf(b.Children[0]), copyOf(b.Children[1])})
	}
	v := l.describe(at.Node, at.Var, beforeStep)
	children := make([]diagram.Node, len(v.Values))
	for digit, value := range v.Values {
		children[digit] = copyOf(b.Child(l.sys, viewer, value))
	}
	if v.Level == noLevel {
		return children[0]
	}
	return l.m.Select(v.Level, children)
}
