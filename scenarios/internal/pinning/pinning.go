// Package pinning places a protocol on a network, and pins the constants that
// --given or the network's file has values for, and the starts that --start has.
package pinning

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// Given has the values that --given or --start lists, by the names of their constants or variables.
type Given map[string][]string

// A Binding is a protocol on a network. The notes say what was pinned, and by what.
type Binding struct {
	networks.Loaded
	// Declared has every constant free. It is set if only the pinning failed.
	Declared *model.System
	Pinned   *model.System
}

// Bind places a protocol on a network.
func Bind(d model.Definition, l networks.Loaded, set map[string]string, given Given) (Binding, error) {
	l.Notes, l.Warnings, l.Constants = slices.Clip(l.Notes), slices.Clip(l.Warnings), slices.Clip(l.Constants)
	declared, err := d.On(l.Network, set)
	b := Binding{Loaded: l, Declared: declared, Pinned: declared}
	if err != nil {
		return b, err
	}
	values := map[string][]int{}
	for name := range given {
		values[name] = nil // the model refuses a name that is no constant's
	}
	for _, c := range declared.Constants() {
		found, err := b.valuesOf(c, given)
		if err != nil {
			return b, err
		}
		if found != nil {
			values[c.Name] = found
		}
	}
	if len(values) > 0 {
		b.Pinned, err = declared.Given(values)
	}
	return b, err
}

// valuesOf returns a value for each of a constant's places, or nil if nothing pins it.
func (b *Binding) valuesOf(c model.Constant, given Given) ([]int, error) {
	if list, ok := given[c.Name]; ok {
		return b.fromList(c, list)
	}
	if b.File != nil {
		return b.fromFile(c)
	}
	return nil, nil
}

// ends returns the two ends of a place that is an edge, or its node twice.
func (b *Binding) ends(at model.Place) [2]int {
	if port := b.Declared.Variable(at.Var).Port; port != nil {
		return [2]int{at.Node, b.Network.Neighbor(at.Node, *port)}
	}
	return [2]int{at.Node, at.Node}
}

// swap turns a node's number into the one that it had before the root was moved
// to the front, and back.
func (b *Binding) swap(node int) int {
	switch node {
	case 0:
		return b.Root
	case b.Root:
		return 0
	}
	return node
}

// key returns a place's ends by their earlier numbers, the lower first.
func (b *Binding) key(at model.Place) [2]int {
	ends := b.ends(at)
	u, v := b.swap(ends[0]), b.swap(ends[1])
	return [2]int{min(u, v), max(u, v)}
}

// listOrder returns the positions of a constant's places in the order of
// --given, in which another root leaves each value where it was.
func (b *Binding) listOrder(c model.Constant) []int {
	order, keys := make([]int, len(c.Places)), make([][2]int, len(c.Places))
	for i, at := range c.Places {
		order[i], keys[i] = i, b.key(at)
	}
	slices.SortFunc(order, func(i, j int) int { return slices.Compare(keys[i][:], keys[j][:]) })
	return order
}

func (b *Binding) fromList(c model.Constant, list []string) ([]int, error) {
	values := make([]int, len(list))
	if len(list) != len(c.Places) {
		return values, nil // the model refuses the count
	}
	for k, i := range b.listOrder(c) {
		value, err := parseValue(c.Variable, list[k])
		if err != nil {
			return nil, fmt.Errorf("--given: %w", err)
		}
		values[i] = value
	}
	b.note(c, values, "--given")
	return values, nil
}

// fromFile returns nil if the file has no attribute of the constant's name.
func (b *Binding) fromFile(c model.Constant) ([]int, error) {
	found, err := b.attribute(c)
	if found == nil {
		return nil, err
	}
	values, lines := make([]int, len(found)), map[int]int{}
	suspect := 0 // the line of the first value that the model will refuse
	for i, v := range found {
		value, err := parseValue(c.Variable, v.Text)
		if err != nil {
			return nil, b.File.Errorf(v.Line, "%w", err)
		}
		_, isInDomain := b.Declared.Values(c.Places[i].Node, c.Places[i].Var).Index(value)
		earlier, isRepeated := lines[value]
		switch {
		case !isInDomain:
			suspect = cmp.Or(suspect, v.Line)
		case isRepeated && c.Distinct:
			suspect = cmp.Or(suspect, max(earlier, v.Line))
		}
		values[i], lines[value] = value, v.Line
	}
	if _, err := b.Declared.Given(map[string][]int{c.Name: values}); err != nil {
		return nil, b.File.Errorf(suspect, "%w", err)
	}
	b.note(c, values, "the network's file")
	b.Constants = appendNew(b.Constants, c.Name)
	return values, nil
}

// attribute returns what the file has for a constant, and warns of what was probably meant for it.
func (b *Binding) attribute(c model.Constant) ([]graphfile.Value, error) {
	if len(c.Places) == 0 { // a network of one node has no edge
		return nil, nil
	}
	var edges [][2]int
	owners, others := "nodes", "edges"
	if c.Role == model.EdgeRole {
		owners, others = others, owners
		for _, at := range c.Places {
			edges = append(edges, b.ends(at))
		}
	}
	found, misplaced, err := b.File.Values(c.Name, edges)
	if found != nil || err != nil {
		return found, err
	}
	if misplaced {
		b.warnf("the network's file gives %s to %s, and the constant %[1]s belongs to %[3]s, so it is not pinned", c.Name, others, owners)
	} else if spelling := b.File.InOtherCase(c.Name); spelling != "" {
		b.warnf("the network's file has %s, which differs from the constant %s only in case, so that is not pinned; spell the two alike",
			spelling, c.Name)
	}
	return nil, nil
}

func (b *Binding) warnf(format string, args ...any) {
	b.Warnings = appendNew(b.Warnings, fmt.Sprintf(format, args...))
}

func appendNew(list []string, text string) []string {
	if slices.Contains(list, text) {
		return list
	}
	return append(list, text)
}

// mostShown keeps the note on a large network to a line.
const mostShown = 12

func firstFew(items []string) string {
	if len(items) > mostShown {
		return strings.Join(items[:mostShown], ", ") + ", …"
	}
	return strings.Join(items, ", ")
}

func (b *Binding) note(c model.Constant, values []int, source string) {
	var shown []string
	for _, i := range b.listOrder(c)[:min(len(values), mostShown+1)] {
		ends := b.key(c.Places[i])
		place := b.Network.Name(b.swap(ends[0]))
		if ends[1] != ends[0] {
			place += "–" + b.Network.Name(b.swap(ends[1]))
		}
		shown = append(shown, fmt.Sprintf("%s at %s", c.Format(values[i]), place))
	}
	// Protocols that are simulated together may share a constant.
	b.Notes = appendNew(b.Notes, fmt.Sprintf("%s is pinned by %s: %s", c.Name, source, firstFew(shown)))
}

// parseValue undoes [model.Variable.Format], and also takes the ways in which
// other programs write numbers and booleans.
func parseValue(x model.Variable, text string) (int, error) {
	n, isWhole := graphfile.Value{Text: text}.Whole()
	symbol := slices.Index(x.Symbols, text)
	switch {
	case x.Kind == model.BoolKind:
		return parseBool(x, text)
	case x.Kind == model.EnumKind && symbol < 0:
		return 0, words.Unknown("value of "+x.Name, text, x.Symbols...)
	case x.Kind == model.EnumKind:
		return symbol, nil
	case symbol >= 0:
		return -1 - symbol, nil
	case !isWhole:
		return 0, fmt.Errorf("%s is %.40q, which is not a whole number", x.Name, text)
	}
	return n, nil
}

func parseBool(x model.Variable, text string) (int, error) {
	switch strings.ToLower(text) {
	case "false", "no":
		return 0, nil
	case "true", "yes":
		return 1, nil
	}
	n, isWhole := graphfile.Value{Text: text}.Whole()
	if !isWhole || n != 0 && n != 1 {
		return 0, fmt.Errorf("%s is %.40q, which is neither true nor false", x.Name, text)
	}
	return n, nil
}

// Lists returns what --given must say for the network in its "ports:" form.
func (b Binding) Lists() Given {
	given := Given{}
	for _, c := range b.Pinned.Constants() {
		for _, value := range c.Given {
			given[c.Name] = append(given[c.Name], c.Format(value))
		}
	}
	return given
}

// Pins returns the pinned values, for a sweep to tell networks apart by.
func (b Binding) Pins() (pins []networks.Pin) {
	for _, c := range b.Pinned.Constants() {
		if c.Given != nil {
			pins = append(pins, networks.Pin{OnEdges: c.Role == model.EdgeRole, Values: c.Given})
		}
	}
	return append(pins, b.startPins()...)
}

// IsUniform reports whether each list repeats one value, so that it breaks no symmetry.
func (given Given) IsUniform() bool {
	for _, list := range given {
		if slices.ContainsFunc(list, func(value string) bool { return value != list[0] }) {
			return false
		}
	}
	return true
}

// LikelyPins is [Binding.Pins] with no protocol to ask. A list is taken for the
// nodes and for the edges, as it fits, and so tells no fewer networks apart.
func (given Given) LikelyPins(g *model.Network) (pins []networks.Pin) {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		list := given[name]
		values := make([]int, len(list))
		for i, text := range list {
			values[i] = slices.Index(list, text)
		}
		if len(list) == g.Nodes() {
			pins = append(pins, networks.Pin{Values: values})
		}
		if len(list) == networks.Edges(g) {
			pins = append(pins, networks.Pin{OnEdges: true, Values: values})
		}
	}
	return pins
}
