// Package advice says what a script's author may have meant: hints for an error, and
// warnings or refusals where the text can run and yet mean something else than it says.
package advice

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

// hints are for the Python that Starlark lacks.
var hints = []struct {
	line *regexp.Regexp
	says string
}{
	{regexp.MustCompile(`\bis\b`), "there is no is; write == None or != None"},
	{regexp.MustCompile(`\*\*`), "there is no **; multiply, or write 1 << k"},
	{regexp.MustCompile(`\bf["']`), "there are no f-strings; use % or +"},
	{regexp.MustCompile(`^\s*assert\b`), "there is no assert; use require(condition, reason)"},
	{regexp.MustCompile(`\{[^:}]+\}`), "there are no set literals; write set([...])"},
	{regexp.MustCompile(`(<|>|==)=?\s*[\w.]+\s*(<|>|==)`), "comparisons do not chain; write a < b and b < c"},
}

// OnSource adds the line, and perhaps a hint, to an error in a script's text.
func OnSource(err error, text string) error {
	if problems, ok := errors.AsType[resolve.ErrorList](err); ok {
		return onUndefined(problems)
	}
	problem, ok := errors.AsType[syntax.Error](err)
	lines := strings.Split(text, "\n")
	if !ok || problem.Pos.Line < 1 || int(problem.Pos.Line) > len(lines) {
		return err
	}
	line := lines[problem.Pos.Line-1]
	err = fmt.Errorf("%w\n    %.200s", err, strings.TrimSpace(line))
	code, _, _ := strings.Cut(line, "#")
	if strings.HasPrefix(problem.Msg, "got for,") {
		err = fmt.Errorf("%w\n  there are no generator expressions; put square brackets round it, as in all([... for ...])", err)
	}
	for _, hint := range hints {
		if hint.line.MatchString(code) {
			err = fmt.Errorf("%w\n  %s", err, hint.says)
		}
	}
	return err
}

// missing has advice for names that papers and Python use, and scripts lack.
var missing = []struct {
	names []string
	says  string
}{
	{[]string{"N", "m", "D", "Delta"}, "the network's sizes are n, edges, diameter and max_degree"},
	{
		[]string{"random", "randint", "choice"},
		"to toss a coin, have the effect return uniform([dict(...), ...]) or weighted([(weight, dict(...)), ...])",
	},
	{
		[]string{"math", "log", "log2", "sqrt", "ceil", "floor"},
		"there is no math module; // divides and rounds down, and a loop can work out the rest",
	},
	{[]string{"nil", "null"}, "write None"},
	{[]string{"true", "false"}, "write True or False"},
}

// onUndefined adds a hint, if there is one, to the resolver's first error.
func onUndefined(problems resolve.ErrorList) error {
	name, _, _ := strings.Cut(strings.TrimPrefix(problems[0].Msg, "undefined: "), " ")
	for _, hint := range missing {
		if slices.Contains(hint.names, name) {
			return fmt.Errorf("%w\n  %s", problems, hint.says)
		}
	}
	return problems
}

// OnAttribute adds a hint where a port, or no neighbour, is taken for a neighbour.
func OnAttribute(err error) error {
	switch text := err.Error(); {
	case strings.HasPrefix(text, "int has no ."):
		return fmt.Errorf(`%w; if it is a port variable p, its neighbour is v.follow("p")`, err)
	case strings.HasPrefix(text, "NoneType has no ."):
		return fmt.Errorf("%w; test for None first, since a fault can leave a port variable leading nowhere", err)
	}
	return err
}
