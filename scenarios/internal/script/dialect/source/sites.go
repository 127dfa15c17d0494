package source

import (
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

// A Site is a place where a variable is bound.
type Site struct {
	// Loops are those around it, within the variable's function.
	Loops []syntax.Node
	// Value is what is assigned, or the def. It is nil if that is not plain.
	Value syntax.Node

	at      syntax.Position // from where on the value is in force
	isTurn  bool            // whether it is the variable of a for statement
	origins func(*tracer) []syntax.Node
}

// Sites lists the places where a name's variable is bound.
func (t *Tree) Sites(id *syntax.Ident) []Site { return t.sites[VariableOf(id)] }

// ValueOf returns the expression or the def that a name stands for, if it is bound in one place, and otherwise nil.
func (t *Tree) ValueOf(e syntax.Expr) syntax.Node {
	id, ok := Unparen(e).(*syntax.Ident)
	if !ok || len(t.Sites(id)) != 1 {
		return nil
	}
	return t.Sites(id)[0].Value
}

// IsConstant reports whether a name is that of a global which is bound once, outside any loop.
func (t *Tree) IsConstant(id *syntax.Ident) bool {
	return ScopeOf(id) == resolve.Global && isBoundOnce(t.Sites(id))
}

func isBoundOnce(sites []Site) bool { return len(sites) == 1 && sites[0].Loops == nil }

func loopsAround(ancestors []syntax.Node) (loops []syntax.Node) {
	for _, n := range slices.Backward(ancestors) {
		switch n.(type) {
		case *syntax.DefStmt, *syntax.LambdaExpr:
			return loops
		case *syntax.ForStmt, *syntax.WhileStmt, *syntax.Comprehension:
			loops = append(loops, n)
		}
	}
	return loops
}

func (t *Tree) findSites() {
	Walk(t.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		switch n := n.(type) {
		case *syntax.AssignStmt:
			s := Site{at: syntax.End(n), Loops: loopsAround(ancestors), origins: originsOf(n.RHS)}
			if n.Op == syntax.EQ {
				s.Value = n.RHS
			}
			t.bind(n.LHS, s)
		case *syntax.DefStmt:
			t.bind(n.Name, Site{at: n.Def, Loops: loopsAround(ancestors), Value: n, origins: originsOf(n)})
			t.bindParameters(FunctionOf(n), n.Name)
		case *syntax.LambdaExpr:
			t.bindParameters(FunctionOf(n), nameOf(n, ancestors[len(ancestors)-1]))
		case *syntax.ForStmt:
			loops := append(loopsAround(ancestors), n)
			t.bind(n.Vars, Site{at: n.For, Loops: loops, isTurn: true, origins: elementsOf(originsOf(n.X), anyIndex)})
		case *syntax.ForClause:
			comprehension := ancestors[len(ancestors)-1]
			loops := []syntax.Node{comprehension}
			t.bind(n.Vars, Site{at: syntax.Start(comprehension), Loops: loops, origins: elementsOf(originsOf(n.X), anyIndex)})
		case *syntax.CallExpr:
			if f, ok := n.Fn.(*syntax.Ident); ok && VariableOf(f) != nil {
				t.calls[VariableOf(f)] = append(t.calls[VariableOf(f)], n)
			}
		}
		return true
	})
}

func (t *Tree) bind(target syntax.Expr, s Site) {
	if id, ok := Unparen(target).(*syntax.Ident); ok {
		t.sites[VariableOf(id)] = append(t.sites[VariableOf(id)], s)
	}
	parts, _ := Listed(target)
	for i, part := range parts {
		t.bind(part, Site{at: s.at, Loops: s.Loops, isTurn: s.isTurn, origins: elementsOf(s.origins, i)})
	}
}

// ParameterName is nil for the bare * before the parameters that are given by keyword.
func ParameterName(parameter syntax.Expr) *syntax.Ident {
	switch p := parameter.(type) {
	case *syntax.BinaryExpr:
		parameter = p.X
	case *syntax.UnaryExpr:
		parameter = p.X
	}
	name, _ := parameter.(*syntax.Ident)
	return name
}

// bindParameters takes the function's name, or nil if it has none.
func (t *Tree) bindParameters(f *resolve.Function, name *syntax.Ident) {
	for position, parameter := range f.Params {
		own := ParameterName(parameter)
		if own == nil {
			continue
		}
		_, gathers := parameter.(*syntax.UnaryExpr)
		_, fallback, _ := Keyword(parameter)
		t.bind(own, Site{at: f.Pos, origins: func(tr *tracer) []syntax.Node {
			found := tr.origins(fallback)
			if name == nil || gathers {
				return found
			}
			for _, call := range t.calls[VariableOf(name)] {
				found = append(found, tr.origins(Argument(call, position, own.Name))...)
			}
			return found
		}})
	}
}
