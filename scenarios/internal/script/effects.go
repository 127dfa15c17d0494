package script

import (
	"errors"
	"fmt"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

func (b *body) action(a arguments) error {
	var act model.Action
	var guard, effect *starlark.Function
	if err := a.unpack("name", &act.Name, "guard", &guard, "effect", &effect, "priority?", &act.Priority); err != nil {
		return err
	}
	if len(b.proto.Interactions) > 0 {
		return errBothKinds
	}
	resultOf := b.ofView(effect, inAction)
	act.Guard = b.condition(guard, inAction)
	act.Apply = func(v model.View, u *model.Update) {
		result := resultOf(v)
		defer blame(effect)
		b.apply(result, v.Degree(), u)
	}
	b.proto.Actions = append(b.proto.Actions, act)
	return errors.Join(b.keep(guard, "a guard", 1), b.keep(effect, "an effect", 1))
}

// blame, deferred, puts a function's position before a panic.
func blame(f *starlark.Function) {
	if r := recover(); r != nil {
		panic(fmt.Errorf("%s: %v", f.Position(), r))
	}
}

// apply carries out what an action's effect has returned.
func (b *body) apply(result starlark.Value, degree int, u *model.Update) {
	choices, _ := asSequence(result)
	offer(result, choices, u, func(outcome starlark.Value) { b.assign(outcome, degree, u) })
}

// offer lets the daemon pick among an effect's choices or, if those are nil, takes its result. Either may be a coin.
func offer(result starlark.Value, choices starlark.Indexable, u *model.Update, assign func(outcome starlark.Value)) {
	choose := func(choice starlark.Value) {
		if c, ok := choice.(*coin); ok {
			u.Toss(c.weights, func(i int) { assign(c.outcomes[i]) })
		} else {
			assign(choice)
		}
	}
	if choices == nil {
		choose(result)
	} else {
		u.Choose(choices.Len(), func(i int) { choose(choices.Index(i)) })
	}
}

func asSequence(v starlark.Value) (starlark.Indexable, bool) {
	switch v := v.(type) {
	case *starlark.List:
		return v, true
	case starlark.Tuple:
		return v, true
	}
	return nil, false
}

// A writer takes one node's new values.
type writer interface {
	Set(x model.Var, value int)
	SetAt(x model.Var, port, value int)
}

// assign sets the variables in a dictionary.
func (b *body) assign(result starlark.Value, degree int, w writer) {
	changes, ok := result.(*starlark.Dict)
	if !ok {
		panic(fmt.Errorf("an effect must return the new values, such as dict(x = 1), not %s", meter.Describe(result)))
	}
	for key, value := range changes.Entries() {
		name, _ := starlark.AsString(key)
		x, err := b.variable(name)
		switch {
		case err != nil:
			panic(err)
		case x.Role.IsConstant():
			panic(fmt.Errorf("it writes %s, which is a constant", name))
		case x.Role == model.PortRole:
			assignPorts(x, value, degree, w)
		default:
			w.Set(x.Var, x.encode(value))
		}
	}
}

func assignPorts(x *variable, list starlark.Value, degree int, w writer) {
	values, ok := asSequence(list)
	if !ok || values.Len() != degree {
		panic(fmt.Errorf("it sets %s to %s; it must be a list with a value for each port, and the node has %d",
			x.Name, meter.Describe(list), degree))
	}
	for port := range degree {
		w.SetAt(x.Var, port, x.encode(values.Index(port)))
	}
}
