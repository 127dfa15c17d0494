package script

import (
	"errors"
	"fmt"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/partial"
)

// keep checks that a function takes so many arguments, and notes it for freezing.
func (b *body) keep(f *starlark.Function, what string, arity int) error {
	required := 0
	for i := range f.NumParams() {
		if f.ParamDefault(i) == nil {
			required++
		}
	}
	if !f.HasVarargs() && !f.HasKwargs() && (required > arity || f.NumParams() < arity) {
		return fmt.Errorf("%s must take %d argument(s), and takes %d", what, arity, required)
	}
	return b.top.Keep(f)
}

// call runs one of the script's functions. Like all of a protocol's functions
// it panics with its errors, to which package model adds the action and the view.
func call(f *starlark.Function, args ...starlark.Value) starlark.Value {
	result, err := dialect.Call(f, args...)
	if err != nil {
		panic(err)
	}
	return result
}

func truth(f *starlark.Function, result starlark.Value) bool {
	answer, ok := result.(starlark.Bool)
	if !ok {
		panic(fmt.Errorf("%s: the function must return True or False, not %s; if that is meant, wrap it in bool(...)",
			f.Position(), meter.Describe(result)))
	}
	return bool(answer)
}

// A function is one of the script's that the searches call.
type function struct {
	*starlark.Function
	body     *body
	identity lift.Function[starlark.Value]
}

// errCompiled is never shown: a search runs the interpreter to find the words.
var errCompiled = errors.New("the compiled function fails")

// call answers from the function's diagram if the site allows, and else runs the
// interpreter. The arguments are asked for with their variables deferred, or not.
func (f *function) call(site lift.Site, args func(deferred bool) []starlark.Value) starlark.Value {
	if site.IsLifted() {
		result, isCompiled := lift.Call(site, &f.identity, func(c lift.Compiler) lift.Compilation[starlark.Value] {
			return partial.New(c, f.body.top, f.Function, args(true)...)
		})
		if isCompiled && result == nil {
			panic(errCompiled)
		}
		if isCompiled {
			return result
		}
	}
	return call(f.Function, args(false)...)
}

// A reader is what a function of one node is part of.
type reader bool

const (
	inPredicate reader = false
	inAction    reader = true
)

// ofView returns a script's function of one node.
func (b *body) ofView(source *starlark.Function, in reader) func(model.View) starlark.Value {
	f := &function{Function: source, body: b}
	return func(v model.View) starlark.Value {
		return f.call(v.Lifted(), func(deferred bool) []starlark.Value {
			return []starlark.Value{&node{body: b, view: v, id: anonymous, deferred: deferred, isActing: in == inAction}}
		})
	}
}

// ofConfigs returns a script's condition on one whole configuration, or on two.
func (b *body) ofConfigs(source *starlark.Function) func(...*model.Config) bool {
	f := &function{Function: source, body: b}
	return func(configs ...*model.Config) bool {
		return truth(source, f.call(configs[0].Lifted(), func(deferred bool) (args []starlark.Value) {
			for i, c := range configs {
				args = append(args, b.nodesOf(c, i, deferred))
			}
			return args
		}))
	}
}

func (b *body) local(f *starlark.Function) func(model.View) bool { return b.condition(f, inPredicate) }

func (b *body) condition(f *starlark.Function, in reader) func(model.View) bool {
	resultOf := b.ofView(f, in)
	return func(v model.View) bool { return truth(f, resultOf(v)) }
}
