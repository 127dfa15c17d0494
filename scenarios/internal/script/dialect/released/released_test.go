package released

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"testing"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// variables have no strings. The one named parent is a pointer.
type variables []string

func (v variables) Symbols(name string) ([]string, bool) { return nil, slices.Contains(v, name) }
func (variables) IsSymbol(string) bool                   { return false }
func (variables) IsPointer(name string) bool             { return name == "parent" }
func (variables) IsLink(name string) bool                { return name == "pred" || name == "neighbors" }

const head = "var('b', bool)\nvar('x', range(3))\n"

func hashesOf(t *testing.T, text string, beneath *Hashes) Hashes {
	t.Helper()
	isGiven := func(name string) bool { return name == "var" || name == "step_rule" }
	tree, err := source.Parse("p.star", text, isGiven, starlark.Universe.Has)
	if err != nil {
		t.Fatal(err)
	}
	return Script{Tree: tree, Words: variables{"b", "x", "parent"}, Beneath: beneath}.Hashes()
}

func sum(text string) string { return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(text))) }

// The marks are spelt out here, since a change in one would lose stored work.
func TestEachReleasesHashIsKnown(t *testing.T) {
	const loops, keys, nodes = "\x00each turn's values", "\x00equal keys, spelt strings", "\x00nodes compared"
	for _, row := range []struct {
		text, current string
		earlier       map[string]string // the reasons, by mark
	}{
		{"f = lambda v: v.x == 1", "", nil},
		{"f = lambda v: {True: 1}[v.b]", keys, map[string]string{"": ""}},
		{"f = lambda v: {True: 1}[v.x]", keys, map[string]string{"": keysReason}},
		{"T = {True: 1}\nU = T\nf = lambda v: T[v.b] + U[v.x]", keys, map[string]string{"": keysReason}},
		{"fs = [lambda v: c for c in [1, 2]]", loops, map[string]string{"": loopsReason}},
		{"ask = lambda f: f()\nx = [ask(lambda: c) for c in [1, 2]]", loops, map[string]string{"": ""}},
		{"ask = lambda f: f\nx = [ask(lambda: c) for c in [1, 2]]", loops, map[string]string{"": loopsReason}},
		{"step_rule('r', lambda a, b: a[0].parent == b[0].parent)", "", nil},
		{"step_rule('r', lambda a, b: a[0].pred == b[0].pred)", nodes, map[string]string{"": stepReason}},
		{"for f in [lambda a, b: a == b]:\n  step_rule('r', f)", nodes, map[string]string{"": stepReason}},
		{"for f in [lambda a, b: a[0].x == b[0].x]:\n  step_rule('r', f)", "", nil},
		{"step_rule('r', lambda a, b: a[{1: 0}[a[0].b]] == b[0])", keys + nodes, map[string]string{"": stepReason, keys: stepReason}},
		{"f = lambda v: [u.parent == v for u in v.neighbors]", nodes, map[string]string{"": pointerReason}},
		{"f = lambda v: [v.parent == u for u in v.neighbors]", "", nil},
	} {
		text := head + row.text
		want := map[string]string{}
		for mark, reason := range row.earlier {
			want[sum(text+mark)] = reason
		}
		if got := hashesOf(t, text, nil); got.Current != sum(text+row.current) || !maps.Equal(got.Earlier, want) {
			t.Errorf("%s\nhas %+v, want the mark %q and %v", row.text, got, row.current, want)
		}
	}
}

func TestALowerLayerThatWasMisreadSpoilsTheUppersWork(t *testing.T) {
	const rule = "step_rule('r', lambda a, b: a == b)"
	lower := hashesOf(t, rule, nil)
	upper := hashesOf(t, head, &lower)
	if stored := sum(head + "\x00on top of " + sum(rule)); upper.Current == stored || upper.Earlier[stored] != stepReason {
		t.Errorf("the hashes are %+v", upper)
	}
	builtIn := Unchanged("kstate")
	if got := hashesOf(t, head, &builtIn); got.Current != sum(head+"\x00on top of kstate") || len(got.Earlier) > 0 {
		t.Errorf("on a built-in protocol the hashes are %+v", got)
	}
}
