package source

import (
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

// Captures say what functions use of the variables that are bound more than once.
//
// In Starlark a function sees the last value of the variables around it, so the
// functions that a loop makes are all alike. In a script each keeps the values of its own turn.
type Captures struct {
	// Kept names, for each def or lambda in a loop, the variables whose values it keeps.
	// A def that only calls itself has an empty list: it keeps its own name.
	Kept map[syntax.Node][]string
	// IsKept holds the uses of those variables.
	IsKept map[*syntax.Ident]bool
	// Late are the uses of a variable that the loop sets further down. There is no value yet to keep.
	Late []LateUse
	// Turning names the variables that a function follows from turn to turn: those
	// that are used late, and those of for statements.
	Turning map[string]bool
	// Rebinds says that some function uses a variable that can be bound twice.
	Rebinds bool
}

// A LateUse is a name in a function, with the line at which the loop around the function sets it.
type LateUse struct {
	*syntax.Ident
	SetAt int32
}

func precedes(a, b syntax.Position) bool { return a.Line < b.Line || a.Line == b.Line && a.Col < b.Col }

func (t *Tree) findCaptures() {
	t.Captures = Captures{Kept: map[syntax.Node][]string{}, IsKept: map[*syntax.Ident]bool{}, Turning: map[string]bool{}}
	Walk(t.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		id, ok := n.(*syntax.Ident)
		if !ok || ScopeOf(id) != resolve.Free && ScopeOf(id) != resolve.Global {
			return true
		}
		sites := t.Sites(id)
		if len(sites) == 0 || isBoundOnce(sites) {
			return true
		}
		for _, i := range Enclosing(id, ancestors) {
			t.Rebinds = true
			t.capture(ancestors[i], ancestors[:i], id)
		}
		if slices.ContainsFunc(sites, func(s Site) bool { return s.isTurn }) {
			t.Turning[id.Name] = true
		}
		return true
	})
}

// nameOf returns the name that a def or a lambda is given where it is made, or nil.
func nameOf(function, parent syntax.Node) *syntax.Ident {
	if def, ok := function.(*syntax.DefStmt); ok {
		return def.Name
	}
	var name *syntax.Ident
	if s, ok := parent.(*syntax.AssignStmt); ok {
		name, _ = s.LHS.(*syntax.Ident)
	}
	return name
}

// capture decides whether a function keeps the value of a variable that it uses.
func (t *Tree) capture(function syntax.Node, ancestors []syntax.Node, id *syntax.Ident) {
	sites, loops, start := t.Sites(id), loopsAround(ancestors), syntax.Start(function)
	name := nameOf(function, ancestors[len(ancestors)-1])
	callsItself := name != nil && VariableOf(name) == VariableOf(id)
	if callsItself && len(sites) == 1 {
		_, isDef := function.(*syntax.DefStmt)
		if isDef && loops != nil && t.Kept[function] == nil {
			t.Kept[function] = []string{}
		}
		return
	}
	isSetBefore := slices.ContainsFunc(sites, func(s Site) bool { return precedes(s.at, start) })
	keeps := false
	for _, s := range sites {
		sharesLoop := slices.ContainsFunc(s.Loops, func(loop syntax.Node) bool { return slices.Contains(loops, loop) })
		if !sharesLoop || callsItself && s.Value == function {
			continue
		}
		// A function with a name may be a helper that is meant to follow the variable.
		if precedes(start, s.at) && (name != nil || !isSetBefore) {
			t.Late = append(t.Late, LateUse{id, s.at.Line})
			t.Turning[id.Name] = true
			return
		}
		keeps = true
	}
	if !keeps {
		return
	}
	t.IsKept[id] = true
	if !slices.Contains(t.Kept[function], id.Name) {
		t.Kept[function] = append(t.Kept[function], id.Name)
	}
}
