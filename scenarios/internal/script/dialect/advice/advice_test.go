package advice

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

func TestASlipIsToldFromAnotherWord(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"idel", "idle"}: true, {"Idle", "idle"}: true, {"bsy", "busy"}: true, {"iddle", "idle"}: true,
		{"sent", "send"}: false, {"ready", "read"}: false, {"lock", "block"}: false, {"no", "on"}: false,
		{"step21", "step12"}: false, {"", "idle"}: false, {"never", "idle"}: false,
	} {
		if got := isSlipFor(pair[0], pair[1]); got != want {
			t.Errorf("%q is a slip for %q: %v", pair[0], pair[1], got)
		}
	}
}

// states is the vocabulary of one variable, s.
type states []string

func (s states) Symbols(attribute string) ([]string, bool) { return s, attribute == "s" }
func (s states) IsSymbol(text string) bool                 { return slices.Contains(s, text) }

// adviceOn returns the error, or else the warnings.
func adviceOn(text string) string {
	isGiven := func(name string) bool { return slices.Contains([]string{"v", "var", "terminal", "silent"}, name) }
	tree, err := source.Parse("p.star", text, isGiven, starlark.Universe.Has)
	if err != nil {
		return fmt.Sprint("error ", OnSource(err, text))
	}
	warnings, err := OnText(tree)
	strays, misspelt := NewSpelling(tree).Check(states{"idle", "busy"}, nil)
	if err := errors.Join(err, misspelt); err != nil {
		return fmt.Sprint("error ", err)
	}
	return fmt.Sprint("warnings ", slices.Concat(warnings, strays))
}

func TestAdviceOnAText(t *testing.T) {
	const helper = "at = lambda s: v.s == s\n"
	for text, want := range map[string]string{
		"x = 2 ** 3":          "there is no **",
		"x = nil":             "write None",
		"v.s == 'none'":       `error p.star:1:8: s is never "none"`,
		"v.other == 'none'":   "warnings []",
		helper + "at('idle')": "warnings []",
		helper + "at('none')": `warnings [p.star:1:20: s is never "none"`,
		helper + "at('idel')": `error p.star:1:20: s is never "idel"; check its spelling against "idle"`,
		helper + "at('idel')\nvar('s', ['idel'] if v else ['idle'])": "warnings [p.star:1:20:",
		"silent":                 "error p.star:1:1: silent alone",
		"silent = 1\nsilent":     "warnings []",
		"x = terminal() or v":    "error p.star:1:5: and, or and not",
		"x = terminal() == None": "warnings []",
	} {
		if got := adviceOn(text); !strings.Contains(got, want) {
			t.Errorf("%s\ngets %s, want %s", text, got, want)
		}
	}
}
