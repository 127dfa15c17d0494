package model

import (
	"fmt"
	"maps"
	"slices"

	"github.com/stabcheck/stabcheck/internal/words"
)

// StartPlaces returns where a variable's values are kept, in the order in which
// [System.StartingAt] takes them: by node and, for a link register, then by port.
func (s *System) StartPlaces(name string) ([]Place, error) {
	var names []string
	for x, d := range s.proto.vars {
		if d.Name == name && d.Port == nil && d.Role.IsConstant() {
			return nil, fmt.Errorf("%s is a constant, and has no start; pin it with --given", name)
		}
		if d.input != nil || d.Port != nil || d.Role.IsConstant() {
			continue
		}
		if d.Name == name {
			return s.everyPlaceOf(Var(x)), nil
		}
		names = append(names, d.Name)
	}
	return nil, words.Unknown("variable", name, names...)
}

func (s *System) everyPlaceOf(x Var) (places []Place) {
	for node := range s.net.Nodes() {
		if !s.proto.vars[x].isSpread() {
			places = append(places, Place{node, x})
			continue
		}
		for port := range s.net.Degree(node) {
			places = append(places, Place{node, s.AtPort(x, port)})
		}
	}
	return places
}

// StartingAt returns the system with its starts narrowed to those in which some
// variables have these values, by name. Each has one for each of its [System.StartPlaces].
func (s *System) StartingAt(values map[string][]int) (*System, error) {
	t := *s
	t.proto.started = map[string][]int{}
	maps.Copy(t.proto.started, s.proto.started)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if err := s.admitsStart(name, values[name]); err != nil {
			return nil, fmt.Errorf("protocol %s: %w", s.proto.Name, err)
		}
		t.proto.started[name] = slices.Clone(values[name])
	}
	return &t, nil
}

func (s *System) admitsStart(name string, values []int) error {
	places, err := s.StartPlaces(name)
	if err != nil {
		return err
	}
	if len(values) != len(places) {
		return fmt.Errorf("%s is to start with %s, and the network needs %d", name, words.Plural(len(values), "value"), len(places))
	}
	for i, at := range places {
		x, domain := s.Variable(at.Var), s.declaredAt(at.Node, at.Var)
		if _, ok := domain.Index(values[i]); !ok {
			const outside = "%s is to start at %s at node %s, outside its domain %s"
			return fmt.Errorf(outside, x.Name, x.Format(values[i]), s.net.Name(at.Node), domain.Format(x))
		}
	}
	return nil
}

// Started returns what [System.StartingAt] has been given, or nil.
func (s *System) Started() map[string][]int {
	if len(s.proto.started) == 0 {
		return nil
	}
	return maps.Clone(s.proto.started)
}

// Starts returns where executions may begin: the protocol's Starts, as far as
// [System.StartingAt] leaves them. It is empty if they may begin anywhere.
func (s *System) Starts() Predicate {
	var pinned Predicate
	for _, name := range slices.Sorted(maps.Keys(s.proto.started)) {
		places, _ := s.StartPlaces(name) // which StartingAt has seen to succeed
		// Each variable has a check of its own, so that a search can prune by it alone.
		wanted := map[Var]map[int]int{} // and then by node
		for i, at := range places {
			if wanted[at.Var] == nil {
				wanted[at.Var] = map[int]int{}
			}
			wanted[at.Var][at.Node] = s.proto.started[name][i]
		}
		for _, x := range slices.Sorted(maps.Keys(wanted)) {
			pinned.Everywhere = append(pinned.Everywhere, Check{Node: func(v View) bool {
				value, ok := wanted[x][v.node]
				return !ok || v.c.isFaulty(v.node) || v.c.Get(v.node, x) == value
			}})
		}
	}
	return pinned.And(s.proto.Starts)
}

// FromAnywhere returns the system without its [System.Starts].
func (s *System) FromAnywhere() *System {
	t := *s
	t.proto.Starts, t.proto.started = Predicate{}, nil
	return &t
}
