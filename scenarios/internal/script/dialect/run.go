package dialect

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/advice"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/rewrite"
)

// A Run is one execution of a program's top level.
type Run struct {
	*Program
	// Names are all the predeclared values.
	Names starlark.StringDict
	// Globals are set, and frozen, once the top level has finished.
	Globals starlark.StringDict
	// Warnings name the variables that were assigned again after a function had come to use them.
	Warnings []string

	kept    starlark.Tuple // the functions that will be called later
	history *history
	meter   *meter.Meter
}

// NewRun prepares an execution, with the values of the names given to [Compile].
func (p *Program) NewRun(names starlark.StringDict) *Run {
	r := &Run{Program: p, Names: names, history: newHistory()}
	maps.Copy(names, builtins)
	names[rewrite.MadeName] = hidden(rewrite.MadeName, r.made)
	return r
}

// Finished reports whether the top level has run to its end.
func (r *Run) Finished() bool { return r.Globals != nil }

// Execute runs the top level. After it nothing can change, so calls keep no
// state and may run at once.
func (r *Run) Execute() error {
	r.meter = meter.New()
	globals, err := r.code.Init(r.meter.Thread, r.Names)
	if err != nil {
		return locate(err)
	}
	if r.Tree.Rebinds {
		if err := r.reach(r.checkRebinding, r.kept...); err != nil {
			return err
		}
	}
	if err := r.freeze(globals); err != nil {
		return err
	}
	r.Globals, r.history, r.meter = globals, nil, nil
	return nil
}

// Keep notes a function that will be called after the top level has finished.
func (r *Run) Keep(f *starlark.Function) error {
	r.kept = append(r.kept, f)
	if !r.Tree.Rebinds {
		return nil
	}
	return r.reach(r.noteDeclared, f)
}

var meters = sync.Pool{New: func() any { return meter.New() }}

// Call runs one of a script's functions within the limits. An error starts with
// the script's innermost position.
func Call(f *starlark.Function, args ...starlark.Value) (starlark.Value, error) {
	m := meters.Get().(*meter.Meter)
	result, err := starlark.Call(m.Thread, f, args, nil)
	if err != nil {
		return nil, locate(err)
	}
	m.Reset()
	meters.Put(m)
	return result, nil
}

func locate(err error) error {
	if failure, ok := errors.AsType[*starlark.EvalError](err); ok {
		for _, frame := range slices.Backward(failure.CallStack) {
			if frame.Pos.Line > 0 {
				return fmt.Errorf("%s: %w", frame.Pos, advice.OnAttribute(err))
			}
		}
	}
	return err
}
