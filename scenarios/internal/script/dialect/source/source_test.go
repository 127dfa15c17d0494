package source

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

func parse(t *testing.T, text string) *Tree {
	t.Helper()
	tree, err := Parse("p.star", text, func(name string) bool { return name == "v" }, starlark.Universe.Has)
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

// Each script ends in the expression that is asked about.
func TestOriginsAreTheStringsThatAnExpressionMayBe(t *testing.T) {
	for text, want := range map[string]string{
		"a = 'x'\na = 'y' if v else 'z'\na":                                  "x y z",
		"def f(a, b = 'x'):\n  return b\nf('no', b = 'y')":                   "x y",
		"for a, b in [('no', 'x'), ('no', 'y')]:\n  pass\nb":                 "x y",
		"T = {'k': 'x', 'l': 'no'}\nT['k']":                                  "x",
		"T = dict(k = 'x')\nT.get(v, 'y')":                                   "x y",
		"for k in sorted({'x': 'no'}):\n  pass\nk":                           "x",
		"def f(a):\n  return f(a) or a\nf('x')":                              "x",
		"l = ['x']\nl = list(l)\nl = [k for k in l]\nfor k in l:\n  pass\nk": "x",
	} {
		tree := parse(t, text)
		last := tree.File.Stmts[len(tree.File.Stmts)-1].(*syntax.ExprStmt)
		var texts []string
		for _, origin := range tree.Origins(last.X) {
			e, _ := origin.(syntax.Expr)
			if text, ok := StringOf(e); ok {
				texts = append(texts, text)
			}
		}
		slices.Sort(texts)
		if got := strings.Join(slices.Compact(texts), " "); got != want {
			t.Errorf("%s\nmay be %q, want %q", text, got, want)
		}
	}
}

func TestAFunctionKeepsWhatItsLoopHasSet(t *testing.T) {
	for text, want := range map[string]string{
		"k = 1\nfor c in v:\n  d = c\n  f = lambda: c + d + k": "keeps [c d], and 0 late",
		"for c in v:\n  f = lambda: c + d\n  d = c":            "keeps [c], and 1 late",
		"for c in v:\n  pass\nf = lambda: c":                   "keeps [], and 0 late",
		"for c in v:\n  f = lambda k = c: k":                   "keeps [], and 0 late",
	} {
		tree := parse(t, text)
		f := All[*syntax.LambdaExpr](tree.File)[0]
		if got := fmt.Sprintf("keeps %v, and %d late", tree.Kept[f], len(tree.Late)); got != want {
			t.Errorf("%s\n%s, want %s", text, got, want)
		}
	}
}

func TestComparisonsNameTheirAttributes(t *testing.T) {
	for text, want := range map[string]string{
		"(v.a, v.b) == ('x', 1)":                "[a]",
		"s = v.a if v else v.r[0]\n'x' != s":    "[a r[]]",
		"{'x': 1}.get(getattr(v, v))":           "[?]",
		"v.a == v.b":                            "",
		"s = v.a if v else 'none'\ns == 'none'": "",
	} {
		got := ""
		for _, c := range parse(t, text).Comparisons() {
			got += fmt.Sprint(c.Attributes)
		}
		if got != want {
			t.Errorf("%s\ncompares %s, want %s", text, got, want)
		}
	}
}
