package released

import (
	"slices"
	"strings"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A shape is the type that a key is sure to have, such as "(boolean number)". Two keys
// of one shape are equal in the dialect just when they are in standard Starlark.
type shape string

const (
	unknown shape = ""
	boolean shape = "boolean"
	number  shape = "number"
	text    shape = "string"
)

// deepestShape bounds how far a key is followed through names and helpers.
const deepestShape = 6

type shaper struct {
	*source.Tree
	attributes map[string]shape
}

// harmlessKeys finds the uses of keys that every release has read alike: those in a table
// that never changes and is only asked for keys of its own shape, and those that need no hash.
func harmlessKeys(t *source.Tree) map[syntax.Node]bool {
	s := shaper{t, attributeShapes(t)}
	harmless := map[syntax.Node]bool{}
	lookups := map[*syntax.DictExpr][]syntax.Node{}
	spoilt := map[*syntax.DictExpr]bool{}
	source.Walk(t.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		if s.needsNoHash(n) {
			harmless[n] = true
		}
		if set := s.uniformSet(n); set != nil {
			harmless[set] = true
		}
		table := s.tableRead(n, ancestors)
		if table == nil {
			return true
		}
		use, key := lookupIn(n, ancestors)
		if own := s.ofKeys(table); use != nil && own != unknown && own == s.of(key, 0) {
			lookups[table] = append(lookups[table], use)
		} else {
			spoilt[table] = true
		}
		return true
	})
	for table, uses := range lookups {
		if spoilt[table] {
			continue
		}
		for _, use := range uses {
			harmless[use] = true
		}
		for _, entry := range table.List {
			harmless[entry] = true
		}
	}
	return harmless
}

// needsNoHash reports whether n searches what is sure to be a list or a tuple.
func (s shaper) needsNoHash(n syntax.Node) bool {
	e, ok := n.(*syntax.BinaryExpr)
	if !ok || !source.IsMembership(e.Op) {
		return false
	}
	switch searched := source.Unparen(e.Y).(type) {
	case *syntax.ListExpr, *syntax.TupleExpr:
		return true
	case *syntax.Comprehension:
		return !searched.Curly
	case *syntax.DotExpr: // no attribute is a table
		return true
	}
	return false
}

// uniformSet returns the set in len(set([…])), if its elements have one shape, and otherwise nil.
func (s shaper) uniformSet(n syntax.Node) *syntax.CallExpr {
	e, _ := n.(syntax.Expr)
	length := source.CallOf(e, "len")
	if length == nil || len(length.Args) != 1 {
		return nil
	}
	set := source.CallOf(length.Args[0], "set")
	if set == nil || len(set.Args) != 1 {
		return nil
	}
	elements, _ := source.Listed(set.Args[0])
	if c, ok := set.Args[0].(*syntax.Comprehension); ok {
		elements = []syntax.Expr{c.Body}
	}
	if s.ofAll(0, elements...) == unknown {
		return nil
	}
	return set
}

// tableRead returns the dict literal that n is or names, unless n is where the one is given to the other.
func (s shaper) tableRead(n syntax.Node, ancestors []syntax.Node) *syntax.DictExpr {
	table, _ := n.(*syntax.DictExpr)
	if id, ok := n.(*syntax.Ident); ok {
		table, _ = s.ValueOf(id).(*syntax.DictExpr)
	}
	if table == nil {
		return nil
	}
	if naming, ok := ancestors[len(ancestors)-1].(*syntax.AssignStmt); ok && s.ValueOf(naming.LHS) == table {
		return nil
	}
	return table
}

// lookupIn returns the expression table[key], key in table or table.get(key) around a table, or nil.
func lookupIn(table syntax.Node, ancestors []syntax.Node) (use syntax.Node, key syntax.Expr) {
	switch parent := ancestors[len(ancestors)-1].(type) {
	case *syntax.IndexExpr:
		if parent.X == table {
			return parent, parent.Y
		}
	case *syntax.BinaryExpr:
		if source.IsMembership(parent.Op) && parent.Y == table {
			return parent, parent.X
		}
	case *syntax.DotExpr:
		call, ok := ancestors[len(ancestors)-2].(*syntax.CallExpr)
		if ok && call.Fn == parent && parent.Name.Name == "get" && len(call.Args) > 0 && hasPlainFallback(call) {
			return call, call.Args[0]
		}
	}
	return nil, nil
}

// hasPlainFallback reports whether what .get returns for a missing key is surely no alias, since nothing would follow it.
func hasPlainFallback(get *syntax.CallExpr) bool {
	return !slices.ContainsFunc(get.Args[1:], func(e syntax.Expr) bool {
		_, isLiteral := e.(*syntax.Literal)
		return !isLiteral && source.StandardName(e) != "None"
	})
}

// attributeShapes goes by the text of each declaration, so it holds on every network.
func attributeShapes(t *source.Tree) map[string]shape {
	shapes := map[string]shape{"is_root": boolean, "degree": number, "port": number, "back": number, "id": number, "distance": number}
	declarations := 0
	for _, call := range source.All[*syntax.CallExpr](t.File) {
		if source.CallOf(call, "var") == nil {
			continue
		}
		declarations++
		name, isWritten := source.StringOf(source.Argument(call, 0, "name"))
		if !isWritten {
			return nil
		}
		own := domainShape(source.Argument(call, 1, "domain"))
		if earlier, ok := shapes[name]; ok && earlier != own {
			own = unknown
		}
		shapes[name] = own
	}
	if mentionsOf(t, "var") > declarations {
		return nil // var is called by another name
	}
	return shapes
}

// mentionsOf counts the uses of a predeclared name.
func mentionsOf(t *source.Tree, name string) (mentions int) {
	for _, id := range source.All[*syntax.Ident](t.File) {
		if source.StandardName(id) == name {
			mentions++
		}
	}
	return mentions
}

func domainShape(domain syntax.Expr) shape {
	_, isFunction := domain.(*syntax.LambdaExpr)
	values, _ := source.Listed(domain)
	switch {
	case source.StandardName(domain) == "bool":
		return boolean
	case isFunction || source.CallOf(domain, "range") != nil:
		return number
	case len(values) > 0:
		return literalShape(values[0])
	}
	return unknown
}

func literalShape(e syntax.Expr) shape {
	l, ok := e.(*syntax.Literal)
	switch {
	case ok && l.Token == syntax.INT:
		return number
	case ok && l.Token == syntax.STRING:
		return text
	}
	return unknown
}

func (s shaper) ofKeys(table *syntax.DictExpr) shape {
	var keys []syntax.Expr
	for _, entry := range table.List {
		keys = append(keys, entry.(*syntax.DictEntry).Key)
	}
	return s.ofAll(0, keys...)
}

// ofAll returns the shape that all the expressions have.
func (s shaper) ofAll(depth int, list ...syntax.Expr) shape {
	common := unknown
	for i, e := range list {
		own := s.of(e, depth)
		if own == unknown || i > 0 && own != common {
			return unknown
		}
		common = own
	}
	return common
}

func (s shaper) of(e syntax.Expr, depth int) shape {
	if depth > deepestShape {
		return unknown
	}
	switch e := source.Unparen(e).(type) {
	case *syntax.Literal:
		return literalShape(e)
	case *syntax.DotExpr:
		return s.attributes[e.Name.Name]
	case *syntax.Ident:
		if name := source.StandardName(e); name == "True" || name == "False" {
			return boolean
		}
		value, _ := s.ValueOf(e).(syntax.Expr)
		return s.of(value, depth+1)
	case *syntax.CondExpr:
		return s.ofAll(depth, e.True, e.False)
	case *syntax.UnaryExpr:
		if e.Op == syntax.NOT {
			return boolean
		}
		return number
	case *syntax.BinaryExpr:
		if isComparison(e.Op) {
			return boolean
		}
		if common := s.ofAll(depth, e.X, e.Y); common == boolean || common == number {
			return common
		}
	case *syntax.TupleExpr:
		return s.ofTuple(e, depth)
	case *syntax.CallExpr:
		return s.ofCall(e, depth)
	}
	return unknown
}

func (s shaper) ofTuple(e *syntax.TupleExpr, depth int) shape {
	var parts []string
	for _, element := range e.List {
		own := s.of(element, depth+1)
		if own == unknown {
			return unknown
		}
		parts = append(parts, string(own))
	}
	return shape("(" + strings.Join(parts, " ") + ")")
}

func (s shaper) ofCall(e *syntax.CallExpr, depth int) shape {
	method, isMethod := e.Fn.(*syntax.DotExpr)
	switch {
	case source.CallOf(e, "bool", "any", "all") != nil || isMethod && method.Name.Name == "points_here":
		return boolean
	case source.CallOf(e, "int", "len") != nil:
		return number
	}
	// A helper may also return None, which equals nothing else.
	if helper := source.FunctionOf(s.ValueOf(e.Fn)); helper != nil {
		return s.ofAll(depth+1, source.Results(helper)...)
	}
	return unknown
}
