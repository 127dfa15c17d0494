package advice

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A Vocabulary knows the strings that attributes can hold.
type Vocabulary interface {
	// Symbols returns the strings that an attribute can hold, if it is known.
	Symbols(attribute string) (symbols []string, known bool)
	// IsSymbol reports whether any attribute can hold a string.
	IsSymbol(text string) bool
}

// A Spelling holds the strings that a script compares its variables with. One that
// the variable cannot hold never matches, which is a slip, or a way to say "none".
type Spelling struct {
	direct      []directUse
	comparisons []comparison
	declared    map[string]bool // the strings that some domain or parameter may have
}

// A directUse is a string that is written beside the attribute, as in v.s == "idle".
type directUse struct {
	attribute string
	*syntax.Literal
}

type comparison struct {
	source.Comparison
	constant string   // the global that is the operand, if it is one
	written  []string // otherwise, the strings in the text that the operand may be or hold
}

// NewSpelling finds the comparisons in a script.
func NewSpelling(t *source.Tree) *Spelling {
	s := &Spelling{declared: map[string]bool{}}
	for _, e := range source.All[*syntax.BinaryExpr](t.File) {
		if source.IsEquality(e.Op) || source.IsMembership(e.Op) {
			s.direct = slices.Concat(s.direct, directUses(e.X, e.Y), directUses(e.Y, e.X))
		}
	}
	for _, found := range t.Comparisons() {
		c := comparison{Comparison: found}
		if id, ok := source.Unparen(c.Operand).(*syntax.Ident); ok && t.IsConstant(id) {
			c.constant = id.Name
		} else {
			c.written = stringsWritten(t, c.Operand, c.Searches)
		}
		s.comparisons = append(s.comparisons, c)
	}
	followed := map[*syntax.Ident]bool{}
	for _, call := range source.All[*syntax.CallExpr](t.File) {
		if source.CallOf(call, "var", "port_var", "const", "edge_const", "param") != nil {
			s.declare(t, call, followed)
		}
	}
	return s
}

// declare notes every string that goes into a declaration, on any network and with any parameters.
func (s *Spelling) declare(t *source.Tree, n syntax.Node, followed map[*syntax.Ident]bool) {
	for _, l := range source.All[*syntax.Literal](n) {
		if text, ok := source.StringOf(l); ok {
			s.declared[text] = true
		}
	}
	for _, id := range source.All[*syntax.Ident](n) {
		if followed[source.VariableOf(id)] {
			continue
		}
		followed[source.VariableOf(id)] = true
		for _, site := range t.Sites(id) {
			if site.Value != nil {
				s.declare(t, site.Value, followed)
			}
		}
	}
}

func directUses(read, operand syntax.Expr) (uses []directUse) {
	dot, ok := read.(*syntax.DotExpr)
	if !ok {
		return nil
	}
	if l, ok := source.Unparen(operand).(*syntax.Literal); ok && l.Token == syntax.STRING {
		return []directUse{{dot.Name.Name, l}}
	}
	elements, _ := source.Listed(operand)
	for _, element := range elements {
		uses = append(uses, directUses(read, element)...)
	}
	return uses
}

// Strings are looked for in collections of at most this size, and so far down.
// Larger ones are computed, not typed.
const (
	largestTyped = 256
	deepestTyped = 2
)

// stringsWritten leaves out a string that is itself searched, since its parts are what matches.
func stringsWritten(t *source.Tree, operand syntax.Expr, isSearched bool) (texts []string) {
	level := t.Origins(operand)
	for depth := range deepestTyped + 1 {
		var next []syntax.Node
		for _, origin := range level[:min(len(level), largestTyped)] {
			e, ok := origin.(syntax.Expr)
			if !ok {
				continue
			}
			text, isString := source.StringOf(e)
			switch {
			case !isString:
				next = append(next, t.ElementOrigins(e)...)
			case depth > 0 || !isSearched:
				texts = append(texts, text)
			}
		}
		level = next
	}
	return texts
}

// StringsIn lists the strings that a value is or holds, as far as they may have been typed. Of a dict, it lists the keys.
func StringsIn(v starlark.Value) []string { return appendStrings(nil, v, 0) }

func appendStrings(texts []string, v starlark.Value, depth int) []string {
	switch v := v.(type) {
	case starlark.String:
		return append(texts, string(v))
	case starlark.Tuple, *starlark.List, *starlark.Dict, *starlark.Set:
		if depth < deepestTyped && starlark.Len(v) <= largestTyped {
			for item := range starlark.Elements(v.(starlark.Iterable)) {
				texts = appendStrings(texts, item, depth+1)
			}
		}
	}
	return texts
}

// Strays returns those of the texts that a comparison's attributes cannot hold, and the
// strings that they can. Unless the check is strict, any other attribute's string will do.
func Strays(c source.Comparison, texts []string, words Vocabulary, isStrict bool) (strays, symbols []string) {
	for _, attribute := range c.Attributes {
		own, known := words.Symbols(attribute)
		switch {
		case attribute == source.AnyAttribute:
			isStrict = false
		case !known:
			return nil, nil
		}
		symbols = append(symbols, own...)
	}
	for _, text := range texts {
		if !slices.Contains(symbols, text) && (isStrict || !words.IsSymbol(text)) {
			strays = append(strays, text)
		}
	}
	return strays, symbols
}

// Check refuses a string that can only be a slip, and warns of any other that cannot match.
// The globals are those of a finished top level.
func (s *Spelling) Check(words Vocabulary, globals starlark.StringDict) (warnings []string, err error) {
	for _, use := range s.direct {
		text, _ := source.StringOf(use.Literal)
		if symbols, known := words.Symbols(use.attribute); known && !slices.Contains(symbols, text) {
			return nil, fmt.Errorf("%s: %s is never %.200q; check its spelling against the domain", use.TokenPos, use.attribute, text)
		}
	}
	for _, c := range s.comparisons {
		texts, isStrict := c.written, false
		if c.constant != "" {
			_, isStrict = globals[c.constant].(starlark.String)
			texts = StringsIn(globals[c.constant])
		}
		if isStrict && c.Searches {
			continue
		}
		strays, symbols := Strays(c.Comparison, texts, words, isStrict)
		for _, text := range strays {
			fact := fmt.Sprintf("%s: %s is never %.200q", c.At, c.subject(), text)
			meant := slices.IndexFunc(symbols, func(symbol string) bool { return isSlipFor(text, symbol) })
			if meant >= 0 && !s.declared[text] {
				return nil, fmt.Errorf("%s; check its spelling against %q", fact, symbols[meant])
			}
			warnings = append(warnings, fact+", so the two are taken to differ; if one of its values is meant, check the spelling")
		}
	}
	return warnings, nil
}

func (c comparison) subject() string {
	return strings.ReplaceAll(strings.Join(c.Attributes, " or "), source.AnyAttribute, "the variable")
}

// shortestSlipped is the length from which a near miss is unlikely to be another word, as "no" is beside "on".
const shortestSlipped = 4

// isSlipFor reports whether a text is a word but for its case, two letters that are swapped,
// or an inner letter too many or too few. "sent" is no slip for "send", nor "ready" for "read".
func isSlipFor(text, word string) bool {
	typed, meant := []rune(strings.ToLower(text)), []rune(strings.ToLower(word))
	if len(meant) < shortestSlipped {
		return false
	}
	first := 0 // where they differ
	for first < min(len(typed), len(meant)) && typed[first] == meant[first] {
		first++
	}
	switch len(typed) - len(meant) {
	case 0:
		if first+1 < len(typed) && unicode.IsLetter(typed[first]) {
			typed[first], typed[first+1] = typed[first+1], typed[first]
		}
		return slices.Equal(typed, meant)
	case 1:
		return hasSpareLetter(typed, meant, first)
	case -1:
		return hasSpareLetter(meant, typed, first)
	}
	return false
}

func hasSpareLetter(longer, shorter []rune, at int) bool {
	isInner := 0 < at && at < len(shorter)
	return isInner && unicode.IsLetter(longer[at]) && slices.Equal(longer[at+1:], shorter[at:])
}
