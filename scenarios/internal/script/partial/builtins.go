package partial

import (
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/rewrite"
)

func (e *Evaluator) callBuiltin(f value, known *starlark.Builtin, args arguments) value {
	name := known.Name()
	switch name {
	case rewrite.KeyedName, rewrite.MadeName:
		return args.positional[0]
	case rewrite.DictName:
		return e.table(dict, e.pairs(args.positional[0]))
	case rewrite.LiteralName:
		return e.dictLiteral(args.positional[0])
	case rewrite.MethodName, rewrite.SizedName:
		return e.merge(e.parts(args.positional[0]), func(part value) value {
			if e.leafOf(part).kind == scalar {
				return e.interpretCall(f, arguments{positional: []value{part}})
			}
			return part
		})
	}
	e.step(callSteps)
	if known.Receiver() == nil {
		if result, ok := e.callStandard(name, args); ok {
			return result
		}
	}
	return e.interpretCall(f, args)
}

// callStandard evaluates, an item at a time, the usual calls of the standard
// functions. The interpreter is left with the others, and with those that are wrong.
func (e *Evaluator) callStandard(name string, args arguments) (result value, ok bool) {
	switch name {
	case "print":
		e.giveUp("print")
	case "fail":
		return e.fail(always), true
	case "min":
		return e.extreme(syntax.LT, args), true
	case "max":
		return e.extreme(syntax.GT, args), true
	case "sorted":
		return e.sorted(args), true
	case "dict":
		return e.newDict(args), true
	case "getattr":
		if len(args.positional) > 0 && !e.isScalar(args.positional[0]) {
			e.giveUp("getattr on a collection")
		}
	case "zip":
		if len(args.named) == 0 && len(args.positional) > 0 {
			return e.zip(args.positional), true
		}
	case "enumerate":
		if args.are(2) {
			if from, ok := e.smallInteger(args.positional[1]); ok {
				return e.enumerate(args.positional[0], from), true
			}
		}
	case "sum":
		if len(args.positional) == 0 && len(args.named) == 1 && args.named[0].name == "items" {
			return e.sum(args.named[0].value), true
		}
	}
	if args.are(1) {
		return e.callOnOne(name, args.positional[0])
	}
	return undefined, false
}

func (e *Evaluator) callOnOne(name string, v value) (result value, ok bool) {
	switch name {
	case "bool":
		return e.boolean(e.truth(v)), true
	case "all":
		return e.boolean(e.Not(e.some(v, false))), true
	case "any":
		return e.boolean(e.some(v, true)), true
	case "len":
		return e.merge(e.parts(v), func(part value) value {
			if l := e.leafOf(part); l.kind.isCollection() && l.known == nil {
				return e.numbered(e.length(e.items(part)), 0)
			}
			return e.interpretStandard("len", part)
		}), true
	case "sum":
		return e.sum(v), true
	case "list":
		return e.collection(list, e.elements(v)), true
	case "tuple":
		return e.collection(tuple, e.elements(v)), true
	case "reversed":
		return e.collection(list, reversed(e.elements(v))), true
	case "set":
		return e.table(set, e.elements(v)), true
	case "enumerate":
		return e.enumerate(v, 0), true
	}
	return undefined, false
}

// some returns where some element is true, or where some element is false.
func (e *Evaluator) some(v value, truth bool) condition {
	found := never
	for _, it := range e.elements(v) {
		holds := e.truth(it.value)
		if !truth {
			holds = e.Not(holds)
		}
		found = e.Or(found, e.And(it.present, holds))
	}
	return found
}

func (e *Evaluator) sum(v value) value {
	total := e.integer(0)
	for _, it := range e.elements(v) {
		// An absent item adds nothing, and no total is a negative zero.
		total = e.interpret("sum", total, e.If(it.present, it.value, e.integer(0)), e.meter.Add)
	}
	return total
}

func (e *Evaluator) enumerate(v value, from int) value {
	items := e.elements(v)
	var earlier diagram.Node
	for i, it := range items {
		items[i].value = e.collection(tuple, itemsOf(e.numbered(earlier, from), it.value))
		earlier = e.addOne(earlier, it.present)
	}
	return e.collection(list, items)
}

func (e *Evaluator) zip(values []value) value {
	var columns [][]item
	for _, v := range values {
		columns = append(columns, e.compact(e.elements(v)))
	}
	shortest := slices.MinFunc(columns, func(a, b []item) int { return len(a) - len(b) })
	var rows []item
	for i := range shortest {
		present := always
		var row []value
		for _, column := range columns {
			present = e.And(present, column[i].present)
			row = append(row, column[i].value)
		}
		rows = append(rows, item{present: present, value: e.collection(tuple, itemsOf(row...))})
	}
	return e.collection(list, rows)
}

func (e *Evaluator) newDict(args arguments) value {
	var named []item
	for _, arg := range args.named {
		key := e.constant(starlark.String(arg.name))
		if hasKey(named, key) {
			return e.fail(always)
		}
		named = append(named, item{always, key, arg.value})
	}
	switch len(args.positional) {
	case 0:
		return e.collection(dict, named)
	case 1:
		return e.table(dict, e.pairs(args.positional[0]), named)
	}
	return e.fail(always)
}
