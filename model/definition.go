package model

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/words"
)

// A Definition is a protocol with parameters, for networks of any size.
type Definition struct {
	Name    string
	Summary string
	Params  []Param
	// Hash identifies the text of a protocol that was loaded from a script.
	Hash string
	// Assumes is the same on every network. Where it is empty, the built protocol's own counts.
	Assumes Assumptions
	// HasInteractions says so before a protocol is built, so that a sweep's default daemon is [Central].
	HasInteractions bool
	Build           func(Setting) (*Protocol, error)
}

// A Param is a parameter: one of Choices, the first being the default, or
// without Choices an integer of at least Min.
type Param struct {
	Name    string
	Doc     string
	Choices []string
	Min     int
	// Default gives an integer's default. It may use the earlier parameters.
	Default func(Setting) int
	// DefaultText says what Default gives, such as "n - 1", for a listing.
	DefaultText string
}

// A Setting is what a protocol is told when it is built.
type Setting struct {
	Nodes     int
	MaxDegree int
	values    map[string]string
	network   *Network // what this is asked is also in the key of the proofs about port orders
}

// Diameter returns the greatest number of hops between two nodes. It takes a
// search from every node. A Setting with no network has that of a ring.
func (s Setting) Diameter() int {
	if s.network == nil {
		return s.Nodes / 2
	}
	return s.network.diameter()
}

// Edges returns the number of edges. A Setting with no network has that of a ring.
func (s Setting) Edges() int {
	if s.network == nil {
		return s.Nodes
	}
	arcs := 0
	for node := range s.network.Nodes() {
		arcs += s.network.Degree(node)
	}
	return arcs / 2
}

// Choice returns the value of a parameter.
func (s Setting) Choice(name string) string {
	value, ok := s.values[name]
	if !ok {
		panic(fmt.Errorf("it uses the parameter %s, which it does not declare", name))
	}
	return value
}

// Int returns the value of an integer parameter.
func (s Setting) Int(name string) int {
	value, err := strconv.Atoi(s.Choice(name))
	if err != nil {
		panic(fmt.Errorf("the parameter %s is not an integer", name))
	}
	return value
}

// An Origin is all that is needed to build a protocol again.
type Origin struct {
	Protocol string `json:"protocol"`
	// Params has every parameter's value, defaults included.
	Params map[string]string `json:"params,omitempty"`
	Hash   string            `json:"script_hash,omitempty"`
}

// On builds the protocol for a network. Parameters not in set take their defaults.
func (d Definition) On(g *Network, set map[string]string) (*System, error) {
	setting := Setting{g.Nodes(), g.maxDegree(), map[string]string{}, g}
	var p *Protocol
	var err error
	panicked := attempt(func() {
		err = d.resolve(setting, set)
		if err == nil {
			p, err = d.Build(setting)
		}
	})
	if err := cmp.Or(panicked, err); err != nil {
		return nil, fmt.Errorf("protocol %s: %w", d.Name, err)
	}
	p.Name, p.Assumes = d.Name, d.Assumes.Or(p.Assumes)
	s, err := Bind(p, g)
	if err != nil {
		return nil, err
	}
	s.origin = Origin{d.Name, setting.values, d.Hash}
	return s, nil
}

func (d Definition) resolve(s Setting, set map[string]string) error {
	var names []string
	for _, p := range d.Params {
		names = append(names, p.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(set)) {
		if len(names) == 0 {
			return fmt.Errorf("unknown parameter %q; the protocol has none", name)
		}
		if !slices.Contains(names, name) {
			return words.Unknown("parameter", name, names...)
		}
	}
	for _, p := range d.Params {
		text, given := set[p.Name]
		if len(p.Choices) > 0 {
			choice, err := choose(p.Name, text, p.Choices...)
			if err != nil {
				return err
			}
			s.values[p.Name] = choice
			continue
		}
		value, err := strconv.Atoi(text)
		if !given && p.Default != nil {
			value, err = p.Default(s), nil
			text = strconv.Itoa(value)
		}
		if !given && p.Default != nil && value < p.Min {
			const tooLow = "%w: there the default of parameter %s is %d, and it must be at least %d"
			return fmt.Errorf(tooLow, ErrNotApplicable, p.Name, value, p.Min)
		}
		if err != nil || value < p.Min || value > maxValue {
			return fmt.Errorf("parameter %s must be an integer in %d..%d, not %q", p.Name, p.Min, maxValue, text)
		}
		s.values[p.Name] = strconv.Itoa(value)
	}
	return nil
}
