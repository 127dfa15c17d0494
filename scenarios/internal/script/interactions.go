package script

import (
	"errors"
	"fmt"
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

var errBothKinds = errors.New("a script has actions or interactions, not both")

func (b *body) interaction(a arguments) error {
	var meeting model.Interaction
	var guard, effect *starlark.Function
	if err := a.unpack("name", &meeting.Name, "guard", &guard, "effect", &effect, "priority?", &meeting.Priority); err != nil {
		return err
	}
	switch {
	case len(b.proto.Actions) > 0:
		return errBothKinds
	case b.proto.Byzantine != nil:
		return errLiesToAgents
	case b.standsOn != nil:
		return errors.New("interactions cannot be a layer of a composition, so they do not go with on_top_of")
	}
	holds, resultOf := b.ofPair(guard), b.ofPair(effect)
	meeting.Guard = func(first, second model.Agent) bool { return truth(guard, holds(first, second)) }
	meeting.Apply = func(first, second model.Agent, u *model.Update) {
		result := resultOf(first, second)
		defer blame(effect)
		b.applyToPair(result, u)
	}
	b.proto.Interactions = append(b.proto.Interactions, meeting)
	return errors.Join(b.keep(guard, "an interaction's guard", 2), b.keep(effect, "an interaction's effect", 2))
}

func (b *body) hasInteractions() bool { return len(b.proto.Interactions) > 0 }

// ofPair returns a script's function of an initiator and a responder.
func (b *body) ofPair(source *starlark.Function) func(first, second model.Agent) starlark.Value {
	f := &function{Function: source, body: b}
	return func(first, second model.Agent) starlark.Value {
		return f.call(first.LiftedWith(second), func(deferred bool) []starlark.Value {
			return []starlark.Value{&agent{body: b, self: first, deferred: deferred}, &agent{body: b, self: second, deferred: deferred}}
		})
	}
}

// isPair reports whether a value is the new values of two agents. A list is not, since lists are choices.
func isPair(v starlark.Value) bool {
	pair, isTuple := v.(starlark.Tuple)
	isOther := func(item starlark.Value) bool {
		_, isDict := item.(*starlark.Dict)
		return !isDict
	}
	return isTuple && len(pair) == 2 && !slices.ContainsFunc(pair, isOther)
}

// applyToPair carries out what an interaction's effect has returned.
func (b *body) applyToPair(result starlark.Value, u *model.Update) {
	assign := func(outcome starlark.Value) {
		if !isPair(outcome) {
			panic(fmt.Errorf("an interaction's effect must return a pair, with the new values of both nodes, such as (dict(x = 1), dict()); "+
				"not %s", meter.Describe(outcome)))
		}
		b.assign(outcome.(starlark.Tuple)[0], 0, agentWriter(u.Set))
		b.assign(outcome.(starlark.Tuple)[1], 0, agentWriter(u.SetOther))
	}
	var choices starlark.Indexable
	if !isPair(result) {
		choices, _ = asSequence(result)
	}
	offer(result, choices, u, assign)
}

// An agentWriter is the [writer] of one of an interaction's nodes, which has no ports.
type agentWriter func(x model.Var, value int)

func (w agentWriter) Set(x model.Var, value int) { w(x, value) }
func (agentWriter) SetAt(model.Var, int, int)    { panic(errPortsInInteraction) }

var errPortsInInteraction = errors.New("an interaction knows no ports, so port_var and edge_const do not go with it")

// checkInteractions refuses what interactions could neither read nor write.
func (b *body) checkInteractions() error {
	isAtPorts := func(x variable) bool { return x.Role == model.PortRole || x.Role == model.EdgeRole }
	if b.hasInteractions() && slices.ContainsFunc(b.variables, isAtPorts) {
		return errPortsInInteraction
	}
	return nil
}

// An agent is one of the two nodes that an interaction sees.
type agent struct {
	opaque
	*body
	self     model.Agent
	deferred bool // as in a node
}

func (*agent) String() string        { return "agent" }
func (*agent) Type() string          { return "agent" }
func (a *agent) AttrNames() []string { return a.attributes() }

func (a *agent) Attr(name string) (starlark.Value, error) {
	if x := a.lookup(name); x != nil {
		return valueOrUnknown(a.deferred, func() int { return a.self.Get(x.Var) }, x.decode), nil
	}
	if _, isLink := a.links[name]; isLink || slices.Contains(reserved, name) {
		return nil, fmt.Errorf("an interaction sees only the variables and constants of its two nodes, and not .%s", name)
	}
	return nil, nil
}

func (*agent) SetField(name string, _ starlark.Value) error {
	return fmt.Errorf("a node cannot be changed in place; have the effect return (dict(%s = ...), dict())", name)
}
