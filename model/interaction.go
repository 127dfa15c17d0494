package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

// An Interaction is the move of a population protocol: two neighbours meet, and both
// may change. Each ordered pair of neighbours is a process, and one of them moves in a step.
type Interaction struct {
	Name string
	// Guard says whether the interaction is enabled, for the initiator a and the responder b.
	Guard func(a, b Agent) bool
	// Apply writes the new values: a's with [Update.Set], and b's with [Update.SetOther].
	Apply func(a, b Agent, u *Update)
	// Priority ranks a pair's enabled interactions, as it does a node's actions.
	Priority int
}

// An Agent is one of the two nodes of an interaction, which sees nothing else.
type Agent struct {
	c    *Config
	node int
}

// Get returns the agent's value of x.
func (a Agent) Get(x Var) int { return a.c.View(a.node).Get(x) }

// LiftedWith is [Config.Lifted] for the initiator of an interaction, and its responder.
func (a Agent) LiftedWith(b Agent) lift.Site {
	return lift.At(a.c.lifted, a.node*a.c.sys.net.Nodes()+b.node)
}

// SetOther is [Update.Set] for the responder of an interaction.
func (u *Update) SetOther(x Var, value int) {
	if u.meets == 0 {
		panic(errors.New("it writes another node, which only an interaction may do"))
	}
	u.check(u.sys.net.ports[u.node][u.meets-1], x, value)
	u.write(u.theirs(x), value)
}

// theirs returns the Var that stands for the responder's x among the writes, until they are finished.
func (u *Update) theirs(x Var) Var { return Var(len(u.sys.proto.vars)) + x }

// part gives a move the responder's writes.
func (u *Update) part(m *Move) {
	all := m.Writes
	m.Meets, m.Writes = u.meets, nil
	for _, w := range all {
		if w.Var < u.theirs(0) {
			m.Writes = append(m.Writes, w)
		} else {
			m.Theirs = append(m.Theirs, Write{w.Var - u.theirs(0), w.Value})
		}
	}
}

// Meet is for the searches: it leaves the moves of an interaction's initiator only
// those with the neighbour at one port, or again with any for a negative port.
func (c *Config) Meet(port int) { c.meets = max(port, schedule.AllPorts) + 1 }

// asAction returns what stands for an interaction among a bound protocol's actions.
func (i Interaction) asAction() Action {
	agents := func(v View, port int) (a, b Agent) {
		return Agent(v), Agent{v.c, v.c.sys.net.Neighbor(v.node, port)}
	}
	guard := func(v View) bool {
		if v.c.meets > 0 {
			return i.Guard(agents(v, v.c.meets-1))
		}
		return v.Any(func(u Neighbor) bool { return i.Guard(agents(v, u.port)) })
	}
	apply := func(v View, u *Update) {
		a, b := agents(v, v.c.meets-1)
		i.Apply(a, b, u)
	}
	return Action{Name: i.Name, Guard: guard, Apply: apply, Priority: i.Priority}
}

// interacts reports whether the protocol's moves are interactions.
func (p *Protocol) interacts() bool { return len(p.Interactions) > 0 }

// bindInteractions gives a protocol that has not been bound before its interactions as actions.
func (p *Protocol) bindInteractions() error {
	switch {
	case !p.interacts() || p.isBound:
		return nil
	case len(p.Actions) > 0:
		return errors.New("it has both actions and interactions; a protocol has one kind or the other")
	case p.layer > 0:
		return errors.New("it has interactions, which cannot be layers of a composition")
	case len(p.Stale) > 0:
		return errors.New("it has interactions, and stale variables are for actions")
	}
	p.Actions = nil
	for _, i := range p.Interactions {
		if i.Guard == nil || i.Apply == nil {
			return fmt.Errorf("interaction %s needs both a guard and an effect", i.Name)
		}
		p.Actions = append(p.Actions, i.asAction())
	}
	countsEnabled := func(c Count) bool { return c.Of == nil && c.Exactly != 0 }
	for _, q := range p.predicates() {
		if slices.ContainsFunc(q.Counts, countsEnabled) {
			return errors.New("it counts the enabled nodes, but with interactions pairs are enabled; only \"none is\" has a meaning")
		}
	}
	return nil
}

// addMeetings appends a node's interactions, port by port.
func (e *Evaluator) addMeetings(node int) (sure bool) {
	for port := range e.sys.net.Degree(node) {
		if e.outer.meets == 0 || e.outer.meets == port+1 {
			e.guards.meets, e.inner.meets, e.update.meets = port+1, port+1, port+1
			sure = e.addLayer(0, len(e.sys.proto.Actions), node) || sure
		}
	}
	return sure
}
