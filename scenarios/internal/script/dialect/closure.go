package dialect

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A closure is a function that holds values. The interpreter's own freezes them
// without marking itself first, and never ends if it is among them.
type closure struct {
	*starlark.Function
	frozen bool
}

func (c *closure) Freeze() {
	if !c.frozen {
		c.frozen = true
		c.Function.Freeze()
	}
}

func (c *closure) CallInternal(t *starlark.Thread, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	return starlark.Call(t, c.Function, args, named)
}

// Plain returns any of a script's functions as a *starlark.Function, and any
// other value as it is.
func Plain(v starlark.Value) starlark.Value {
	if c, ok := v.(*closure); ok {
		return c.Function
	}
	return v
}

func (r *Run) made(_ *meter.Meter, args starlark.Tuple) (starlark.Value, error) {
	f := args[0].(*starlark.Function)
	if r.Finished() {
		return f, nil
	}
	if r.Tree.Rebinds {
		if err := r.noteFirst(f); err != nil {
			return nil, err
		}
	}
	if f.NumFreeVars() > 0 || hasDefaults(f) {
		return &closure{Function: f}, nil
	}
	return f, nil
}

func hasDefaults(f *starlark.Function) bool {
	for i := range f.NumParams() {
		if f.ParamDefault(i) != nil {
			return true
		}
	}
	return false
}

// variables yields the bound variables from outside that a function uses.
func (r *Run) variables(f *starlark.Function) iter.Seq2[string, starlark.Value] {
	return func(yield func(string, starlark.Value) bool) {
		for i := range f.NumFreeVars() {
			binding, v := f.FreeVar(i)
			if v != nil && !yield(binding.Name, Plain(v)) {
				return
			}
		}
		names := r.functions[source.PlaceOf(f.Position())].globals
		if len(names) == 0 {
			return
		}
		globals := f.Globals()
		_ = r.meter.Hold(len(globals) + len(names)) // the caller's next payment fails too
		for _, name := range names {
			if v := globals[name]; v != nil && !yield(name, Plain(v)) {
				return
			}
		}
	}
}

// maxChain bounds how many values can lead from one to the next.
const maxChain = 100_000

// reach visits each function that the roots lead to. It does at least the work
// of freezing them, and stops where that would be too much.
func (r *Run) reach(visit func(*starlark.Function) error, roots ...starlark.Value) error {
	seen := map[starlark.Value]bool{}
	var follow func(v starlark.Value, depth int) error
	follow = func(v starlark.Value, depth int) error {
		if depth > maxChain {
			return meter.ErrNested
		}
		if err := r.meter.Hold(1); err != nil {
			return err
		}
		v = Plain(v)
		switch v.(type) {
		case *starlark.List, *starlark.Dict, *starlark.Set, *starlark.Function:
			if seen[v] {
				return nil
			}
			seen[v] = true
		}
		next, _ := meter.Contents(v)
		switch v := v.(type) {
		case *starlark.Builtin:
			next = append(next, v.Receiver())
		case *starlark.Function:
			if err := visit(v); err != nil {
				return err
			}
			next = r.heldBy(v)
		}
		for _, item := range next {
			if err := follow(item, depth+1); err != nil {
				return err
			}
		}
		return nil
	}
	return follow(starlark.Tuple(roots), 0)
}

func (r *Run) heldBy(f *starlark.Function) (values []starlark.Value) {
	for i := range f.NumParams() {
		values = append(values, f.ParamDefault(i))
	}
	for _, v := range r.variables(f) {
		values = append(values, v)
	}
	return values
}

func (r *Run) freeze(globals starlark.StringDict) error {
	values := slices.Clone(r.kept)
	for _, name := range globals.Keys() {
		values = append(values, globals[name])
	}
	r.meter.Work = 0
	if err := r.reach(func(*starlark.Function) error { return nil }, values...); err != nil {
		if errors.Is(err, meter.ErrWork) {
			err = errors.New("its values are too large")
		}
		return fmt.Errorf("%s: at the end of the top level: %w", r.Tree.File.Path, err)
	}
	values.Freeze()
	return nil
}
