// Package dialect is the Starlark that scripts are written in. It differs from
// the standard where that would let a script quietly mean something else than it
// says, or run away with the process: True equals 1, a function made in a loop
// keeps that turn's values, and every operation is metered.
//
// Package rewrite turns the text into calls, package meter answers them, and this one joins the two.
package dialect

import (
	"fmt"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/advice"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/rewrite"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A Program is a compiled script. It never changes, so goroutines may share it.
type Program struct {
	// Tree is the script as it was written.
	Tree *source.Tree

	code      *starlark.Program
	functions map[source.Place]*function
	mentioned map[string]bool
}

// A function is the rewritten syntax of one.
type function struct {
	*resolve.Function
	globals []string // those that it, or a function within it, mentions
}

// Compile parses a script that may use the given names besides the standard ones.
func Compile(name, text string, names starlark.StringDict) (*Program, error) {
	isPredeclared := func(name string) bool { return names.Has(name) || builtins.Has(name) || name == rewrite.MadeName }
	written, err := source.Parse(name, text, isPredeclared, starlark.Universe.Has)
	if err != nil {
		return nil, advice.OnSource(err, text)
	}
	if err := checkIntegers(written.File); err != nil {
		return nil, err
	}
	file := rewrite.File(written)
	code, err := starlark.FileProgram(file, isPredeclared)
	if err != nil {
		return nil, err
	}
	p := &Program{Tree: written, code: code, functions: map[source.Place]*function{}, mentioned: map[string]bool{}}
	source.Walk(file, p.index)
	return p, nil
}

func checkIntegers(file *syntax.File) error {
	for _, l := range source.All[*syntax.Literal](file) {
		if l.Token != syntax.INT {
			continue
		}
		if err := meter.CheckLiteral(l.Raw); err != nil {
			return fmt.Errorf("%s: %w", l.TokenPos, err)
		}
	}
	return nil
}

func (p *Program) index(n syntax.Node, ancestors []syntax.Node) bool {
	if f := source.FunctionOf(n); f != nil {
		p.functions[source.PlaceOf(f.Pos)] = &function{Function: f}
	}
	id, ok := n.(*syntax.Ident)
	if !ok {
		return true
	}
	switch source.ScopeOf(id) {
	case resolve.Predeclared:
		p.mentioned[id.Name] = true
	case resolve.Global:
		for _, i := range source.Enclosing(id, ancestors) {
			f := p.functions[source.PlaceOf(source.FunctionOf(ancestors[i]).Pos)]
			f.globals = append(f.globals, id.Name)
		}
	}
	return true
}

// Mentions reports whether the script uses a predeclared name, and not a
// variable of its own that hides it.
func (p *Program) Mentions(name string) bool { return p.mentioned[name] }

// Source returns the rewritten syntax of one of the program's functions.
func (p *Program) Source(f *starlark.Function) *resolve.Function {
	return p.functions[source.PlaceOf(f.Position())].Function
}
