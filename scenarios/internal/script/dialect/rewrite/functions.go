package rewrite

import (
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A function keeps the values of its loop's turn by being made inside a wrapper,
// whose parameters they are.

// beside gives a wrapper a position of its own, inside the keyword of the function.
func beside(at syntax.Position) syntax.Position {
	at.Col++
	return at
}

func (r *rewriter) lambda(e *syntax.LambdaExpr) syntax.Expr {
	r.defaults(e.Params)
	e.Body = r.expr(e.Body)
	at := e.Lambda
	made := callAt(MadeName, at, e)
	names, keeps := r.kept[source.PlaceOf(at)]
	if !keeps {
		return made
	}
	wrapper := &syntax.LambdaExpr{Lambda: beside(at), Params: namesAt(names, at), Body: made}
	return &syntax.CallExpr{Fn: wrapper, Lparen: at, Args: namesAt(names, at), Rparen: at}
}

func (r *rewriter) definition(s *syntax.DefStmt) []syntax.Stmt {
	const wrapper = "(wrapper)"
	r.defaults(s.Params)
	s.Body = r.statements(s.Body)
	at, name := s.Def, s.Name.Name
	made := []syntax.Stmt{s, assignment(at, nameAt(name, at), callAt(MadeName, at, nameAt(name, at)))}
	names, keeps := r.kept[source.PlaceOf(at)]
	if !keeps {
		return made
	}
	body := append(made, &syntax.ReturnStmt{Return: at, Result: nameAt(name, at)})
	return []syntax.Stmt{
		&syntax.DefStmt{Def: beside(at), Name: nameAt(wrapper, at), Params: namesAt(names, at), Body: body},
		assignment(at, nameAt(name, at), callAt(wrapper, at, namesAt(names, at)...)),
	}
}

func (r *rewriter) defaults(params []syntax.Expr) {
	for _, param := range params {
		if optional, ok := param.(*syntax.BinaryExpr); ok {
			optional.Y = r.expr(optional.Y)
		}
	}
}
