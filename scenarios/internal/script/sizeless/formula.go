package sizeless

import (
	"math/big"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A Formula is a bound as a script writes it.
type Formula struct {
	Text        string
	expression  syntax.Expr
	definitions definitions
}

// definitions has the value of each variable that is bound just once, by a statement of the top level.
type definitions map[*syntax.Ident]syntax.Expr

func definitionsIn(file *syntax.File) definitions {
	found := definitions{}
	for _, statement := range file.Stmts {
		if s, ok := statement.(*syntax.AssignStmt); ok && s.Op == syntax.EQ {
			if id, isName := s.LHS.(*syntax.Ident); isName {
				found[id] = s.RHS
			}
		}
	}
	source.Walk(file, func(n syntax.Node, _ []syntax.Node) bool {
		var target syntax.Node
		switch n := n.(type) {
		case *syntax.AssignStmt:
			target = n.LHS
		case *syntax.ForStmt:
			target = n.Vars
		case *syntax.DefStmt:
			target = n.Name
		default:
			return true
		}
		for _, id := range source.All[*syntax.Ident](target) {
			if first := source.VariableOf(id); first != id {
				delete(found, first)
			}
		}
		return true
	})
	return found
}

// A Linear is (PerNode × n + PerEdge × edges + Constant) / Divisor, rounded down if IsFloored.
type Linear struct {
	PerNode, PerEdge, Constant, Divisor *big.Int
	IsFloored                           bool
}

// Linear returns the formula's value for some parameters and a greatest degree, if it has that form.
func (f Formula) Linear(params map[string]string, maxDegree int) (Linear, bool) {
	const mostTerms = 1000 // names that stand for other names could otherwise double without end
	w := &working{f.definitions, params, maxDegree, mostTerms}
	dividend, divisor, isFloored := f.expression, constant(big.NewInt(1)), false
	if e, ok := source.Unparen(f.expression).(*syntax.BinaryExpr); ok && (e.Op == syntax.SLASH || e.Op == syntax.SLASHSLASH) {
		dividend, divisor, isFloored = e.X, w.value(e.Y), e.Op == syntax.SLASHSLASH
	}
	value := w.value(dividend)
	if value == nil || !divisor.isConstant() || divisor[one].Sign() <= 0 {
		return Linear{}, false
	}
	return Linear{value[nodes], value[edges], value[one], divisor[one], isFloored}, true
}

// A sum has the coefficients of 1, n and edges. Nil stands for any other kind of value.
type sum []*big.Int

const (
	one = iota
	nodes
	edges
)

func constant(c *big.Int) sum { return sum{c, new(big.Int), new(big.Int)} }

func (s sum) isConstant() bool { return s != nil && s[nodes].Sign() == 0 && s[edges].Sign() == 0 }

type working struct {
	definitions definitions
	params      map[string]string
	maxDegree   int
	budget      int
}

func (w *working) value(e syntax.Expr) sum {
	w.budget--
	if w.budget < 0 {
		return nil
	}
	switch e := source.Unparen(e).(type) {
	case *syntax.Literal:
		if number, ok := e.Value.(int64); ok {
			return constant(big.NewInt(number))
		}
	case *syntax.Ident:
		return w.named(e)
	case *syntax.CallExpr:
		name, _ := source.StringOf(argumentOf(e, 0, "name"))
		number, isInteger := new(big.Int).SetString(w.params[name], 10)
		if isInteger && source.CallOf(e, "param") != nil {
			return constant(number)
		}
	case *syntax.BinaryExpr:
		return combine(e.Op, w.value(e.X), w.value(e.Y))
	}
	return nil
}

func (w *working) named(id *syntax.Ident) sum {
	value := constant(new(big.Int))
	switch source.StandardName(id) {
	case "n":
		value[nodes].SetInt64(1)
	case "edges":
		value[edges].SetInt64(1)
	case "max_degree":
		value[one].SetInt64(int64(w.maxDegree))
	default:
		return w.value(w.definitions[source.VariableOf(id)])
	}
	return value
}

func combine(op syntax.Token, x, y sum) sum {
	if x == nil || y == nil {
		return nil
	}
	result := constant(new(big.Int))
	for i := range result {
		switch {
		case op == syntax.PLUS:
			result[i].Add(x[i], y[i])
		case op == syntax.MINUS:
			result[i].Sub(x[i], y[i])
		case op == syntax.STAR && x.isConstant():
			result[i].Mul(x[one], y[i])
		case op == syntax.STAR && y.isConstant():
			result[i].Mul(x[i], y[one])
		default:
			return nil
		}
	}
	return result
}
