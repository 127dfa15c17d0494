package sizeless

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// What takes a formula's place uses no name, since a script may bind any, even True or range.
const truth = "not 0"

// identifierRange has room for any network that holds one star.
func identifierRange() string {
	const identifiers = 128
	numbers := make([]string, identifiers)
	for i := range numbers {
		numbers[i] = strconv.Itoa(i)
	}
	return "[" + strings.Join(numbers, ", ") + "]"
}

// An edit puts a text in place of a formula.
type edit struct {
	formula syntax.Expr
	text    string
}

func (r *reader) replace(formula syntax.Expr, text string) {
	r.edits = append(r.edits, edit{formula, text})
}

// isFormula reports whether working out an expression can change nothing. It calls none of the script's functions.
func isFormula(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Ident, *syntax.Literal:
		return true
	case *syntax.ParenExpr:
		return isFormula(e.X)
	case *syntax.UnaryExpr:
		return !isSpread(e) && isFormula(e.X)
	case *syntax.BinaryExpr:
		return e.Op != syntax.EQ && areFormulas(e.X, e.Y)
	case *syntax.CondExpr:
		return areFormulas(e.Cond, e.True, e.False)
	case *syntax.ListExpr:
		return areFormulas(e.List...)
	case *syntax.TupleExpr:
		return areFormulas(e.List...)
	case *syntax.CallExpr:
		return source.CallOf(e, "min", "max", "abs", "int", "len", "range") != nil && areFormulas(e.Args...)
	}
	return false
}

func areFormulas(all ...syntax.Expr) bool {
	return !slices.ContainsFunc(all, func(e syntax.Expr) bool { return !isFormula(e) })
}

func (r *reader) isSize(id *syntax.Ident) bool {
	return slices.Contains(sizes, source.StandardName(id)) || r.sized[source.VariableOf(id)]
}

// isOfSizes reports whether e is a formula that names a size.
func (r *reader) isOfSizes(e syntax.Expr) bool {
	return isFormula(e) && slices.ContainsFunc(source.All[*syntax.Ident](e), r.isSize)
}

// erase lists the edits that take the sizes out of the places where they are harmless.
func (r *reader) erase() error {
	for _, statement := range r.tree.File.Stmts {
		r.eraseStatement(statement)
	}
	for _, call := range r.calls("require") {
		r.Requires = append(r.Requires, syntax.Start(call).String())
		r.eraseArgument(call, 0, "condition", truth) // so the proof covers more networks than it must
		r.eraseArgument(call, 1, "reason", `""`)
	}
	for _, call := range r.calls("lemma") {
		r.eraseLemmaBounds(call)
	}
	for _, call := range r.calls("param") {
		r.eraseDefault(call)
	}
	for _, call := range r.calls("const") {
		r.eraseIdentifiers(call)
	}
	return r.eraseBounds()
}

// eraseLemmaBounds puts in bounds that no proof covers. But a composition drops a lower layer's,
// except where the steps come to 0. So there it puts in 0, which claims the most.
func (r *reader) eraseLemmaBounds(call *syntax.CallExpr) {
	steps := "1"
	if len(r.above) > 0 {
		steps = "0"
	}
	r.eraseArgument(call, byNameOnly, "steps", steps)
	for _, measure := range []string{"moves", "rounds", "expected_steps"} {
		r.eraseArgument(call, byNameOnly, measure, "1")
	}
}

const byNameOnly = -1

// argumentOf is nil where *list or **dict leaves open which argument is which.
func argumentOf(call *syntax.CallExpr, position int, keyword string) syntax.Expr {
	if slices.ContainsFunc(call.Args, isSpread) {
		return nil
	}
	return source.Argument(call, position, keyword)
}

func (r *reader) eraseArgument(call *syntax.CallExpr, position int, keyword, text string) {
	if e := argumentOf(call, position, keyword); r.isOfSizes(e) {
		r.replace(e, text)
	}
}

// eraseStatement handles a name for a formula of the sizes, which is then a size itself, and a bound that is claimed only for some.
func (r *reader) eraseStatement(statement syntax.Stmt) {
	switch s := statement.(type) {
	case *syntax.AssignStmt:
		id, isName := s.LHS.(*syntax.Ident)
		if isName && s.Op == syntax.EQ && source.VariableOf(id) == id && r.isOfSizes(s.RHS) {
			r.sized[id] = true
			r.replace(s.RHS, "0")
		}
	case *syntax.IfStmt:
		if len(s.True) != 1 || s.False != nil || !r.isOfSizes(s.Cond) {
			return
		}
		if only, ok := s.True[0].(*syntax.ExprStmt); ok && source.CallOf(only.X, "bound") != nil {
			r.replace(s.Cond, truth)
		}
	}
}

// eraseDefault handles an integer parameter whose default is not used, since it is set.
func (r *reader) eraseDefault(call *syntax.CallExpr) {
	name, _ := source.StringOf(argumentOf(call, 0, "name"))
	value, err := strconv.Atoi(r.set[name])
	if err == nil && isArithmetic(argumentOf(call, 1, "default")) {
		r.eraseArgument(call, 1, "default", strconv.Itoa(value))
	}
}

// isArithmetic reports whether a formula has no test, by which the kind of its value could depend on a size.
func isArithmetic(e syntax.Expr) bool {
	isLogic := func(b *syntax.BinaryExpr) bool { return b.Op == syntax.AND || b.Op == syntax.OR }
	return isFormula(e) && len(source.All[*syntax.CondExpr](e)) == 0 && !slices.ContainsFunc(source.All[*syntax.BinaryExpr](e), isLogic)
}

func (r *reader) eraseIdentifiers(call *syntax.CallExpr) {
	name, isNamed := source.StringOf(argumentOf(call, 0, "name"))
	domain := argumentOf(call, 1, "domain")
	if isNamed && isFormula(domain) && source.StandardName(argumentOf(call, 2, "distinct")) == "True" {
		r.Identifiers = append(r.Identifiers, name)
		r.replace(domain, identifierRange())
	}
}

func (r *reader) eraseBounds() error {
	definitions := definitionsIn(r.tree.File)
	for _, call := range r.calls("bound") {
		for _, argument := range call.Args {
			_, value, isNamed := source.Keyword(argument)
			if !isNamed || !isFormula(value) {
				return refuse(argument, "a bound must be a formula, with no call but of min, max, abs, int or len")
			}
			r.replace(value, strconv.Itoa(len(r.Bounds)))
			from, to := r.span(value)
			r.Bounds = append(r.Bounds, Formula{strings.Join(strings.Fields(r.tree.Text[from:to]), " "), value, definitions})
		}
	}
	return nil
}

// checkSizes refuses each size that is not erased.
func (r *reader) checkSizes() (err error) {
	isErased := map[syntax.Node]bool{}
	for _, e := range r.edits {
		isErased[e.formula] = true
	}
	source.Walk(r.tree.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		id, isName := n.(*syntax.Ident)
		if err == nil && isName && !isErased[n] && r.isSize(id) && !r.sized[id] {
			err = refuse(id, "%s depends on the size of the network; %s", id.Name, adviceOnSize(ancestors))
		}
		return !isErased[n]
	})
	return err
}

func adviceOnSize(ancestors []syntax.Node) string {
	for _, outer := range ancestors {
		if call, ok := outer.(*syntax.CallExpr); ok && source.CallOf(call, "param") != nil {
			return "give the parameter one value with --set"
		}
	}
	return "a size may stand only in a formula for bound, for require, or for the range of a distinct constant"
}

// span returns the offsets of a formula in the text.
func (r *reader) span(formula syntax.Expr) (from, to int) {
	offset := func(p syntax.Position) int {
		rest := strings.SplitN(r.tree.Text, "\n", int(p.Line))[p.Line-1]
		column := int32(1)
		for i := range rest {
			if column == p.Col {
				return len(r.tree.Text) - len(rest) + i
			}
			column++
		}
		return len(r.tree.Text)
	}
	start, end := formula.Span()
	return offset(start), offset(end)
}

// erasedText makes the edits. Every line keeps its number.
func (r *reader) erasedText() string {
	slices.SortFunc(r.edits, func(a, b edit) int {
		p, q := syntax.Start(a.formula), syntax.Start(b.formula)
		return cmp.Or(cmp.Compare(p.Line, q.Line), cmp.Compare(p.Col, q.Col))
	})
	var out strings.Builder
	done := 0
	for _, e := range r.edits {
		from, to := r.span(e.formula)
		breaks := strings.Repeat("\n", strings.Count(r.tree.Text[from:to], "\n"))
		out.WriteString(r.tree.Text[done:from] + "(" + e.text + breaks + ")")
		done = to
	}
	return out.String() + r.tree.Text[done:]
}
