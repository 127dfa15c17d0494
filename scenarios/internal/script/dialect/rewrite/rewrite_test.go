package rewrite

import (
	"strings"
	"testing"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

func TestEachOperationBecomesACall(t *testing.T) {
	for text, want := range map[string]string{
		"a == b + 1":                            "(==) (+)",
		"a < 3 and not b or a < b":              "(<)",
		"a[b]":                                  "(keyed)",
		"a[1:]":                                 "(sized)",
		"a.x, a.append":                         "(method)",
		"f(x = a, *b)":                          "f (sized)",
		"{a: b}, {k: b for k in a}":             "(literal) (dict)",
		"x = 1\nx -= a\nx += b":                 "(-) (+=)",
		"a[f()] *= 2":                           "f (keyed) (*) (keyed)", // and f is called once
		"lambda k = a * b: k":                   "(made) (*)",
		"for c in a:\n  def g():\n    return c": "(made) (wrapper)",
	} {
		isGiven := func(name string) bool { return name == "a" || name == "b" || name == "f" }
		tree, err := source.Parse("p.star", text, isGiven, starlark.Universe.Has)
		if err != nil {
			t.Fatal(err)
		}
		var called []string
		for _, call := range source.All[*syntax.CallExpr](File(tree)) {
			called = append(called, call.Fn.(*syntax.Ident).Name)
		}
		if got := strings.Join(called, " "); got != want {
			t.Errorf("%s\ncalls %s, want %s", text, got, want)
		}
	}
}
