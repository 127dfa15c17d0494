package source

import (
	"slices"

	"go.starlark.net/syntax"
)

// Origins follows an expression back through variables, arguments, results and
// tables that are written out, to the expressions whose value it may have. It may
// miss some, so it serves advice and proves nothing.
func (t *Tree) Origins(e syntax.Expr) []syntax.Node { return t.newTracer().origins(e) }

// ElementOrigins is Origins for what a loop over the expression would give.
func (t *Tree) ElementOrigins(e syntax.Expr) []syntax.Node {
	return elementsOf(originsOf(e), anyIndex)(t.newTracer())
}

const (
	mostVisits = 1000 // of expressions, in answer to one question
	anyIndex   = -1
)

type tracer struct {
	*Tree
	visits int
	active map[syntax.Node]bool // so that a recursion ends
}

func (t *Tree) newTracer() *tracer { return &tracer{Tree: t, active: map[syntax.Node]bool{}} }

func originsOf(n syntax.Node) func(*tracer) []syntax.Node {
	return func(tr *tracer) []syntax.Node { return tr.origins(n) }
}

func elementsOf(collections func(*tracer) []syntax.Node, index int) func(*tracer) []syntax.Node {
	return func(tr *tracer) (found []syntax.Node) {
		for _, collection := range collections(tr) {
			found = append(found, tr.elements(collection, index)...)
		}
		return found
	}
}

func (tr *tracer) each(list ...syntax.Expr) (found []syntax.Node) {
	for _, e := range list {
		found = append(found, tr.origins(e)...)
	}
	return found
}

func (tr *tracer) origins(n syntax.Node) (found []syntax.Node) {
	if n == nil || tr.active[n] || tr.visits == mostVisits {
		return nil
	}
	tr.visits++
	tr.active[n] = true
	defer delete(tr.active, n)
	switch e := n.(type) {
	case *syntax.ParenExpr:
		return tr.origins(e.X)
	case *syntax.CondExpr:
		return tr.each(e.True, e.False)
	case *syntax.BinaryExpr:
		if e.Op == syntax.AND || e.Op == syntax.OR {
			return tr.each(e.X, e.Y)
		}
	case *syntax.Ident:
		for _, s := range tr.Sites(e) {
			found = append(found, s.origins(tr)...)
		}
		return found
	case *syntax.IndexExpr:
		return tr.entries(e.X, e.Y)
	case *syntax.CallExpr:
		if method, ok := e.Fn.(*syntax.DotExpr); ok && method.Name.Name == "get" && len(e.Args) > 0 {
			return append(tr.entries(method.X, e.Args[0]), tr.each(e.Args[1:]...)...)
		}
		if f := FunctionOf(tr.ValueOf(e.Fn)); f != nil {
			return tr.each(Results(f)...)
		}
	}
	return []syntax.Node{n}
}

// elements takes an origin. Those of a dict are its keys.
func (tr *tracer) elements(collection syntax.Node, index int) (found []syntax.Node) {
	switch e := collection.(type) {
	case *syntax.ListExpr, *syntax.TupleExpr:
		list, _ := Listed(e.(syntax.Expr))
		if index == anyIndex {
			return tr.each(list...)
		}
		if index < len(list) {
			return tr.origins(list[index])
		}
	case *syntax.DictExpr:
		for _, entry := range e.List {
			found = append(found, tr.origins(entry.(*syntax.DictEntry).Key)...)
		}
	case *syntax.Comprehension:
		if entry, ok := e.Body.(*syntax.DictEntry); ok {
			return tr.origins(entry.Key)
		}
		return tr.origins(e.Body)
	case *syntax.CallExpr:
		if CopiesCollection(e) && !tr.active[e] {
			tr.active[e] = true
			defer delete(tr.active, e)
			return elementsOf(originsOf(e.Args[0]), anyIndex)(tr)
		}
	}
	return found
}

// CopiesCollection reports whether a call only puts its argument's elements in a new collection.
func CopiesCollection(call *syntax.CallExpr) bool {
	return len(call.Args) == 1 && slices.Contains([]string{"set", "list", "tuple", "sorted"}, StandardName(call.Fn))
}

// entries returns the origins of whole[key].
func (tr *tracer) entries(whole, key syntax.Expr) (found []syntax.Node) {
	index := anyIndex
	if l, ok := key.(*syntax.Literal); ok {
		if i, isInteger := l.Value.(int64); isInteger {
			index = int(i)
		}
	}
	wanted, isString := StringOf(key)
	for _, collection := range tr.origins(whole) {
		switch e := collection.(type) {
		case *syntax.ListExpr, *syntax.TupleExpr:
			found = append(found, tr.elements(e, index)...)
		case *syntax.DictExpr:
			for _, entry := range e.List {
				entry := entry.(*syntax.DictEntry)
				if own, _ := StringOf(entry.Key); !isString || own == wanted {
					found = append(found, tr.origins(entry.Value)...)
				}
			}
		case *syntax.CallExpr:
			for _, argument := range e.Args {
				own, value, _ := Keyword(argument)
				if StandardName(e.Fn) == "dict" && (!isString || own == wanted) {
					found = append(found, tr.origins(value)...)
				}
			}
		}
	}
	return found
}
