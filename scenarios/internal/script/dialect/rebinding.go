package dialect

import (
	"fmt"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// Outside a loop, a function sees the last value of a variable, as in Python. Its
// author may have meant an earlier one, so the top level notes what there was.
type history struct {
	first    map[use]starlark.Value
	declared map[writtenUse]starlark.Value // at the latest declaration
	varies   map[writtenUse]bool           // from one declaration to another
	warned   map[writtenUse]bool
}

// A use is of a variable by a function.
type use struct {
	function *starlark.Function
	name     string
}

// A writtenUse is the same for all functions that are made from one piece of text.
type writtenUse struct {
	function source.Place
	name     string
}

func newHistory() *history {
	return &history{
		first:    map[use]starlark.Value{},
		declared: map[writtenUse]starlark.Value{},
		varies:   map[writtenUse]bool{},
		warned:   map[writtenUse]bool{},
	}
}

// noteFirst notes the first value that each of a function's variables is seen with.
func (r *Run) noteFirst(f *starlark.Function) error {
	for name, v := range r.variables(f) {
		_, seen := r.history.first[use{f, name}]
		isStale := name == f.Name() && v != f // a function's own name is bound just after it is made
		if !seen && !isStale {
			r.history.first[use{f, name}] = v
		}
	}
	return r.meter.Hold(1)
}

// noteDeclared notes the values with which a function goes into a declaration.
func (r *Run) noteDeclared(f *starlark.Function) error {
	for name, v := range r.variables(f) {
		if !r.Tree.Turning[name] {
			continue
		}
		key := writtenUse{source.PlaceOf(f.Position()), name}
		if earlier, seen := r.history.declared[key]; seen && !r.same(earlier, v) {
			r.history.varies[key] = true
		}
		r.history.declared[key] = v
	}
	return r.noteFirst(f)
}

// checkRebinding warns of a function that will not see the values that it was made with. It refuses
// one that a loop has declared for several values of its variable, since all those would be the last.
func (r *Run) checkRebinding(f *starlark.Function) error {
	for name, last := range r.variables(f) {
		first, seen := r.history.first[use{f, name}]
		key := writtenUse{source.PlaceOf(f.Position()), name}
		if !seen || r.history.warned[key] || r.same(first, last) {
			continue
		}
		fact := fmt.Sprintf("%s: this function uses %s, which is %s at first and %s at the end of the script",
			f.Position(), name, meter.Describe(first), meter.Describe(last))
		if r.history.varies[key] {
			return fmt.Errorf("%s, so every turn of the loop would declare the last; "+
				"make the function inside the loop, after %s is set, or pass it as an argument", fact, name)
		}
		r.history.warned[key] = true
		r.Warnings = append(r.Warnings, fact+"; the last value is taken. If the first is meant, give the last a name of its own")
	}
	return nil
}

func (r *Run) same(a, b starlark.Value) bool {
	if isIdentical(a, b) {
		return true
	}
	same, _ := r.meter.Equal(a, b) // what cannot be compared is not the same
	return same && a.Type() == b.Type()
}

// isIdentical is Go's ==, which would panic on tuples.
func isIdentical(a, b starlark.Value) bool {
	x, isTuple := a.(starlark.Tuple)
	if !isTuple {
		return a == b
	}
	y, ok := b.(starlark.Tuple)
	return ok && len(x) == len(y) && (len(x) == 0 || &x[0] == &y[0])
}
