package advice

import (
	"errors"
	"fmt"
	"slices"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// NotLogic is the refusal of "p and q", which Starlark takes for q.
func NotLogic(at syntax.Position) error {
	return fmt.Errorf("%s: and, or and not do not combine predicates; "+
		"list them with commas for all to hold, or combine the conditions inside one function", at)
}

func predicateCall(n syntax.Node) *syntax.CallExpr {
	e, _ := n.(syntax.Expr)
	return source.CallOf(source.Unparen(e), "all_nodes", "exactly", "enabled", "terminal", "whole")
}

// OnText refuses a script that would lose a claim, and warns of what its text alone shows to have two readings.
func OnText(t *source.Tree) (warnings []string, err error) {
	for _, e := range source.All[*syntax.BinaryExpr](t.File) {
		if call := predicateCall(e.X); call != nil && (e.Op == syntax.AND || e.Op == syntax.OR) {
			return nil, NotLogic(syntax.Start(call))
		}
	}
	for _, s := range source.All[*syntax.ExprStmt](t.File) {
		at, name := syntax.Start(s), source.StandardName(source.Unparen(s.X))
		uncalled := fmt.Sprintf("%s: %s alone declares nothing; write %[2]s()", at, name)
		switch {
		case name == "silent" && !calls(t, name):
			return nil, errors.New(uncalled)
		case name == "ring" || name == "path" || name == "tree":
			warnings = append(warnings, uncalled)
		case predicateCall(s.X) != nil:
			warnings = append(warnings,
				fmt.Sprintf("%s: a predicate alone claims nothing; to claim it, give it to legitimate, invariant or infinitely_often", at))
		}
	}
	for _, use := range t.Late {
		warnings = append(warnings, fmt.Sprintf("%s: this function uses %s, which the loop sets after it, at line %d, "+
			"so it sees the latest value when it is called; for that of its own turn, set %[2]s before the function",
			use.NamePos, use.Name, use.SetAt))
	}
	return warnings, nil
}

func calls(t *source.Tree, name string) bool {
	return slices.ContainsFunc(source.All[*syntax.CallExpr](t.File), func(call *syntax.CallExpr) bool {
		return source.StandardName(call.Fn) == name
	})
}

// JoinsPredicates reports whether the script may have an "and" whose value is a
// predicate. If it has none, a predicate whose truth is asked is only being told from None.
func JoinsPredicates(t *source.Tree) bool {
	isPredicate := func(n syntax.Node) bool { return predicateCall(n) != nil }
	return slices.ContainsFunc(source.All[*syntax.BinaryExpr](t.File), func(e *syntax.BinaryExpr) bool {
		return e.Op == syntax.AND && slices.ContainsFunc(t.Origins(e.Y), isPredicate)
	})
}
