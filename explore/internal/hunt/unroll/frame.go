package unroll

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/hunt/circuit"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// An Unrolling is an execution whose configurations and moves are unknowns.
type Unrolling struct {
	*circuit.Formula
	c      *Compiler
	Frames []*Frame
	// Steps[i] leads from Frames[i] to the next.
	Steps []*Step
}

// A Frame is one unknown configuration.
type Frame struct {
	u       *Unrolling
	digits  [][]circuit.Lit // by variable, and then by digit
	tests   map[diagram.Node]circuit.Lit
	enabled []circuit.Lit // by process; nil until it is asked for
}

// Build returns the unrolling that fill makes of a first frame, which is any
// configuration under any assignment of the constants.
func (c *Compiler) Build(ctx context.Context, fill func(*Unrolling)) (*Unrolling, error) {
	u := &Unrolling{c: c}
	var unbuilt error
	c.m.Watch(ctx)
	unlearnt := c.m.Try(math.MaxUint64, func() {
		_, unbuilt = circuit.Build(ctx, c.mostLits, func(f *circuit.Formula) {
			u.Formula = f
			u.begin()
			fill(u)
		})
	})
	return u, cmp.Or(unlearnt, unbuilt)
}

func (u *Unrolling) newFrame(digits [][]circuit.Lit) *Frame {
	return &Frame{u: u, digits: digits, tests: map[diagram.Node]circuit.Lit{}}
}

func (u *Unrolling) begin() {
	order := u.c.learner.Order
	digits := make([][]circuit.Lit, len(order.Variables))
	for i, v := range order.Variables {
		digits[i] = u.OneOf(len(v.Values))
	}
	u.Frames = []*Frame{u.newFrame(digits)}
	for _, k := range u.c.sys.Constants() {
		if !k.Distinct || k.Given != nil || len(k.Places) < 2 {
			continue
		}
		for digit := range u.c.sys.Values(k.Places[0].Node, k.Places[0].Var).Len() {
			var holders []circuit.Lit
			for _, at := range k.Places {
				holders = append(holders, digits[order.Index(at.Node, at.Var)][digit])
			}
			u.AtMostOne(holders)
		}
	}
}

// Last returns the frame that ends the execution so far.
func (u *Unrolling) Last() *Frame { return u.Frames[len(u.Frames)-1] }

// Aside returns a frame that is no part of the execution, and has its constants.
func (u *Unrolling) Aside() *Frame {
	digits := slices.Clone(u.Frames[0].digits)
	for i, v := range u.c.learner.Variables {
		if !u.c.sys.Variable(v.Var).Role.IsConstant() {
			digits[i] = u.OneOf(len(v.Values))
		}
	}
	return u.newFrame(digits)
}

// Equate requires two frames to be one configuration where a literal is true.
func (u *Unrolling) Equate(when circuit.Lit, a, b *Frame) {
	for i := range a.digits {
		u.copyDigits(when, a.digits[i], b.digits[i])
	}
}

func (u *Unrolling) copyDigits(when circuit.Lit, from, to []circuit.Lit) {
	for digit := range from {
		if from[digit] != to[digit] {
			u.Require(-when, -from[digit], to[digit])
		}
	}
}

// Exclude requires the frame to differ from a configuration.
func (f *Frame) Exclude(c *model.Config) {
	order := f.u.c.learner.Order
	var differs []circuit.Lit
	for i, v := range order.Variables {
		differs = append(differs, -f.digits[i][order.Digit(i, c.Get(v.Node, v.Var))])
	}
	f.u.Require(differs...)
}

// Config returns the configuration that an assignment makes of the frame.
func (f *Frame) Config(a circuit.Assignment) *model.Config {
	c := f.u.c.sys.NewConfig()
	for i, v := range f.u.c.learner.Variables {
		c.Set(v.Node, v.Var, v.Values[slices.IndexFunc(f.digits[i], a.Has)])
	}
	return c
}

// An edge is one child of a diagram's node, with the literal for the digits that lead to it.
type edge struct {
	child   diagram.Node
	isTaken circuit.Lit
}

func (u *Unrolling) edges(n diagram.Node, digits []circuit.Lit) (edges []edge) {
	leadingTo := map[diagram.Node][]circuit.Lit{}
	for digit, child := range u.c.m.Children(n) {
		if leadingTo[child] == nil {
			edges = append(edges, edge{child: child})
		}
		leadingTo[child] = append(leadingTo[child], digits[digit])
	}
	for i, e := range edges {
		if len(edges) == 2 && len(leadingTo[e.child]) > len(leadingTo[edges[1-i].child]) {
			edges[i].isTaken = -u.Or(leadingTo[edges[1-i].child]...)
		} else {
			edges[i].isTaken = u.Or(leadingTo[e.child]...)
		}
	}
	return edges
}

// digitsAt returns the literals of a level, whose variable is read before or after a step.
func digitsAt(level int, before, after *Frame) []circuit.Lit {
	if level%2 == 0 {
		return before.digits[level/2]
	}
	return after.digits[level/2]
}

// test returns the literal that says that the frame is in a set.
func (f *Frame) test(set diagram.Node) circuit.Lit { return f.u.test(set, f, f, f.tests) }

func (u *Unrolling) test(set diagram.Node, before, after *Frame, known map[diagram.Node]circuit.Lit) circuit.Lit {
	switch {
	case set == diagram.False:
		return circuit.False
	case set == diagram.True:
		return circuit.True
	case known[set] != 0:
		return known[set]
	}
	isInside := u.New()
	for _, e := range u.edges(set, digitsAt(u.c.m.Level(set), before, after)) {
		child := u.test(e.child, before, after, known)
		u.Require(-e.isTaken, -child, isInside)
		u.Require(-e.isTaken, child, -isInside)
	}
	known[set] = isInside
	return isInside
}
