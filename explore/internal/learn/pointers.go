package learn

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/model"
)

// Whether a neighbour's port variable leads here depends on that neighbour's port order. An order may
// have a flag that answers the question instead. A diagram then holds for every such port order, and
// says something also of the answers that the variable's value rules out.

// A pointer is the question whether a neighbour's variable leads to a viewer.
type pointer struct {
	viewer int
	model.Place
}

// pointersAt lists the variables about which that can be asked.
func pointersAt(sys *model.System) (vars []model.Var) {
	for x, v := range sys.Protocol().Variables() {
		if v.Kind == model.PortKind && (v.Role == "" || v.Role == model.ConstantRole) {
			vars = append(vars, model.Var(x))
		}
	}
	return vars
}

// AddPointers adds a flag for each such question, after the variable that it is about. The system must be composite.
func (o *Order) AddPointers(sys *model.System) {
	g, pointing, before := sys.Network(), pointersAt(sys), o.Variables
	o.Variables = nil
	for _, v := range before {
		o.Variables = append(o.Variables, v)
		for port := 0; port < g.Degree(v.Node) && slices.Contains(pointing, v.Var); port++ {
			o.addPointer(pointer{g.Neighbor(v.Node, port), v.Place})
		}
	}
	for node := range g.Nodes() { // and at the end, those about a variable that has one value
		for _, x := range pointing {
			for port := 0; port < g.Degree(node) && sys.Values(node, x).Len() == 1; port++ {
				o.addPointer(pointer{g.Neighbor(node, port), model.Place{Node: node, Var: x}})
			}
		}
	}
	o.makeIndex()
}

func (o *Order) addPointer(p pointer) {
	if o.pointers == nil {
		o.pointers = map[pointer]int{}
	}
	o.pointers[p] = len(o.Variables)
	o.Variables = append(o.Variables, newFlag(p.Node))
}

// pointerOf returns the flag for a question, if there is one.
func (l *Learner) pointerOf(viewer, port, x int) (flag int, ok bool) {
	if l.pointers == nil {
		return 0, false
	}
	flag, ok = l.pointers[pointer{viewer, model.Place{Node: l.sys.Network().Neighbor(viewer, port), Var: model.Var(x)}}]
	return flag, ok
}

// flagged answers by the flags as they stand.
func (l *Learner) flagged(viewer, port, x int) (answer, ok bool) {
	flag, ok := l.pointerOf(viewer, port, x)
	return ok && l.flags[flag] == 1, ok
}

// pointsHere is flagged for a function that is being learnt.
func (l *Learner) pointsHere(viewer, port, x int) (answer, ok bool) {
	flag, ok := l.pointerOf(viewer, port, x)
	level := levelOf(flag, beforeStep)
	switch {
	case !ok:
	case l.located != nil:
		*l.located = lift.Variable{Level: level, Values: []int{lift.Elsewhere, lift.Here}}
	case !l.isSet[level]:
		l.branchOn(level)
	}
	return l.flagged(viewer, port, x)
}

// Consistent returns the set in which a viewer's flags say what some port order could make true: a variable
// that holds no port does not point at it, and any other does if it is the only neighbour.
func (l *Learner) Consistent(viewer int) diagram.Node {
	consistent, g := diagram.True, l.sys.Network()
	for port := range g.Degree(viewer) {
		for _, x := range pointersAt(l.sys) {
			if flag, ok := l.pointerOf(viewer, port, int(x)); ok {
				isNoPort := l.holdsNoPort(model.Place{Node: g.Neighbor(viewer, port), Var: x})
				isSet := l.m.Variable(levelOf(flag, beforeStep), func(digit int) diagram.Node { return diagram.Node(digit) })
				consistent = l.m.Diff(consistent, l.m.And(isNoPort, isSet))
				if g.Degree(g.Neighbor(viewer, port)) == 1 {
					consistent = l.m.And(consistent, l.m.Or(isNoPort, isSet))
				}
			}
		}
	}
	return consistent
}

// holdsNoPort returns the set in which a port variable holds nil, or any other of its symbols.
func (l *Learner) holdsNoPort(at model.Place) diagram.Node {
	v := l.describe(at.Node, at.Var, beforeStep)
	isSymbol := func(digit int) diagram.Node { return diagram.Bool(v.Values[digit] < 0) }
	if v.Level == noLevel {
		return isSymbol(0)
	}
	return l.m.Variable(v.Level, isSymbol)
}
