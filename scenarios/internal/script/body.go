package script

import (
	"fmt"
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// A body is one run of a script's top level, and the protocol that it declares.
type body struct {
	*script
	setting model.Setting
	param   func(parameter) (string, error)
	// rehearsal marks a run that is only for the parameters, and has no base.
	rehearsal bool

	top            *dialect.Run
	proto          model.Protocol
	declaredParams []parameter
	variables      []variable
	links          map[string]model.Var // pred, succ or parent
	predicates     []*predicate
	standsOn       *base
	lower          *model.Protocol
	initialValues  *starlark.Function
	initialAt      syntax.Position
	warnings       []string
	assumed        *assumed
	properties     map[string]syntax.Position // where each was declared, by name

	hasDeclared, hasShape, hasLegitimacy, isMisspelt bool
}

func (b *body) run() error {
	b.links, b.properties = map[string]model.Var{}, map[string]syntax.Position{}
	names := b.predeclared()
	if b.program.Mentions("diameter") {
		names["diameter"] = starlark.MakeInt(b.setting.Diameter())
	}
	b.top = b.program.NewRun(names)
	if err := b.top.Execute(); err != nil {
		return err
	}
	strays, err := b.spelling.Check(b, b.top.Globals)
	if err != nil {
		b.isMisspelt = true
		return err
	}
	b.warnings = slices.Concat(b.textWarnings, b.warnings, b.top.Warnings, strays)
	return b.checkPredicateUse()
}

func (b *body) warn(at syntax.Position, format string, args ...any) {
	b.warnings = append(b.warnings, at.String()+": "+fmt.Sprintf(format, args...))
}

// protocol returns what a finished body has declared.
func (b *body) protocol() *model.Protocol {
	b.proto.Randomized = b.tosses()
	b.proto.Compiles = true
	b.proto.Assumes = b.assumed.all()
	b.warnOfUnsaidStarts()
	b.proto.Warnings = withoutRepeats(b.warnings)
	return b.composed()
}

func (b *body) tosses() bool { return b.program.Mentions("uniform") || b.program.Mentions("weighted") }

// withoutRepeats drops the warnings that a loop has given again.
func withoutRepeats(warnings []string) (kept []string) {
	seen := map[string]bool{}
	for _, warning := range warnings {
		if !seen[warning] {
			kept = append(kept, warning)
		}
		seen[warning] = true
	}
	return kept
}

// arguments are those of one call of a built-in.
type arguments struct {
	name       string
	at         syntax.Position
	meter      *meter.Meter
	positional starlark.Tuple
	named      []starlark.Tuple
}

func (a arguments) unpack(pairs ...any) error {
	return starlark.UnpackArgs(a.name, a.positional, a.named, pairs...)
}

func builtin(name string, f func(arguments) (starlark.Value, error)) *starlark.Builtin {
	call := func(t *starlark.Thread, _ *starlark.Builtin, positional starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
		a := arguments{name: name, meter: meter.Of(t)}
		if t.CallStackDepth() > 1 {
			a.at = t.CallFrame(1).Pos
		}
		for _, v := range positional {
			a.positional = append(a.positional, dialect.Plain(v))
		}
		for _, pair := range named {
			a.named = append(a.named, starlark.Tuple{pair[0], dialect.Plain(pair[1])})
		}
		return f(a)
	}
	return starlark.NewBuiltin(name, call)
}

func (b *body) predeclared() starlark.StringDict {
	names := starlark.StringDict{
		"n":          starlark.MakeInt(b.setting.Nodes),
		"edges":      starlark.MakeInt(b.setting.Edges()),
		"max_degree": starlark.MakeInt(b.setting.MaxDegree),
		"diameter":   starlark.None, // which is costly, and worked out only for a script that mentions it
		"uniform":    builtin("uniform", uniform),
		"weighted":   builtin("weighted", weighted),
	}
	atTopLevel := func(name string, f func(arguments) (starlark.Value, error)) {
		names[name] = builtin(name, func(a arguments) (starlark.Value, error) {
			if b.top.Finished() {
				return nil, fmt.Errorf("%s belongs at the top level of the script, not in a guard, effect or predicate", name)
			}
			return f(a)
		})
	}
	atTopLevel("param", b.declareParam)
	atTopLevel("require", func(a arguments) (starlark.Value, error) { return starlark.None, b.require(a) })
	atTopLevel("port", portDomain)
	atTopLevel("all_nodes", b.allNodes)
	atTopLevel("exactly", b.exactly)
	atTopLevel("enabled", b.enabled)
	atTopLevel("terminal", b.terminal)
	atTopLevel("whole", b.whole)

	declares := func(name string, f func(arguments) error) {
		atTopLevel(name, func(a arguments) (starlark.Value, error) {
			err := f(a)
			b.hasDeclared = true
			return starlark.None, err
		})
	}
	declares("on_top_of", b.onTopOf)
	declares("ring", b.ring)
	declares("path", b.path)
	declares("tree", b.tree)
	declares("var", b.declareVar)
	declares("port_var", b.declarePortVar)
	declares("const", b.declareConst)
	declares("edge_const", b.declareEdgeConst)
	declares("action", b.action)
	declares("interaction", b.interaction)
	declares("byzantine", b.byzantine)
	declares("initial", b.initial)
	declares("legitimate", b.legitimate)
	declares("silent", b.silent)
	declares("invariant", b.invariant)
	declares("step_rule", b.stepRule)
	declares("infinitely_often", b.infinitelyOften)
	declares("bound", b.bound)
	declares("starts", b.starts)
	declares("lemma", b.lemma)
	declares("closed", b.closed)
	// It may come before on_top_of, and so does not count as a declaration.
	atTopLevel("assumes", func(a arguments) (starlark.Value, error) { return starlark.None, b.assumes(a) })
	return names
}
