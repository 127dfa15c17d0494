// Package sizeless establishes from a script's text that its protocol is the same on
// networks of every size, and that it only compares identifiers with each other.
//
// It erases the few places where a size may stand, each a formula with no effect, and
// refuses a size anywhere else. The script that is left is the one that a proof runs.
package sizeless

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A Script is a protocol that knows nothing of a network but its greatest degree.
type Script struct {
	// Definition has no require that speaks of a size. Each of its bounds is an index into Bounds.
	Definition model.Definition
	Bounds     []Formula
	// Identifiers names the distinct constants, whose values are only compared.
	Identifiers []string
	// Requires has the place of each call of require.
	Requires []string
	// Global is the place to blame if legitimacy is not local.
	Global string
	// UsesMaxDegree says that the protocol or its bounds may differ from one greatest degree to another.
	UsesMaxDegree bool

	attributes map[string]bool
}

// Reads reports whether the script may do more with an attribute than compare it with None or a string.
func (s *Script) Reads(attribute string) bool { return s.attributes[attribute] }

// Mentions reports whether the script may read an attribute at all.
func (s *Script) Mentions(attribute string) bool {
	_, isMentioned := s.attributes[attribute]
	return isMentioned
}

// A Library has the texts of the built-in protocols. That of one in Go is empty.
type Library interface {
	// RunningScript is what a name runs, and ReleasedScript what on_top_of builds on.
	RunningScript(name string) string
	ReleasedScript(name string) string
}

// Load reads a script, with its lower layers, that [script.Load] has accepted. Set has the parameters that are given.
func Load(name string, set map[string]string, library Library) (*Script, error) {
	return load(name, nil, set, library.RunningScript, library)
}

// load is given the names of the layers above.
func load(name string, above []string, set map[string]string, builtIn func(name string) string, library Library) (*Script, error) {
	f, err := open(name, builtIn)
	if err != nil {
		return nil, err
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(f.Text)
	isPredeclared := func(string) bool { return true }
	tree, err := source.Parse(f.Name, text, isPredeclared, starlark.Universe.Has)
	if err != nil {
		return nil, err
	}
	r := &reader{Script: &Script{attributes: map[string]bool{}}, tree: tree, above: above, set: set, sized: map[*syntax.Ident]bool{}}
	lower, err := r.loadBeneath(library)
	if err != nil {
		return nil, err
	}
	for _, pass := range []func() error{r.checkNames, r.erase, r.checkSizes, r.checkAttributes, r.checkIdentifiers} {
		if err := pass(); err != nil {
			return nil, err
		}
	}
	erased := &textfile.File{Name: f.Name, Text: r.erasedText()}
	r.Definition, err = script.Load(erased, func(string) (model.Definition, error) { return lower, nil })
	return r.Script, err
}

func open(name string, builtIn func(string) string) (*textfile.File, error) {
	if script.IsPath(name) {
		return textfile.Read(name)
	}
	text := builtIn(name)
	if text == "" {
		return nil, fmt.Errorf("%s is written in Go, so nothing shows that its rules do not depend on n; a proof needs a script", name)
	}
	return &textfile.File{Name: name, Text: text}, nil
}

// A reader goes through one layer's text.
type reader struct {
	*Script
	tree  *source.Tree
	above []string
	set   map[string]string
	sized map[*syntax.Ident]bool // the variables that hold a formula of the sizes
	edits []edit
}

func refuse(at syntax.Node, format string, args ...any) error {
	return fmt.Errorf("%s: a proof for every size cannot cover this: %s", syntax.Start(at), fmt.Sprintf(format, args...))
}

// calls lists those of a predeclared function.
func (r *reader) calls(name string) []*syntax.CallExpr {
	isOther := func(call *syntax.CallExpr) bool { return source.StandardName(call.Fn) != name }
	return slices.DeleteFunc(source.All[*syntax.CallExpr](r.tree.File), isOther)
}

// loadBeneath returns the lower layer, if there is one, and takes over what is known of it.
func (r *reader) loadBeneath(library Library) (model.Definition, error) {
	calls := r.calls("on_top_of")
	if len(calls) == 0 {
		return model.Definition{}, nil
	}
	argument := source.Argument(calls[0], 0, "protocol")
	name, isLiteral := source.StringOf(argument)
	if !isLiteral || len(calls) > 1 {
		return model.Definition{}, refuse(calls[0], "on_top_of must be written once, with its protocol in quotes")
	}
	if script.IsPath(name) && !filepath.IsAbs(name) {
		dir, _ := filepath.Split(r.tree.File.Path)
		name = dir + name
	}
	// A script that has loaded can name a circle of layers only in a call that never runs.
	const mostLayers = 64
	if len(r.above) >= mostLayers || slices.Contains(r.above, r.tree.File.Path) {
		return model.Definition{}, refuse(calls[0], "on_top_of leads round in a circle")
	}
	lower, err := load(name, append(r.above, r.tree.File.Path), r.set, library.ReleasedScript, library)
	if err != nil {
		return model.Definition{}, fmt.Errorf("%s: on_top_of: %w", syntax.Start(calls[0]), err)
	}
	r.replace(argument, `"beneath"`) // which is no path, so that the resolver is asked
	*r.Script = *lower
	r.Bounds = nil // a composition has only the upper layer's
	return lower.Definition, nil
}

// Any predeclared name outside these lists is refused, so that a new word of
// the language is not covered until someone has seen that it can be.
var (
	sizes = []string{"n", "edges", "diameter"}
	// followed are those whose every call must be seen, so they may have no second name.
	followed = []string{"on_top_of", "bound", "getattr"}
	harmless = []string{
		"max_degree", "param", "require", "var", "port_var", "const", "edge_const", "port", "action", "uniform", "weighted", "sum",
		"initial", "starts", "assumes", "legitimate", "silent", "invariant", "step_rule", "infinitely_often", "lemma", "closed",
		"all_nodes", "exactly", "enabled", "terminal", "whole",
	}
)

func (r *reader) checkNames() (err error) {
	source.Walk(r.tree.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		if id, ok := n.(*syntax.Ident); ok && err == nil {
			err = r.checkName(id, ancestors[len(ancestors)-1])
		}
		return true
	})
	r.findGlobal()
	return err
}

// findGlobal prefers a predicate within the call of legitimate, and then a lower layer's place, to that call itself.
func (r *reader) findGlobal() {
	for _, claim := range r.calls("legitimate") {
		r.Global = cmp.Or(r.Global, syntax.Start(claim).String())
		for _, call := range source.All[*syntax.CallExpr](claim) {
			if source.CallOf(call, "whole", "exactly", "enabled") != nil {
				r.Global = syntax.Start(call).String()
				return
			}
		}
	}
}

func (r *reader) checkName(id *syntax.Ident, parent syntax.Node) error {
	name := source.StandardName(id)
	r.UsesMaxDegree = r.UsesMaxDegree || name == "max_degree"
	switch {
	case slices.Contains(followed, name):
		if call, ok := parent.(*syntax.CallExpr); !ok || call.Fn != id {
			return refuse(id, "%s is handed on, and not called", name)
		}
	case name == "ring" || name == "path" || name == "tree":
		return refuse(id, "%s() orients the whole network, and a proof sees only a node and its neighbours", name)
	case name != "" && !slices.Contains(sizes, name) && !slices.Contains(harmless, name) && !starlark.Universe.Has(name):
		return refuse(id, "it uses %s", name)
	}
	return nil
}

// checkAttributes notes what the script reads of nodes. There are two ways to read: a dot, and getattr.
func (r *reader) checkAttributes() (err error) {
	source.Walk(r.tree.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		name, isRead := attributeOf(n)
		switch {
		case err != nil || !isRead:
		case name == "":
			err = refuse(n, "getattr could read anything here; give it the name in quotes, or use a dot")
		case name == "distance":
			err = refuse(n, "the distance from the root grows with the network")
		default:
			r.attributes[name] = r.attributes[name] || !testsForSymbol(ancestors[len(ancestors)-1])
		}
		return true
	})
	return err
}

// attributeOf says whether n reads an attribute. The name is empty if the text does not show it.
func attributeOf(n syntax.Node) (name string, isRead bool) {
	switch n := n.(type) {
	case *syntax.DotExpr:
		return n.Name.Name, true
	case *syntax.CallExpr:
		if source.StandardName(n.Fn) != "getattr" {
			return "", false
		}
		if len(n.Args) == 2 && !slices.ContainsFunc(n.Args, isSpread) {
			name, _ = source.StringOf(n.Args[1])
		}
		return name, true
	}
	return "", false
}

// isSpread reports whether an argument is *list or **dict.
func isSpread(argument syntax.Expr) bool {
	e, ok := argument.(*syntax.UnaryExpr)
	return ok && (e.Op == syntax.STAR || e.Op == syntax.STARSTAR)
}

// testsForSymbol reports whether n compares something with None or with a string.
func testsForSymbol(n syntax.Node) bool {
	isSymbol := func(e syntax.Expr) bool {
		_, isString := source.StringOf(e)
		return isString || source.StandardName(e) == "None"
	}
	test, ok := n.(*syntax.BinaryExpr)
	return ok && source.IsEquality(test.Op) && (isSymbol(test.X) || isSymbol(test.Y))
}
