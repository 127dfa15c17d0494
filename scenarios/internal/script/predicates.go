package script

import (
	"fmt"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/advice"
)

type predicate struct {
	opaque
	model.Predicate
	at              syntax.Position
	tested, claimed bool
	body            *body
}

func (*predicate) String() string { return "predicate" }
func (*predicate) Type() string   { return "predicate" }

func (p *predicate) Truth() starlark.Bool {
	if !p.body.top.Finished() {
		p.tested = true
	}
	return true
}

func (b *body) predicate(a arguments, holds model.Predicate) *predicate {
	p := &predicate{Predicate: holds, at: a.at, body: b}
	b.predicates = append(b.predicates, p)
	return p
}

// checkPredicateUse catches "p and q", which is q, where p has a name.
func (b *body) checkPredicateUse() error {
	for _, p := range b.predicates {
		switch {
		case !p.tested || p.claimed:
		case advice.JoinsPredicates(b.program.Tree):
			return advice.NotLogic(p.at)
		default:
			b.warn(p.at, "this predicate is only tested, which is always true, and no claim has it; "+
				"and, or and not do not combine predicates")
		}
	}
	return nil
}

func (b *body) allNodes(a arguments) (starlark.Value, error) {
	var f *starlark.Function
	if err := a.unpack("condition", &f); err != nil {
		return nil, err
	}
	return b.predicate(a, model.AllNodes(b.local(f))), b.keep(f, "a condition", 1)
}

func (b *body) exactly(a arguments) (starlark.Value, error) {
	var k int
	var f *starlark.Function
	if err := a.unpack("k", &k, "condition", &f); err != nil {
		return nil, err
	}
	return b.predicate(a, model.Exactly(k, b.local(f))), b.keep(f, "a condition", 1)
}

func (b *body) enabled(a arguments) (starlark.Value, error) {
	var k int
	err := a.unpack("k", &k)
	return b.predicate(a, model.Enabled(k)), err
}

func (b *body) terminal(a arguments) (starlark.Value, error) {
	return b.predicate(a, model.Enabled(0)), a.unpack()
}

func (b *body) whole(a arguments) (starlark.Value, error) {
	var f *starlark.Function
	if err := a.unpack("condition", &f); err != nil {
		return nil, err
	}
	condition := b.ofConfigs(f)
	holds := func(c *model.Config) bool { return condition(c) }
	return b.predicate(a, model.Predicate{Whole: holds}), b.keep(f, "a condition", 1)
}

// conjunction takes the predicates from the positional arguments after the
// first skip, and returns the other arguments.
func conjunction(a arguments, skip int) (all model.Predicate, rest arguments, err error) {
	if len(a.positional) <= skip {
		return all, a, fmt.Errorf("%s needs a predicate", a.name)
	}
	for _, part := range a.positional[skip:] {
		p, ok := part.(*predicate)
		if !ok {
			return all, a, fmt.Errorf("%s takes all_nodes(f), exactly(k, f), enabled(k), terminal() or whole(f), not a %s",
				a.name, part.Type())
		}
		all = all.And(p.Predicate)
		p.claimed = true
	}
	a.positional = a.positional[:skip]
	return all, a, nil
}
