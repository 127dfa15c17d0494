package rewrite

import "go.starlark.net/syntax"

// The built-ins that rewriting brings in, besides the operators. Being in
// parentheses, their names are none that a script can write.
const (
	DictName    = "(dict)"    // makes a comprehension's dictionary from its pairs
	LiteralName = "(literal)" // makes a literal's, in which a key has one value

	// Each of these returns its argument, or something that behaves like it.
	KeyedName  = "(keyed)"  // what is about to be indexed
	MadeName   = "(made)"   // a new function
	MethodName = "(method)" // an attribute that may be a method of a standard type
	SizedName  = "(sized)"  // a slice, a long literal, or what * or ** spreads
)

// Operators gives the operator that each of the other such built-ins stands for.
var Operators = func() map[string]syntax.Token {
	operators := []syntax.Token{
		syntax.EQL, syntax.NEQ, syntax.LT, syntax.LE, syntax.GT, syntax.GE, syntax.IN, syntax.NOT_IN, syntax.PLUS_EQ, syntax.PIPE_EQ,
	}
	for op := syntax.PLUS; op <= syntax.GTGT; op++ {
		operators = append(operators, op)
	}
	all := map[string]syntax.Token{}
	for _, op := range operators {
		all[operatorName(op)] = op
	}
	return all
}()

func operatorName(op syntax.Token) string { return "(" + op.String() + ")" }

func nameAt(name string, at syntax.Position) *syntax.Ident {
	return &syntax.Ident{NamePos: at, Name: name}
}

func namesAt(names []string, at syntax.Position) (list []syntax.Expr) {
	for _, name := range names {
		list = append(list, nameAt(name, at))
	}
	return list
}

func callAt(name string, at syntax.Position, args ...syntax.Expr) syntax.Expr {
	return &syntax.CallExpr{Fn: nameAt(name, at), Lparen: at, Args: args, Rparen: at}
}

func assignment(at syntax.Position, to, value syntax.Expr) syntax.Stmt {
	return &syntax.AssignStmt{OpPos: at, Op: syntax.EQ, LHS: to, RHS: value}
}
