package dialect

import (
	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/rewrite"
)

// builtins are predeclared in every script: the metered functions, and what rewriting calls.
var builtins = func() starlark.StringDict {
	names := meter.Builtins()
	for name, op := range rewrite.Operators {
		names[name] = hidden(name, func(m *meter.Meter, args starlark.Tuple) (starlark.Value, error) {
			return m.Binary(op, args[0], args[1])
		})
	}
	add := func(name string, f func(*meter.Meter, starlark.Value) (starlark.Value, error)) {
		names[name] = hidden(name, func(m *meter.Meter, args starlark.Tuple) (starlark.Value, error) { return f(m, args[0]) })
	}
	add(rewrite.DictName, (*meter.Meter).Dict)
	add(rewrite.LiteralName, (*meter.Meter).Literal)
	add(rewrite.KeyedName, (*meter.Meter).Keyed)
	add(rewrite.SizedName, (*meter.Meter).Sized)
	add(rewrite.MethodName, func(_ *meter.Meter, v starlark.Value) (starlark.Value, error) { return meter.Method(v), nil })
	return names
}()

// hidden returns a built-in whose call costs no step, since the script has none there.
func hidden(name string, f func(*meter.Meter, starlark.Tuple) (starlark.Value, error)) *starlark.Builtin {
	call := func(t *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
		t.Steps -= min(t.Steps, meter.StepCost)
		return f(meter.Of(t), args)
	}
	return starlark.NewBuiltin(name, call)
}
