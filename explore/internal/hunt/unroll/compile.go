// Package unroll writes a system's executions of some length as a formula. A variable has a
// literal for each of its values, and the decision diagrams of package learn serve as the circuits.
package unroll

import (
	"context"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// A Compiler keeps the diagrams of one system, from formula to formula.
type Compiler struct {
	sys      *model.System
	daemon   schedule.Daemon
	table    schedule.Table
	byNode   [][]int // the processes
	budget   *mem.Budget
	m        *diagram.Manager
	learner  *learn.Learner
	mostLits int

	unlearnt   []schedule.Actor
	actors     []actor
	predicates map[*model.Predicate]*predicate
	stepRules  map[*model.StepRule]diagram.Node
}

// An actor is the actions of a node, or its interactions at one port.
type actor struct {
	process int
	layers  []layer
	fails   diagram.Node
}

// A mover takes one option of each layer that is enabled.
type layer struct {
	isEnabled diagram.Node
	options   []option
}

// An option is the move at one position among those of an action: a choice, or an outcome.
type option struct {
	isOffered, isToss diagram.Node
	writes            []write
}

// A write says what becomes of one variable.
type write struct {
	variable int
	result   diagram.Node
}

// The leaves of a write's result.
const (
	notOffered diagram.Node = iota
	unwritten
	firstDigit
)

const (
	// bytesPerLit is about what a formula costs here and in a solver together.
	bytesPerLit = 64
	mostLits    = 1 << 25
)

// New returns a compiler that has learnt nothing yet. It must be closed.
func New(ctx context.Context, sys *model.System, daemon schedule.Daemon, memory int64) (*Compiler, error) {
	order, err := learn.NewLocalOrder(sys)
	if err != nil {
		return nil, err
	}
	nodes, table := sys.Network().Nodes(), sys.ProcessTable()
	c := &Compiler{
		sys: sys, daemon: daemon, table: table, byNode: table.ByNode(nodes), unlearnt: table.Actors(nodes),
		budget: mem.NewBudget(memory / 2), mostLits: int(min(memory/2/bytesPerLit, mostLits)),
		predicates: map[*model.Predicate]*predicate{}, stepRules: map[*model.StepRule]diagram.Node{},
	}
	c.m, err = diagram.New(ctx, c.budget, order.Sizes())
	if err != nil {
		c.budget.Close()
		return nil, err
	}
	c.learner = learn.New(sys, order, c.m)
	return c, nil
}

// Close frees the diagrams.
func (c *Compiler) Close() {
	c.m.Close()
	c.budget.Close()
}

// LearnRules must succeed before any formula is built. If it is cut short, the next call goes on from there.
func (c *Compiler) LearnRules(ctx context.Context) error {
	c.m.Watch(ctx)
	return c.m.Try(math.MaxUint64, func() {
		for len(c.unlearnt) > 0 {
			c.actors = append(c.actors, c.learnActor(c.unlearnt[0]))
			c.unlearnt = c.unlearnt[1:]
		}
	})
}

func (c *Compiler) learnActor(who schedule.Actor) actor {
	c.learner.Meet(who.Port)
	defer c.learner.Meet(schedule.AllPorts)
	rules := c.learner.Rules(who.Node)
	a := actor{process: who.Processes[0], fails: rules.Fails}
	for _, actions := range learn.Layers(c.sys.Protocol()) {
		var l layer
		for _, action := range actions {
			l.isEnabled = c.m.Or(l.isEnabled, rules.Fires[action])
			l.options = append(l.options, c.optionsOf(who.Node, rules.Effects[action])...)
		}
		a.layers = append(a.layers, l)
	}
	return a
}

// optionsOf splits the diagram of an action's moves by their positions, and by the variables that they write.
func (c *Compiler) optionsOf(node int, effect diagram.Node) (options []option) {
	var written [][]int // by position
	for _, leaf := range c.m.Leaves(effect) {
		for at, move := range c.learner.Moves(leaf) {
			if at == len(written) {
				written = append(written, nil)
			}
			for variable := range c.digitsOf(node, move) {
				written[at] = append(written[at], variable)
			}
		}
	}
	for at, variables := range written {
		each := func(f func(model.Move) diagram.Node) diagram.Node {
			return c.m.Map(effect, func(leaf diagram.Node) diagram.Node {
				if moves := c.learner.Moves(leaf); at < len(moves) {
					return f(moves[at])
				}
				return notOffered
			})
		}
		o := option{
			isOffered: each(func(model.Move) diagram.Node { return diagram.True }),
			isToss:    each(func(m model.Move) diagram.Node { return diagram.Bool(m.Weight < m.Total) }),
		}
		slices.Sort(variables)
		for _, variable := range slices.Compact(variables) {
			result := each(func(m model.Move) diagram.Node {
				if digit, isWritten := c.digitsOf(node, m)[variable]; isWritten {
					return firstDigit + diagram.Node(digit)
				}
				return unwritten
			})
			o.writes = append(o.writes, write{variable, result})
		}
		options = append(options, o)
	}
	return options
}

// digitsOf returns what a node's move writes, by variable.
func (c *Compiler) digitsOf(node int, m model.Move) map[int]int {
	digits := map[int]int{}
	note := func(node int, writes []model.Write) {
		for _, w := range writes {
			if variable := c.learner.Index(node, w.Var); variable >= 0 {
				digits[variable] = c.learner.Digit(variable, w.Value)
			}
		}
	}
	note(node, m.Writes)
	if m.Meets > 0 {
		note(c.sys.Network().Neighbor(node, m.Meets-1), m.Theirs)
	}
	return digits
}
