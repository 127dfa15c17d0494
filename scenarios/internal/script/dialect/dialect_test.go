package dialect

import (
	"fmt"
	"strings"
	"testing"

	"go.starlark.net/starlark"
)

// execute runs a script that may hand functions to keep.
func execute(text string) (*Run, error) {
	var run *Run
	keep := func(_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
		return starlark.None, run.Keep(Plain(args[0]).(*starlark.Function))
	}
	names := starlark.StringDict{"keep": starlark.NewBuiltin("keep", keep)}
	program, err := Compile("p.star", text, names)
	if err != nil {
		return nil, err
	}
	run = program.NewRun(names)
	return run, run.Execute()
}

func TestAKeptFunctionGives(t *testing.T) {
	for text, want := range map[string]string{
		"for c in [1, 2]:\n  keep(lambda: c)":                    "1, 0 warnings",
		"c = 1\nkeep(lambda: c)\nc = 2":                          "2, 1 warnings",
		"c = 1\nkeep(lambda: c)\nc = 1":                          "1, 0 warnings",
		"keep(lambda: c)\nc = 1\nc = 2":                          "2, 0 warnings",
		"f = lambda: c\nfor c in [1, 2]:\n  pass\nkeep(f)":       "2, 0 warnings",
		"def make(l):\n  keep(lambda: l.append(1))\nmake([])":    "p.star:2:24: append: cannot append to frozen list, 0 warnings",
		"def make():\n  f = lambda: len([f])\n  keep(f)\nmake()": "1, 0 warnings",
	} {
		run, err := execute(text)
		if err != nil {
			t.Fatalf("%s\n%v", text, err)
		}
		result, err := Call(run.kept[0].(*starlark.Function))
		got := fmt.Sprint(result)
		if err != nil {
			got = err.Error()
		}
		if got := fmt.Sprintf("%s, %d warnings", got, len(run.Warnings)); got != want {
			t.Errorf("%s\ngives %s, want %s", text, got, want)
		}
	}
}

func TestALoopThatKeepsOneFunctionForSeveralValuesIsRefused(t *testing.T) {
	_, err := execute("f = lambda: c\nfor c in [1, 2]:\n  keep(f)")
	if !strings.HasPrefix(fmt.Sprint(err), "p.star:1:5: this function uses c, which is 1 at first and 2 at the end") {
		t.Errorf("the error is %v", err)
	}
}

func TestEachCallHasTheWholeLimit(t *testing.T) {
	run, err := execute("def f():\n  for i in range(60000):\n    pass\nkeep(f)")
	if err != nil {
		t.Fatal(err)
	}
	for range 5 {
		if _, err := Call(run.kept[0].(*starlark.Function)); err != nil {
			t.Fatal(err)
		}
	}
}
