package partial

import (
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
)

// A variable is its assignments, of which the last that applies counts. They are
// merged only when a read needs more than one, so a loop's variable stays a constant.
type variable struct{ writes []write }

type write struct {
	where condition
	value value
}

func (e *Evaluator) write(x *variable, v value) {
	for len(x.writes) > 0 && e.Diff(x.writes[len(x.writes)-1].where, e.running) == never {
		x.writes = x.writes[:len(x.writes)-1]
	}
	x.writes = append(x.writes, write{e.running, v})
}

func (e *Evaluator) read(x *variable) value {
	unset := e.running
	first, needed := 0, 0 // the earliest write that counts, and how many do
	for i := len(x.writes) - 1; i >= 0 && unset != never; i-- {
		if rest := e.Diff(unset, x.writes[i].where); rest != unset {
			unset, first = rest, i
			needed++
		}
	}
	e.fail(unset)
	if needed == 0 {
		return undefined
	}
	if needed > 1 {
		merged := x.writes[first]
		for _, w := range x.writes[first+1:] {
			merged = write{e.Or(merged.where, w.where), e.choose(w.where, w.value, merged.value)}
		}
		x.writes = append(x.writes[:first], merged)
	}
	return x.writes[first].value
}

type function struct {
	*resolve.Function
	defaults map[int]value // by parameter
	free     []*variable
}

// A frame is one call in progress.
type frame struct {
	*function
	locals []variable
	result value
	loop   *loop
}

type arguments struct {
	positional []value
	named      []namedValue
}

type namedValue struct {
	name  string
	value value
}

// are reports whether there are so many positional arguments, and no others.
func (a arguments) are(n int) bool { return len(a.positional) == n && len(a.named) == 0 }

func (f *frame) variable(b *resolve.Binding) *variable {
	if b.Scope == resolve.Free {
		return f.free[b.Index]
	}
	return &f.locals[b.Index]
}

// define makes a function during the call.
func (e *Evaluator) define(f *frame, code *resolve.Function) value {
	fn := &function{Function: code, defaults: map[int]value{}}
	i := 0
	for _, param := range code.Params {
		if optional, ok := param.(*syntax.BinaryExpr); ok {
			fn.defaults[i] = e.expression(f, optional.Y)
		}
		if _, isStar := param.(*syntax.UnaryExpr); !isStar {
			i++
		}
	}
	for _, b := range code.FreeVars {
		fn.free = append(fn.free, f.variable(b))
	}
	return e.add(&leaf{kind: closure, function: fn})
}

// adopt takes in a function that the top level made.
func (e *Evaluator) adopt(known *starlark.Function) *function {
	fn := &function{Function: e.run.Source(known), defaults: map[int]value{}}
	for i := range known.NumParams() {
		if v := known.ParamDefault(i); v != nil {
			fn.defaults[i] = e.constant(v)
		}
	}
	for i := range known.NumFreeVars() {
		x := new(variable)
		if _, v := known.FreeVar(i); v != nil {
			x.writes = []write{{always, e.constant(v)}}
		}
		fn.free = append(fn.free, x)
	}
	return fn
}

func (e *Evaluator) call(callee value, args arguments) value {
	at := e.at
	return e.merge(e.cases(callee), func(f value) value {
		l := e.leaves[f]
		e.at = at
		switch known := dialect.Plain(l.known).(type) {
		case *starlark.Builtin:
			return e.callBuiltin(f, known, args)
		case *starlark.Function:
			if l.function == nil {
				l.function = e.adopt(known)
			}
		}
		e.step(callSteps)
		switch {
		case l.function != nil:
			result := e.enter(l.function, args)
			e.at = at
			return result
		case l.kind == method:
			return e.callMethod(l.receiver, l.name, args)
		}
		return e.fail(always)
	})
}

func (e *Evaluator) enter(fn *function, args arguments) value {
	e.calls++
	defer func() { e.calls-- }()
	if e.calls > maxCalls {
		e.giveUp("a deep recursion")
	}
	if !e.matters(always) {
		return undefined
	}
	f := &frame{function: fn, locals: make([]variable, len(fn.Locals))}
	fits := e.bind(f, args)
	if !fits {
		return e.fail(always)
	}
	running := e.running
	e.statements(f, fn.Body)
	fellThrough := e.running
	e.running = running
	return e.choose(fellThrough, none, f.result)
}

func (f *frame) give(parameter int, v value) { f.locals[parameter].writes = []write{{always, v}} }

func (f *frame) isGiven(parameter int) bool { return f.locals[parameter].writes != nil }

// bind gives the parameters their values, and reports whether the arguments fit.
// Among the locals, the named parameters come first, then *args, then **kwargs.
func (e *Evaluator) bind(f *frame, args arguments) bool {
	named := 0
	for _, param := range f.Params {
		if _, isStar := param.(*syntax.UnaryExpr); !isStar {
			named++
		}
	}
	taken := min(len(args.positional), named-f.NumKwonlyParams)
	for i, v := range args.positional[:taken] {
		f.give(i, v)
	}
	next := named
	if f.HasVarargs {
		f.give(next, e.collection(tuple, itemsOf(args.positional[taken:]...)))
		next++
	} else if taken < len(args.positional) {
		return false
	}
	others, fits := e.bindKeywords(f, f.Locals[:named], args.named)
	if !fits {
		return false
	}
	if f.HasKwargs {
		f.give(next, e.collection(dict, others))
	}
	for i := range named {
		if f.isGiven(i) {
			continue
		}
		fallback, ok := f.defaults[i]
		if !ok {
			return false
		}
		f.give(i, fallback)
	}
	return true
}

// bindKeywords returns the arguments that are left for **kwargs.
func (e *Evaluator) bindKeywords(f *frame, parameters []*resolve.Binding, args []namedValue) (others []item, fits bool) {
	for _, arg := range args {
		i := slices.IndexFunc(parameters, func(b *resolve.Binding) bool { return b.First.Name == arg.name })
		key := e.constant(starlark.String(arg.name))
		switch {
		case i >= 0 && !f.isGiven(i):
			f.give(i, arg.value)
		case i < 0 && f.HasKwargs && !hasKey(others, key):
			others = append(others, item{always, key, arg.value})
		default:
			return nil, false
		}
	}
	return others, true
}

func hasKey(items []item, key value) bool {
	return slices.ContainsFunc(items, func(it item) bool { return it.value == key })
}
