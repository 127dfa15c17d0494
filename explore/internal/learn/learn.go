// Package learn turns a protocol's functions into decision diagrams.
//
// It calls a function again and again, and gives each variable a value at the
// moment when it is first read. So each call covers all the configurations that
// agree on what it read. A script's function compiles itself instead; see package lift.
//
// A function's failure is the leaf [Fails], with no words. Whoever finds that it
// matters runs the function on a real configuration to get them.
package learn

import (
	"math/rand/v2"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// Fails is the leaf at which a function panics.
const Fails diagram.Node = 2

const (
	// callWork is what one call of a function costs, in the diagrams' units.
	callWork        = 48
	interpretedWork = 2000
	// compileWork is the most that one of a script's functions may take to compile.
	compileWork = 1 << 28
)

// A Learner learns the functions of one system. Its methods run the manager's
// operations, and so belong inside a Try.
type Learner struct {
	*Order
	m    *diagram.Manager
	sys  *model.System
	eval *model.Evaluator

	// Fallbacks says why each function of a script did not compile, and
	// Interpreted counts the calls of such functions.
	Fallbacks   []error
	Interpreted int

	// Views, if set, spares learning the rules and the tests of a node like one before.
	Views *Views
	// Meanwhile, if set, is called now and then while a function from there is awaited, since the manager then does no work.
	Meanwhile func()
	// Asked has what the functions that came from there ask about the network.
	Asked observe.Set

	mustCompile bool // or else it gives up

	before, after *model.Config
	seen          *model.Config // before, as actions see it
	port          int           // see Meet
	context       lift.Context
	located       *lift.Variable // where a read is to be noted, in place of branching

	flags    []int  // by variable: a flag's digit in the running call
	isSet    []bool // by level: whether the running call has its value
	branches []branch
	care     diagram.Node // of the running call: what is left of the set, given the branches
	lists    moveLists
	random   *rand.Rand // picks the configurations on which diagrams are compared
}

// New returns a learner whose diagrams have the levels of the order.
func New(sys *model.System, o *Order, m *diagram.Manager) *Learner {
	l := &Learner{
		Order:  o,
		m:      m,
		sys:    sys,
		eval:   sys.NewEvaluator(),
		before: sys.NewConfig(),
		after:  sys.NewConfig(),
		isSet:  make([]bool, m.Levels()),
		flags:  make([]int, len(o.Variables)),
		lists:  moveLists{leaves: map[string]diagram.Node{}},
		random: rand.New(rand.NewPCG(1, 2)),
	}
	l.eval.Remember()
	l.watch(l.before, beforeStep)
	l.watch(l.after, afterStep)
	l.seen = l.before.AsActionsSee()
	l.Meet(schedule.AllPorts)
	return l
}

// watch has each first read of a configuration make a branch.
func (l *Learner) watch(c *model.Config, when moment) {
	c.Lift(&l.context)
	c.Watch(func(node int, x model.Var) {
		if l.located != nil {
			*l.located = l.describe(node, x, when)
			return
		}
		i := l.Index(node, x)
		if i != noVariable && !l.isSet[levelOf(i, when)] {
			l.branchOn(levelOf(i, when))
		}
	})
}

// locate tells a script which variable a read is of.
func (l *Learner) locate(read func()) (v lift.Variable) {
	l.located = &v
	defer func() { l.located = nil }()
	read()
	return v
}

func (l *Learner) describe(node int, x model.Var, when moment) lift.Variable {
	i := l.Index(node, x)
	if i == noVariable {
		return lift.Variable{Level: noLevel, Values: []int{l.sys.Values(node, x).At(0)}}
	}
	return lift.Variable{Level: levelOf(i, when), Values: l.Variables[i].Values}
}

// learn returns the diagram of f, which reads l.before and l.after. Outside the
// set that matters, it is either right or False.
func (l *Learner) learn(care diagram.Node, f func() diagram.Node) diagram.Node {
	if care == diagram.False {
		return diagram.False
	}
	l.context = lift.Context{Diagrams: l.m, Pick: l.branchOnLeaves, Work: compileWork, Locate: l.locate, PointsHere: l.pointsHere}
	defer func() { l.Fallbacks = append(l.Fallbacks, l.context.Fallbacks...) }()
	clear(l.isSet)
	l.branches, l.care = l.branches[:0], care
	for {
		learnt, isWhole := l.backtrack(l.call(f))
		if !isWhole {
			continue
		}
		if l.context.Compiled > 0 {
			l.compareCompiled(care, learnt, f)
		}
		return learnt
	}
}

// call runs a function once, with the values of the branches, and counts the work.
func (l *Learner) call(f func() diagram.Node) diagram.Node {
	result := orFails(f)
	if l.context.Failure != nil {
		diagram.Abort(l.context.Failure)
	}
	if l.mustCompile && len(l.context.Fallbacks) > 0 {
		diagram.Abort(l.context.Fallbacks[0])
	}
	l.m.Spend(callWork)
	if len(l.context.Fallbacks) > 0 || l.sys.Protocol().Byzantine != nil { // whose functions run for each lie
		l.Interpreted++
		l.m.Spend(interpretedWork)
	}
	return result
}

// orFails turns a function's panic into the leaf Fails, but lets an abort of the diagrams pass.
func orFails(f func() diagram.Node) (result diagram.Node) {
	defer func() {
		r := recover()
		if diagram.IsAbort(r) {
			panic(r)
		}
		if r != nil {
			result = Fails
		}
	}()
	return f()
}

// A Condition is where a function is true, and where it fails.
type Condition struct{ Holds, Fails diagram.Node }

// Leaves returns a condition as one diagram, with the leaves False, True and Fails.
func (l *Learner) Leaves(c Condition) diagram.Node { return l.m.If(c.Fails, Fails, c.Holds) }

// condition learns a function within a set, of which only the hint steers the calls.
func (l *Learner) condition(within, hint diagram.Node, f func() bool) Condition {
	learnt := l.learn(hint, func() diagram.Node { return diagram.Bool(f()) })
	holds := l.m.And(within, l.m.Is(learnt, diagram.True))
	fails := l.m.And(within, l.m.Is(learnt, Fails))
	return Condition{holds, fails}
}

// near returns what a set says about the variables that a node can see.
func (l *Learner) near(set diagram.Node, node int) diagram.Node {
	if l.sys.Protocol().Compiles && len(l.Fallbacks) == 0 && set != diagram.False {
		return diagram.True // nothing is called for each value, so there is nothing to spare
	}
	g, sees := l.sys.Network(), make([]bool, len(l.Nodes))
	sees[node] = true
	for port := range g.Degree(node) {
		sees[g.Neighbor(node, port)] = true
	}
	return l.m.Project(set, func(level int) bool { return sees[l.variableAt(level).Node] })
}
