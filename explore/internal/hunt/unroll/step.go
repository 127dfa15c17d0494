package unroll

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/hunt/circuit"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

// A Step is one unknown choice of the daemon. If it is not taken, nothing moves or changes.
type Step struct {
	IsTaken circuit.Lit
	// Moved is by process, and NodeMoved by node.
	Moved, NodeMoved []circuit.Lit
	// HasToss is true at least where a coin falls.
	HasToss circuit.Lit

	u             *Unrolling
	before, after *Frame
	writers       [][]circuit.Lit // by variable, the picks that say what becomes of it
	keeps         []circuit.Lit   // by variable; 0 if nothing writes it
	tosses        []circuit.Lit
}

// A copying is a variable of a node, and the neighbour's that it is a copy of.
type copying struct{ copy, original int }

// copiesOf lists what a process refreshes, if it is the read of a port.
func (c *Compiler) copiesOf(p schedule.Process) (copies []copying) {
	if p.Port == schedule.AllPorts || len(p.Writes) > 1 {
		return nil
	}
	for _, x := range c.sys.Vars() {
		from, isCopy := c.sys.Original(p.Node, x)
		if variable := c.learner.Index(p.Node, x); isCopy && variable >= 0 && *c.sys.Variable(x).Port == p.Port {
			copies = append(copies, copying{variable, c.learner.Index(from.Node, from.Var)})
		}
	}
	return copies
}

// Enabled returns, by process, the literal that says that it has a move.
func (f *Frame) Enabled() []circuit.Lit {
	if f.enabled != nil {
		return f.enabled
	}
	u := f.u
	f.enabled = make([]circuit.Lit, len(u.c.table))
	for process, p := range u.c.table {
		var differences []circuit.Lit
		for _, c := range u.c.copiesOf(p) {
			for digit, isCopied := range f.digits[c.copy] {
				differences = append(differences, u.And(isCopied, -f.digits[c.original][digit]))
			}
		}
		f.enabled[process] = u.Or(differences...)
	}
	for _, a := range u.c.actors {
		var layers []circuit.Lit
		for _, l := range a.layers {
			layers = append(layers, f.test(l.isEnabled))
		}
		f.enabled[a.process] = u.Or(layers...)
	}
	return f.enabled
}

func (f *Frame) isNodeEnabled(node int) circuit.Lit { return f.u.Or(f.u.ofNode(node, f.Enabled())...) }

// ofNode picks a node's literals from those of all processes.
func (u *Unrolling) ofNode(node int, byProcess []circuit.Lit) (lits []circuit.Lit) {
	for _, process := range u.c.byNode[node] {
		lits = append(lits, byProcess[process])
	}
	return lits
}

// AddStep makes the execution longer by a step and a frame.
func (u *Unrolling) AddStep(isTaken circuit.Lit) *Step {
	before := u.Last()
	s := &Step{
		IsTaken: isTaken, u: u, before: before, after: u.newFrame(slices.Clone(before.digits)),
		writers: make([][]circuit.Lit, len(before.digits)), keeps: make([]circuit.Lit, len(before.digits)),
	}
	for process, isEnabled := range before.Enabled() {
		moved := u.New()
		u.Require(-moved, isEnabled)
		s.Moved = append(s.Moved, moved)
		for _, c := range u.c.copiesOf(u.c.table[process]) {
			s.addWriter(c.copy, moved)
			u.copyDigits(moved, before.digits[c.original], s.after.digits[c.copy])
		}
	}
	for _, a := range u.c.actors {
		for _, l := range a.layers {
			s.fire(l, u.And(s.Moved[a.process], before.test(l.isEnabled)))
		}
	}
	for variable, writers := range s.writers {
		if writers != nil {
			u.Require(append(writers, s.keeps[variable])...)
			u.copyDigits(s.keeps[variable], before.digits[variable], s.after.digits[variable])
		}
	}
	s.HasToss = u.Or(s.tosses...)
	s.schedule()
	u.Frames, u.Steps = append(u.Frames, s.after), append(u.Steps, s)
	return s
}

// addWriter notes a pick that decides a variable. The first gives the variable literals of its own after the step.
func (s *Step) addWriter(variable int, pick circuit.Lit) {
	if s.writers[variable] == nil {
		s.after.digits[variable] = s.u.OneOf(len(s.before.digits[variable]))
		s.keeps[variable] = s.u.New()
	}
	s.writers[variable] = append(s.writers[variable], pick)
}

// fire has a layer take one of its options where a literal is true.
func (s *Step) fire(l layer, fires circuit.Lit) {
	u := s.u
	if len(l.options) == 0 {
		u.Require(-fires)
		return
	}
	for i, isChosen := range u.OneOf(len(l.options)) {
		o, pick := l.options[i], u.And(fires, isChosen)
		u.Require(-pick, s.before.test(o.isOffered))
		s.tosses = append(s.tosses, u.And(pick, s.before.test(o.isToss)))
		for _, w := range o.writes {
			s.addWriter(w.variable, pick)
			u.Require(-pick, s.follow(w.variable, w.result, map[diagram.Node]circuit.Lit{}))
		}
	}
}

// follow returns a literal that, if true, gives a variable the result that a diagram has before the step.
func (s *Step) follow(variable int, result diagram.Node, known map[diagram.Node]circuit.Lit) circuit.Lit {
	u := s.u
	switch {
	case result == notOffered:
		return circuit.False
	case result == unwritten:
		return s.keeps[variable]
	case result.IsLeaf():
		return s.after.digits[variable][result-firstDigit]
	case known[result] != 0:
		return known[result]
	}
	isFollowed := u.New()
	for _, e := range u.edges(result, digitsAt(u.c.m.Level(result), s.before, s.before)) {
		u.Require(-isFollowed, -e.isTaken, s.follow(variable, e.child, known))
	}
	known[result] = isFollowed
	return isFollowed
}

// schedule requires the movers to be a step of the daemon if the step is taken, and else none.
func (s *Step) schedule() {
	u, daemon, g := s.u, s.u.c.daemon, s.u.c.sys.Network()
	for node := range g.Nodes() {
		processes := u.ofNode(node, s.Moved)
		u.AtMostOne(processes)
		moved := u.Or(processes...)
		u.Require(-moved, s.IsTaken)
		if !daemon.MayRest(true) {
			u.Require(-s.IsTaken, -s.before.isNodeEnabled(node), moved)
		}
		s.NodeMoved = append(s.NodeMoved, moved)
	}
	u.Require(append(slices.Clone(s.NodeMoved), -s.IsTaken)...)
	room := 1
	for room < g.Nodes() && daemon.MayJoin(room, false) {
		room++
	}
	if room == 1 {
		u.AtMostOne(s.NodeMoved)
		return
	}
	u.Require(-u.AtLeast(room+1, s.NodeMoved))
	if daemon.MayJoin(1, true) {
		return
	}
	for node, moved := range s.NodeMoved {
		for port := range g.Degree(node) {
			u.Require(-moved, -s.NodeMoved[g.Neighbor(node, port)])
		}
	}
}

// IsOneAtATime reports whether every step is a single move.
func (u *Unrolling) IsOneAtATime() bool { return u.c.daemon.MovesOne() }
