// Package rewrite turns a script's operators, indices and functions into calls of
// hidden built-ins, which give them the dialect's meanings and limits.
package rewrite

import (
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// longLiteral is the length from which making a list or a tuple is paid for.
const longLiteral = 16

// methodNames are those of all the standard types.
var methodNames = slices.Concat(starlark.String("").AttrNames(), starlark.Bytes("").AttrNames(),
	new(starlark.List).AttrNames(), new(starlark.Dict).AttrNames(), new(starlark.Set).AttrNames())

// File returns a rewritten copy of a script's syntax, which has yet to be resolved.
func File(t *source.Tree) *syntax.File {
	r := &rewriter{kept: map[source.Place][]string{}}
	for function, names := range t.Kept {
		r.kept[source.PlaceOf(syntax.Start(function))] = names
	}
	file := t.Copy()
	file.Stmts = r.statements(file.Stmts)
	return file
}

type rewriter struct {
	kept map[source.Place][]string // by function
}

func (r *rewriter) statements(list []syntax.Stmt) (result []syntax.Stmt) {
	for _, s := range list {
		result = append(result, r.statement(s)...)
	}
	return result
}

func (r *rewriter) statement(s syntax.Stmt) []syntax.Stmt {
	switch s := s.(type) {
	case *syntax.AssignStmt:
		if s.Op != syntax.EQ {
			return r.augmented(s)
		}
		s.LHS, s.RHS = r.target(s.LHS), r.expr(s.RHS)
	case *syntax.DefStmt:
		return r.definition(s)
	case *syntax.ExprStmt:
		s.X = r.expr(s.X)
	case *syntax.ForStmt:
		s.Vars, s.X, s.Body = r.target(s.Vars), r.expr(s.X), r.statements(s.Body)
	case *syntax.WhileStmt:
		s.Cond, s.Body = r.expr(s.Cond), r.statements(s.Body)
	case *syntax.IfStmt:
		s.Cond, s.True, s.False = r.expr(s.Cond), r.statements(s.True), r.statements(s.False)
	case *syntax.ReturnStmt:
		s.Result = r.expr(s.Result)
	}
	return []syntax.Stmt{s}
}

// augmented spells out x += y and its kin, evaluating each part of x once.
func (r *rewriter) augmented(s *syntax.AssignStmt) []syntax.Stmt {
	op, at := s.Op, s.OpPos
	changesInPlace := op == syntax.PLUS_EQ || op == syntax.PIPE_EQ
	if !changesInPlace {
		op += syntax.PLUS - syntax.PLUS_EQ
	}
	apply := func(old syntax.Expr) syntax.Expr { return callAt(operatorName(op), at, old, r.expr(s.RHS)) }
	switch x := source.Unparen(s.LHS).(type) {
	case *syntax.Ident:
		return []syntax.Stmt{assignment(at, x, apply(nameAt(x.Name, x.NamePos)))}
	case *syntax.IndexExpr:
		const whole, index = "(whole)", "(index)"
		element := func() syntax.Expr {
			return r.expr(&syntax.IndexExpr{X: nameAt(whole, at), Lbrack: x.Lbrack, Y: nameAt(index, at), Rbrack: x.Rbrack})
		}
		return []syntax.Stmt{
			assignment(at, nameAt(whole, at), r.expr(x.X)),
			assignment(at, nameAt(index, at), r.expr(x.Y)),
			assignment(at, element(), apply(element())),
		}
	}
	return []syntax.Stmt{assignment(at, r.target(s.LHS), r.expr(s.RHS))} // no attribute can be set
}

func (r *rewriter) target(e syntax.Expr) syntax.Expr {
	e = source.Unparen(e)
	switch e := e.(type) {
	case *syntax.DotExpr:
		e.X = r.expr(e.X)
	case *syntax.IndexExpr:
		return r.expr(e)
	}
	parts, _ := source.Listed(e)
	for i := range parts {
		parts[i] = r.target(parts[i])
	}
	return e
}

func (r *rewriter) each(list []syntax.Expr) {
	for i := range list {
		list[i] = r.expr(list[i])
	}
}

func (r *rewriter) expr(e syntax.Expr) syntax.Expr {
	switch e := e.(type) {
	case *syntax.ParenExpr:
		return r.expr(e.X)
	case *syntax.BinaryExpr:
		e.X, e.Y = r.expr(e.X), r.expr(e.Y)
		if needsMeter(e) {
			return callAt(operatorName(e.Op), e.OpPos, e.X, e.Y)
		}
	case *syntax.UnaryExpr:
		e.X = r.expr(e.X)
		if e.Op == syntax.STAR || e.Op == syntax.STARSTAR {
			e.X = callAt(SizedName, e.OpPos, e.X)
		}
	case *syntax.CondExpr:
		e.Cond, e.True, e.False = r.expr(e.Cond), r.expr(e.True), r.expr(e.False)
	case *syntax.CallExpr:
		e.Fn = r.expr(e.Fn)
		r.each(e.Args)
	case *syntax.DotExpr:
		e.X = r.expr(e.X)
		if slices.Contains(methodNames, e.Name.Name) {
			return callAt(MethodName, e.Dot, e)
		}
	case *syntax.IndexExpr:
		e.X, e.Y = callAt(KeyedName, e.Lbrack, r.expr(e.X)), r.expr(e.Y)
	case *syntax.SliceExpr:
		e.X, e.Lo, e.Hi, e.Step = r.expr(e.X), r.expr(e.Lo), r.expr(e.Hi), r.expr(e.Step)
		return callAt(SizedName, e.Lbrack, e)
	case *syntax.ListExpr:
		return r.sequence(e, e.List)
	case *syntax.TupleExpr:
		return r.sequence(e, e.List)
	case *syntax.DictEntry:
		return &syntax.TupleExpr{Lparen: e.Colon, List: []syntax.Expr{r.expr(e.Key), r.expr(e.Value)}, Rparen: e.Colon}
	case *syntax.DictExpr:
		r.each(e.List)
		return callAt(LiteralName, e.Lbrace, &syntax.ListExpr{Lbrack: e.Lbrace, List: e.List, Rbrack: e.Rbrace})
	case *syntax.Comprehension:
		return r.comprehension(e)
	case *syntax.LambdaExpr:
		return r.lambda(e)
	}
	return e
}

// needsMeter is false for and, or, a named argument, and an order such as x < 3, which costs next to nothing.
func needsMeter(e *syntax.BinaryExpr) bool {
	if number, ok := e.Y.(*syntax.Literal); ok && number.Token == syntax.INT && source.IsOrder(e.Op) {
		return false
	}
	return e.Op != syntax.AND && e.Op != syntax.OR && e.Op != syntax.EQ
}

func (r *rewriter) sequence(e syntax.Expr, elements []syntax.Expr) syntax.Expr {
	r.each(elements)
	if len(elements) < longLiteral {
		return e
	}
	return callAt(SizedName, syntax.Start(e), e)
}

func (r *rewriter) comprehension(e *syntax.Comprehension) syntax.Expr {
	for _, clause := range e.Clauses {
		switch c := clause.(type) {
		case *syntax.ForClause:
			c.Vars, c.X = r.target(c.Vars), r.expr(c.X)
		case *syntax.IfClause:
			c.Cond = r.expr(c.Cond)
		}
	}
	e.Body = r.expr(e.Body)
	if !e.Curly {
		return e
	}
	e.Curly = false
	return callAt(DictName, e.Lbrack, e)
}
