package script

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

type parameter struct {
	model.Param
	fallback string
	isBool   bool
}

func (p parameter) isInteger() bool { return p.Choices == nil }

func (b *body) declareParam(a arguments) (starlark.Value, error) {
	p, err := readParam(a)
	if err != nil {
		return nil, err
	}
	if err := b.noteParam(p, a.at); err != nil {
		return nil, err
	}
	text, err := b.param(p)
	switch {
	case err != nil:
		return nil, err
	case p.isBool:
		return starlark.Bool(text == "true"), nil
	case p.isInteger():
		number, err := strconv.Atoi(text)
		return starlark.MakeInt(number), err
	}
	return starlark.String(text), nil
}

func readParam(a arguments) (p parameter, err error) {
	var fallback starlark.Value
	var choices starlark.Iterable
	if err := a.unpack("name", &p.Name, "default?", &fallback, "choices?", &choices, "min?", &p.Min, "doc?", &p.Doc); err != nil {
		return p, err
	}
	switch value := fallback.(type) {
	case starlark.Bool:
		p.isBool = true
		p.Choices = []string{strconv.FormatBool(bool(value)), strconv.FormatBool(!bool(value))}
	case starlark.Int:
		p.fallback = value.String()
	case starlark.String:
		p.Choices = []string{string(value)}
	}
	if choices != nil {
		listed, ok := stringsOf(choices)
		lacksDefault := p.fallback != "" || p.Choices != nil && !slices.Contains(listed, p.Choices[0])
		if !ok || lacksDefault {
			return p, fmt.Errorf("param %s: the choices must be strings, with the default among them", p.Name)
		}
		others := slices.DeleteFunc(listed, func(c string) bool { return slices.Contains(p.Choices, c) })
		p.Choices = append(p.Choices, others...)
	}
	if !p.isInteger() {
		p.fallback = p.Choices[0]
	} else if _, err := strconv.Atoi(p.fallback); err != nil {
		return p, fmt.Errorf("param %s needs a default that is an integer, True or False, or choices", p.Name)
	}
	return p, nil
}

// noteParam compares a declaration with the first of the same name, which is the one that counts.
func (b *body) noteParam(p parameter, at syntax.Position) error {
	i := slices.IndexFunc(b.declaredParams, func(q parameter) bool { return q.Name == p.Name })
	if i < 0 {
		b.declaredParams = append(b.declaredParams, p)
		return nil
	}
	first := b.declaredParams[i]
	if first.isInteger() != p.isInteger() || first.isBool != p.isBool {
		return fmt.Errorf("param %s is declared twice, with values of two kinds; give each parameter a name of its own", p.Name)
	}
	if first.fallback != p.fallback || first.Min != p.Min || !slices.Equal(first.Choices, p.Choices) {
		b.warn(at, "param %s is declared again, and differently; the first declaration counts, with the default %s. "+
			"For two parameters, give each a name of its own", p.Name, first.fallback)
	}
	return nil
}

// describeDefault words the default of an integer parameter: as the script writes
// it, if a reader can work it out from that, and else by its value in the probe.
func (s *script) describeDefault(p parameter) string {
	if !p.isInteger() {
		return ""
	}
	if e := s.defaultIn(p.Name); e != nil && s.isPlain(e) {
		from, to := e.Span()
		line := []rune(strings.Split(s.program.Tree.Text, "\n")[from.Line-1])
		return string(line[from.Col-1 : min(int(to.Col-1), len(line))])
	}
	return p.fallback + " on ring:4"
}

// isPlain reports whether an expression is on one line, and names only the network's sizes and earlier parameters.
func (s *script) isPlain(e syntax.Expr) bool {
	isStrange := func(id *syntax.Ident) bool {
		return !slices.Contains([]string{"n", "diameter", "max_degree", "min", "max"}, id.Name) && !s.hasParam(id.Name)
	}
	from, to := e.Span()
	return from.Line == to.Line && !slices.ContainsFunc(source.All[*syntax.Ident](e), isStrange)
}

// defaultIn returns the default in the one call of param that spells out the name, or nil.
func (s *script) defaultIn(name string) syntax.Expr {
	var found []syntax.Expr
	for _, call := range source.All[*syntax.CallExpr](s.program.Tree.File) {
		first, _ := source.StringOf(source.Argument(call, 0, "name"))
		if source.StandardName(call.Fn) == "param" && first == name {
			found = append(found, source.Argument(call, 1, "default"))
		}
	}
	if len(found) != 1 {
		return nil
	}
	return found[0]
}
