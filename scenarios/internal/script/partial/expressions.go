package partial

import (
	"math/big"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// expression evaluates what is left of the syntax once the dialect has turned
// the operators into calls. It leaves the running condition as it was.
func (e *Evaluator) expression(f *frame, x syntax.Expr) value {
	e.Spend(expressionWork)
	if _, ok := operationOf(x); ok {
		return e.join(e.alternatives(f, x))
	}
	switch x := x.(type) {
	case nil:
		return none
	case *syntax.Ident:
		return e.name(f, x)
	case *syntax.Literal:
		return e.constant(literal(x))
	case *syntax.ListExpr:
		return e.collection(list, itemsOf(e.expressions(f, x.List...)...))
	case *syntax.TupleExpr:
		return e.collection(tuple, itemsOf(e.expressions(f, x.List...)...))
	case *syntax.Comprehension:
		var items []item
		e.comprehend(f, x, x.Clauses, always, &items)
		return e.collection(list, items)
	case *syntax.LambdaExpr:
		return e.define(f, x.Function.(*resolve.Function))
	case *syntax.CondExpr:
		holds := e.simplify(e.test(f, x.Cond))
		return e.choose(holds, e.expressionUnder(holds, f, x.True), e.expressionUnder(e.Not(holds), f, x.False))
	case *syntax.BinaryExpr:
		first := e.expression(f, x.X)
		e.step(branchSteps)
		goesOn := e.truth(first)
		if x.Op == syntax.OR {
			goesOn = e.Not(goesOn)
		}
		goesOn = e.simplify(goesOn)
		return e.choose(goesOn, e.expressionUnder(goesOn, f, x.Y), first)
	case *syntax.UnaryExpr:
		if x.Op == syntax.NOT {
			return e.boolean(e.Not(e.truth(e.expression(f, x.X))))
		}
		apply := func(v starlark.Value) (starlark.Value, error) { return starlark.Unary(x.Op, v) }
		return e.interpretOne("unary "+x.Op.String(), e.expression(f, x.X), apply)
	case *syntax.DotExpr:
		return e.join(e.alternatives(f, x))
	case *syntax.IndexExpr:
		operands := e.expressions(f, x.X, x.Y)
		e.at = x.Lbrack
		return e.index(operands[0], operands[1])
	case *syntax.SliceExpr:
		operands := e.expressions(f, x.X, x.Lo, x.Hi, x.Step)
		e.at = x.Lbrack
		return e.slice(operands[0], e.collection(tuple, itemsOf(operands[1:]...)))
	case *syntax.CallExpr:
		callee := e.expression(f, x.Fn)
		args := e.arguments(f, x)
		e.at = x.Lparen
		return e.call(callee, args)
	}
	e.giveUp("this kind of expression")
	return undefined
}

func (e *Evaluator) expressions(f *frame, list ...syntax.Expr) []value {
	values := make([]value, len(list))
	for i, x := range list {
		values[i] = e.expression(f, x)
	}
	return values
}

func (e *Evaluator) expressionUnder(where condition, f *frame, x syntax.Expr) (v value) {
	e.under(where, func() { v = e.expression(f, x) })
	return v
}

// test evaluates an expression of which only the truth is wanted.
func (e *Evaluator) test(f *frame, x syntax.Expr) condition {
	e.step(branchSteps)
	b, ok := x.(*syntax.BinaryExpr)
	if !ok || b.Op != syntax.AND && b.Op != syntax.OR {
		return e.truth(e.expression(f, x))
	}
	first, second := e.test(f, b.X), never
	if b.Op == syntax.AND {
		e.under(first, func() { second = e.test(f, b.Y) })
		return e.And(first, second)
	}
	e.under(e.Not(first), func() { second = e.test(f, b.Y) })
	return e.Or(first, second)
}

func literal(x *syntax.Literal) starlark.Value {
	switch v := x.Value.(type) {
	case int64:
		return starlark.MakeInt64(v)
	case *big.Int:
		return starlark.MakeBigInt(v)
	case float64:
		return starlark.Float(v)
	}
	if x.Token == syntax.BYTES {
		return starlark.Bytes(x.Value.(string))
	}
	return starlark.String(x.Value.(string))
}

func (e *Evaluator) name(f *frame, id *syntax.Ident) value {
	var names starlark.StringDict
	switch b := id.Binding.(*resolve.Binding); b.Scope {
	case resolve.Global:
		names = e.run.Globals
	case resolve.Predeclared:
		names = e.run.Names
	case resolve.Universal:
		names = starlark.Universe
	default:
		return e.read(f.variable(b))
	}
	if v, ok := names[id.Name]; ok {
		return e.constant(v)
	}
	return e.fail(always)
}

// comprehend appends the items that the remaining clauses give, within a condition
// that the running one has been narrowed by.
func (e *Evaluator) comprehend(f *frame, x *syntax.Comprehension, clauses []syntax.Node, present condition, items *[]item) {
	if len(clauses) == 0 {
		*items = append(*items, item{present: present, value: e.expression(f, x.Body)})
		return
	}
	switch clause := clauses[0].(type) {
	case *syntax.IfClause:
		holds := e.simplify(e.test(f, clause.Cond))
		e.under(holds, func() { e.comprehend(f, x, clauses[1:], e.And(present, holds), items) })
	case *syntax.ForClause:
		e.iterate(e.expression(f, clause.X), func(it item) {
			e.at = clause.For
			e.step(branchSteps)
			e.under(it.present, func() {
				e.assign(f, clause.Vars, it.value)
				e.comprehend(f, x, clauses[1:], e.And(present, it.present), items)
			})
		})
	}
}

func (e *Evaluator) arguments(f *frame, call *syntax.CallExpr) (args arguments) {
	for _, arg := range call.Args {
		if name, given, ok := source.Keyword(arg); ok {
			args.named = append(args.named, namedValue{name, e.expression(f, given)})
		} else if star, ok := arg.(*syntax.UnaryExpr); ok && (star.Op == syntax.STAR || star.Op == syntax.STARSTAR) {
			spread := e.expression(f, star.X)
			e.at = star.OpPos
			e.spread(&args, star.Op, spread)
		} else {
			args.positional = append(args.positional, e.expression(f, arg))
		}
	}
	return args
}

func (e *Evaluator) spread(args *arguments, op syntax.Token, v value) {
	if op == syntax.STARSTAR && e.leafOf(v).kind != dict {
		e.giveUp("** on what is not one dict")
	}
	for _, it := range e.compact(e.elements(v)) {
		name, isName := e.leafOf(it.value).known.(starlark.String)
		switch {
		case e.matters(e.Not(it.present)) || op == syntax.STARSTAR && !isName:
			e.giveUp("a call whose number of arguments varies")
		case op == syntax.STAR:
			args.positional = append(args.positional, it.value)
		default:
			args.named = append(args.named, namedValue{string(name), it.entry})
		}
	}
}
