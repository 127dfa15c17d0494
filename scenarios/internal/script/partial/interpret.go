package partial

import (
	"sync"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// An operation is a named function of two diagrams.
type operation struct {
	name string
	a, b value
}

type outcome struct {
	value value
	fails condition
	work  int // the most for one pair of leaves
	// isPlain says that the value is only such things as numbers, which have no
	// identity, and hold on to nothing.
	isPlain bool
}

type (
	unary  = func(x starlark.Value) (starlark.Value, error)
	binary = func(x, y starlark.Value) (starlark.Value, error)
)

// interpret applies one of the interpreter's functions to every pair of values that
// a and b have together. A name, unless it is empty, always stands for the same f.
func (e *Evaluator) interpret(name string, a, b value, f binary) value {
	e.flattened = e.flattened[:0]
	key := operation{name, e.flatten(a), e.flatten(b)}
	out, ok := e.outcomes[key]
	if !ok {
		out = e.applyToLeaves(key.a, key.b, f)
		if name != "" && out.isPlain {
			e.outcomes[key] = out
		}
	}
	if !out.isPlain {
		for _, l := range e.flattened {
			l.copied = true
		}
	}
	e.pay(out.work)
	e.fail(out.fails)
	return out.value
}

func (e *Evaluator) interpretOne(name string, a value, f unary) value {
	return e.interpret(name, a, none, func(x, _ starlark.Value) (starlark.Value, error) { return f(x) })
}

func (e *Evaluator) applyToLeaves(a, b value, f binary) outcome {
	out := outcome{isPlain: true}
	var fails bool
	var diagrams map[value]value // by the leaf that stands in for each
	out.value = e.Apply(a, b, func(x, y value) value {
		if x == undefined || y == undefined {
			return undefined
		}
		e.meter.Work = 0
		e.meter.Thread.Steps = meter.StepCost
		result, err := f(e.leaves[x].known, e.leaves[y].known)
		out.work = max(out.work, e.meter.Work)
		e.Spend(leafWork + e.meter.Work/meterUnits)
		if out.work >= meter.MaxWork {
			e.pay(out.work) // which gives up
		}
		if err != nil {
			fails = true
			return marker
		}
		v := e.constant(result)
		switch result.(type) {
		case meter.Holder, *starlark.Builtin:
			out.isPlain = false
		default:
			out.isPlain = out.isPlain && e.isScalar(v)
		}
		if v.IsLeaf() || a.IsLeaf() && b.IsLeaf() {
			return v
		}
		if diagrams == nil {
			diagrams = map[value]value{}
		}
		standIn := e.add(new(leaf))
		diagrams[standIn] = v
		return standIn
	})
	if fails {
		out.fails = e.Is(out.value, marker)
		out.value = e.Diff(out.value, out.fails)
	}
	if diagrams != nil {
		out.value = e.Substitute(out.value, func(l diagram.Node) value {
			if v, ok := diagrams[l]; ok {
				return v
			}
			return l
		})
	}
	if out.isPlain && !out.value.IsLeaf() {
		e.objects[out.value] = nil
	}
	return out
}

// interpretCall has the interpreter call a known function, with every list of
// values that the arguments have together.
func (e *Evaluator) interpretCall(f value, args arguments) value {
	values := append([]value{f}, args.positional...)
	var names []starlark.Value
	for _, arg := range args.named {
		values = append(values, arg.value)
		names = append(names, starlark.String(arg.name))
	}
	run := func(all ...starlark.Value) (starlark.Value, error) {
		split := len(all) - len(names)
		var named []starlark.Tuple
		for i, v := range all[split:] {
			named = append(named, starlark.Tuple{names[i], v})
		}
		return starlark.Call(e.meter.Thread, all[0], all[1:split:split], named)
	}
	// With one argument, or two and a known function, no tuple of them need be made.
	switch known := e.leafOf(f).known; {
	case len(values) == 2:
		name := "call"
		if len(names) > 0 {
			name = "" // since the keyword is no part of the key
		}
		return e.interpret(name, f, values[1], func(f, x starlark.Value) (starlark.Value, error) { return run(f, x) })
	case len(values) == 3 && known != nil:
		return e.interpret("", values[1], values[2], func(x, y starlark.Value) (starlark.Value, error) { return run(known, x, y) })
	}
	together := e.collection(tuple, itemsOf(values...))
	return e.interpretOne("", together, func(all starlark.Value) (starlark.Value, error) { return run(all.(starlark.Tuple)...) })
}

func (e *Evaluator) interpretStandard(name string, argument value) value {
	return e.interpretCall(e.constant(starlark.Universe[name]), arguments{positional: []value{argument}})
}

// forms are the operations that the interpreter offers only as syntax.
var forms = sync.OnceValue(func() starlark.StringDict {
	const text = "index = lambda x, i: x[i]\nslice = lambda x, bounds: x[bounds[0]:bounds[1]:bounds[2]]"
	program, err := dialect.Compile("forms", text, nil)
	if err != nil {
		panic(err)
	}
	run := program.NewRun(starlark.StringDict{})
	if err := run.Execute(); err != nil {
		panic(err)
	}
	return run.Globals
})

func (e *Evaluator) interpretForm(name string, a, b value) value {
	return e.interpret(name, a, b, func(x, y starlark.Value) (starlark.Value, error) {
		return starlark.Call(e.meter.Thread, forms()[name], starlark.Tuple{x, y}, nil)
	})
}
