package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/fault"
)

// maxLies is the most ways in which a node's faulty neighbours can answer one of its actions.
const maxLies = 1 << 16

// A Lie is the value that a node reads, in one step, in a variable of the faulty neighbour at a port.
type Lie struct {
	Port  int
	Var   Var
	Value int
}

// A liar answers for all the faulty neighbours of one node. It makes up a value when that is first
// read, so each of its stories covers all the lies that agree on what was read.
type liar struct {
	sys  *System
	node int
	told []Lie
	// heard, unless it is nil, is called with each lie that is read.
	heard func(Lie)
}

func (l *liar) domainOf(port int, x Var) Values {
	return l.sys.declaredAt(l.sys.net.ports[l.node][port], x)
}

func (l *liar) tell(port int, x Var) int {
	lie := Lie{port, x, l.domainOf(port, x).lo}
	if at := slices.IndexFunc(l.told, func(told Lie) bool { return told.Port == port && told.Var == x }); at >= 0 {
		lie = l.told[at]
	} else if l.mayLieAt(port) {
		l.told = append(l.told, lie)
	}
	if l.heard != nil {
		l.heard(lie)
	}
	return lie.Value
}

// mayLieAt is false if too many other neighbours have lied. No real configuration comes to that, but a
// search that learns the rules for all values of the constant need then not go through the lies of so many.
func (l *liar) mayLieAt(port int) bool {
	others := 0
	for i, lie := range l.told {
		isFirstAtPort := !slices.ContainsFunc(l.told[:i], func(earlier Lie) bool { return earlier.Port == lie.Port })
		if isFirstAtPort && lie.Port != port {
			others++
		}
	}
	return others < l.sys.proto.Byzantine.Faults
}

// advance goes on to the next story, depth first, and reports whether there is one.
func (l *liar) advance() bool {
	for ; len(l.told) > 0; l.told = l.told[:len(l.told)-1] {
		last := &l.told[len(l.told)-1]
		domain := l.domainOf(last.Port, last.Var)
		if i, _ := domain.Index(last.Value); i+1 < domain.Len() {
			last.Value = domain.At(i + 1)
			return true
		}
	}
	return false
}

// blame, deferred, adds the story to a panic.
func (l *liar) blame() {
	r := recover()
	if r == nil {
		return
	}
	var parts []string
	for _, lie := range l.told {
		d := &l.sys.proto.vars[lie.Var]
		parts = append(parts, fmt.Sprintf("%s=%s at port %d", d.Name, d.Format(lie.Value), lie.Port))
	}
	if parts == nil || errors.Is(asError(r), fault.ErrTooLarge) {
		panic(r)
	}
	panic(fmt.Errorf("%w\n  when it is told %s", asError(r), strings.Join(parts, ", ")))
}

// hearing returns the configuration as a node's actions see it, with a liar in place of the faulty nodes.
func (c *Config) hearing(node int, told []Lie) *Config {
	seen := *c
	seen.isActing, seen.lifted, seen.liar = true, nil, &liar{sys: c.sys, node: node, told: told}
	return &seen
}

// someLie reports whether f holds under any lie, and stops at the first. If the view has a liar, its story is the only one.
func (v View) someLie(f func(View) bool) bool {
	if v.c.liar != nil {
		return f(v)
	}
	seen := v.c.hearing(v.node, nil)
	defer seen.liar.blame()
	for range maxLies {
		if f(seen.View(v.node)) {
			return true
		}
		if !seen.liar.advance() {
			return false
		}
	}
	panic(fmt.Errorf("%w: its faulty neighbours can tell it more than %d different lies", fault.ErrTooLarge, maxLies))
}

// MovesTold is [Evaluator.Moves] for a node that is told just these lies. Of anything
// else in a faulty neighbour it reads the least value.
func (e *Evaluator) MovesTold(c *Config, node int, lies []Lie) ([]Move, error) {
	seen, g := c.hearing(node, slices.Clone(lies)), e.sys.net
	for _, lie := range lies {
		if !c.isFaulty(g.ports[node][lie.Port]) || !e.sys.isState(lie.Var) {
			const isTrue = "node %s cannot be lied to about %s at port %d: only a faulty neighbour lies, and not about a constant"
			return nil, fmt.Errorf(isTrue, g.Name(node), e.sys.proto.vars[lie.Var].Name, lie.Port)
		}
		domain, x := seen.liar.domainOf(lie.Port, lie.Var), e.sys.Variable(lie.Var)
		if _, inside := domain.Index(lie.Value); !inside {
			return nil, fmt.Errorf("node %s is told %s = %d, outside %s", g.Name(node), x.Name, lie.Value, domain.Format(x))
		}
	}
	moves, _, err := e.Moves(seen, node)
	return moves, err
}

// FindLies returns the first lies under which a node's moves pass a test, if there are such. They have only what the node reads.
func (e *Evaluator) FindLies(c *Config, node int, passes func([]Move) bool) (lies []Lie, found bool, err error) {
	seen := c.hearing(node, nil)
	for more := true; more; more = seen.liar.advance() {
		moves, _, err := e.Moves(seen, node)
		if err != nil || passes(moves) {
			return seen.liar.told, err == nil, err
		}
	}
	return nil, false, nil
}
