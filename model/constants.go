package model

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/internal/words"
)

// Constant makes x, which has just been declared, a constant: neither a move nor
// a fault changes it, and a check covers every assignment. It returns x.
func (p *Protocol) Constant(x Var) Var { return p.recast(x, ConstantRole) }

// Distinct is [Protocol.Constant] for identifiers: no two nodes have the same
// value. All nodes must have the same domain.
func (p *Protocol) Distinct(x Var) Var {
	p.vars[p.Constant(x)].distinct = true
	return x
}

// EdgeConstant makes x, which has just been declared, a constant of each edge,
// such as a weight. [Neighbor.Get] reads it, the same from both ends. It returns x.
func (p *Protocol) EdgeConstant(x Var) Var { return p.recast(x, EdgeRole) }

// A Place is one node's copy of a Var.
type Place struct {
	Node int
	Var  Var
}

// A Constant describes a declared constant on a network.
type Constant struct {
	Variable
	Distinct bool
	// Places has where its values are kept: by node or, for a constant of the
	// edges, by the lower end's number and then the higher one's.
	Places []Place
	// Given has a value for each place, or is nil if the constant is free.
	Given []int
}

// Constants lists the constants, in the order of their declarations.
func (s *System) Constants() (constants []Constant) {
	for x, d := range s.proto.vars {
		if d.Role.IsConstant() && d.Port == nil {
			constants = append(constants, Constant{s.Variable(Var(x)), d.distinct, s.placesOf(Var(x)), slices.Clone(s.proto.given[d.Name])})
		}
	}
	return constants
}

func (s *System) placesOf(x Var) (places []Place) {
	for node, neighbors := range s.net.ports {
		if s.proto.vars[x].Role == ConstantRole {
			places = append(places, Place{node, x})
			continue
		}
		from := len(places)
		for port, u := range neighbors {
			if u > node {
				places = append(places, Place{node, s.AtPort(x, port)})
			}
		}
		first := s.AtPort(x, 0)
		slices.SortFunc(places[from:], func(a, b Place) int { return neighbors[a.Var-first] - neighbors[b.Var-first] })
	}
	return places
}

// Given returns the system with some constants pinned, by name. Each has a value
// for each of its [Constant.Places], and there its domain is that one value.
func (s *System) Given(values map[string][]int) (*System, error) {
	constants := s.Constants()
	pinned := s.pinnable()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		at := slices.IndexFunc(constants, func(c Constant) bool { return c.Name == name })
		if at < 0 {
			return nil, s.unknownConstant(name, constants)
		}
		if err := s.admits(constants[at], values[name]); err != nil {
			return nil, fmt.Errorf("protocol %s: %w", s.proto.Name, err)
		}
		pinned.pin(constants[at], slices.Clone(values[name]))
	}
	return pinned, nil
}

// PinnedAs returns the system with all its constants pinned to their values in a configuration.
func (s *System) PinnedAs(c *Config) *System {
	pinned := s.pinnable()
	for _, k := range s.Constants() {
		values := []int{}
		for _, at := range k.Places {
			values = append(values, c.Get(at.Node, at.Var))
		}
		pinned.pin(k, values)
	}
	return pinned
}

func (s *System) unknownConstant(name string, constants []Constant) error {
	if len(constants) == 0 {
		return fmt.Errorf("unknown constant %q; protocol %s has none", name, s.proto.Name)
	}
	var names []string
	for _, c := range constants {
		names = append(names, c.Name)
	}
	return words.Unknown("constant", name, names...)
}

func (s *System) admits(c Constant, values []int) error {
	if len(values) != len(c.Places) {
		places := words.Plural(len(c.Places), "node")
		if c.Role == EdgeRole {
			places = words.Plural(len(c.Places), "edge")
		}
		return fmt.Errorf("%s is given %s, and the network has %s", c.Name, words.Plural(len(values), "value"), places)
	}
	holder := map[int]Place{}
	for i, at := range c.Places {
		domain := s.Values(at.Node, at.Var)
		if _, ok := domain.Index(values[i]); !ok {
			const outside = "%s is given %s at %s, outside its domain %s"
			return fmt.Errorf(outside, c.Name, c.Format(values[i]), s.describePlace(at), domain.Format(c.Variable))
		}
		if other, taken := holder[values[i]]; taken && c.Distinct {
			const twice = "%s must be distinct, and is given %s at both %s and %s"
			return fmt.Errorf(twice, c.Name, c.Format(values[i]), s.describePlace(other), s.describePlace(at))
		}
		holder[values[i]] = at
	}
	if s.hasTooManyLiars(c, values) {
		return fmt.Errorf("%s marks too many nodes: at most %d may be faulty", c.Name, s.proto.Byzantine.Faults)
	}
	return nil
}

func (s *System) describePlace(at Place) string {
	if port := s.proto.vars[at.Var].Port; port != nil {
		return fmt.Sprintf("the edge from %s to %s", s.net.Name(at.Node), s.net.Name(s.net.Neighbor(at.Node, *port)))
	}
	return "node " + s.net.Name(at.Node)
}

// pinnable returns a copy that pin may change.
func (s *System) pinnable() *System {
	t := *s
	t.domains, t.proto.given = slices.Clone(s.domains), map[string][]int{}
	maps.Copy(t.proto.given, s.proto.given)
	return &t
}

func (s *System) pin(c Constant, values []int) {
	s.proto.given[c.Name] = values
	for i, at := range c.Places {
		s.domains[at.Node*len(s.proto.vars)+int(at.Var)] = only(values[i])
	}
	if s.marksLiars(c) {
		s.dropStates(values)
	}
}

// bindConstants checks that some assignment exists, and pins what was given
// before the protocol was bound again.
func (s *System) bindConstants() {
	for _, c := range s.Constants() {
		if c.Given != nil {
			s.pin(c, c.Given)
			continue
		}
		if len(c.Places) == 0 || !c.Distinct && c.Role != EdgeRole {
			continue
		}
		domain := s.Values(c.Places[0].Node, c.Places[0].Var)
		if slices.ContainsFunc(c.Places, func(at Place) bool { return s.Values(at.Node, at.Var) != domain }) {
			panic(fmt.Errorf("the constant %s must have the same domain everywhere", c.Name))
		}
		if c.Distinct && domain.Len() < len(c.Places) {
			const tooFew = "the constant %s has %s, which is too few for %s to be distinct"
			panic(fmt.Errorf(tooFew, c.Name, words.Plural(domain.Len(), "value"), words.Plural(len(c.Places), "node")))
		}
	}
}

func (s *System) freeConstants() []Constant {
	return slices.DeleteFunc(s.Constants(), func(c Constant) bool { return c.Given != nil })
}

// CountAssignments returns the number of [System.Assignments].
func (s *System) CountAssignments() *big.Int {
	count := big.NewInt(1)
	for _, c := range s.freeConstants() {
		if s.marksLiars(c) {
			count.Mul(count, s.countLiarSets())
			continue
		}
		for i, at := range c.Places {
			choices := s.Values(at.Node, at.Var).Len()
			if c.Distinct {
				choices -= i
			}
			count.Mul(count, big.NewInt(int64(choices)))
		}
	}
	return count
}

// Assignments yields the system with all its constants pinned, in every way, in
// lexicographic order. With no free constant it yields the system itself.
func (s *System) Assignments() iter.Seq[*System] {
	free := s.freeConstants()
	return func(yield func(*System) bool) {
		if len(free) == 0 {
			yield(s)
			return
		}
		values := make([][]int, len(free))
		var extend func(k int) bool
		extend = func(k int) bool {
			switch {
			case k == len(free):
				pinned := s.pinnable()
				pinned.unpinned = s
				for i, c := range free {
					pinned.pin(c, append([]int{}, values[i]...))
				}
				return yield(pinned)
			case len(values[k]) == len(free[k].Places):
				return extend(k + 1)
			}
			before := values[k]
			at := free[k].Places[len(before)]
			domain := s.Values(at.Node, at.Var)
			for i := range domain.Len() {
				if free[k].Distinct && slices.Contains(before, domain.At(i)) {
					continue
				}
				values[k] = append(before, domain.At(i))
				if !s.hasTooManyLiars(free[k], values[k]) && !extend(k) {
					return false
				}
			}
			values[k] = before
			return true
		}
		extend(0)
	}
}

// Unpinned is for the searches: it returns the system that this is one of the [System.Assignments] of, or else itself.
func (s *System) Unpinned() *System { return cmp.Or(s.unpinned, s) }

// Draw returns one of [System.Assignments], each as likely as any other. With no
// free constant it takes nothing from random.
func (s *System) Draw(random *rand.Rand) *System {
	free := s.freeConstants()
	if len(free) == 0 {
		return s
	}
	pinned := s.pinnable()
	for _, c := range free {
		values, taken := []int{}, map[int]bool{}
		if s.marksLiars(c) {
			values = s.drawLiars(random)
		}
		for len(values) < len(c.Places) {
			at := c.Places[len(values)]
			domain := s.Values(at.Node, at.Var)
			value := domain.At(random.IntN(domain.Len()))
			if !c.Distinct || !taken[value] {
				values = append(values, value)
				taken[value] = true
			}
		}
		pinned.pin(c, values)
	}
	return pinned
}
