package model

import (
	"errors"
	"slices"
)

// A Scheme is a proof-labelling scheme for a spanning tree: labels, a marker
// that writes them, and a verifier that every node runs on its view.
type Scheme struct {
	Origin
	// Labels declares the variables. Nothing else of it is used.
	Labels Protocol
	// Parent holds the tree. Interval, if the labels are intervals, has the two
	// variables that bound them, and is used only to draw them.
	Parent   Var
	Interval []Var

	// Checks are the verifier: a node accepts if it passes all of them. A check
	// may use a neighbour's port numbers only through [Neighbor.PointsHere].
	Checks []Check
	// Implied are conditions that hold wherever all nodes accept, in any port
	// order. They only prune the search, and a wrong one hides labellings: test
	// the scheme with and without them.
	Implied []Check

	// Mark writes the marker's labels.
	Mark func(*Config)
	// Judge grades a labelling as seen from one node; the labelling has the
	// lowest of its nodes' grades. It may look at the whole network, but of the
	// port orders only at that node's own. That is what lets a search count the
	// orders node by node and multiply.
	Judge func(c *Config, node int) Judgement
}

// A Grade says how near a labelling is to the marker's.
type Grade int

// The grades, from worst to best.
const (
	WrongTree      Grade = iota
	OtherTree            // of the right kind, but not the wanted one; it is wrong too
	ImproperLabels       // on a right tree
	ProperLabels         // on a right tree, though not the marker's
	Marked               // exactly what Mark writes
)

// A Judgement is a grade and, for a wrong tree, the reason.
type Judgement struct {
	Grade Grade
	Why   string
	// Edge has the two ends of the edge to blame, if there is one.
	Edge []int
}

// On places the scheme on a network, as a system that has no actions and is
// legitimate where every node accepts.
func (s *Scheme) On(g *Network) (*System, error) {
	if s.Mark == nil || s.Judge == nil {
		return nil, errors.New("a scheme needs both Mark and Judge")
	}
	p := Protocol{Name: s.Protocol, Legitimate: Predicate{Everywhere: s.Checks}, Initial: s.Mark, vars: slices.Clone(s.Labels.vars)}
	sys, err := Bind(&p, g)
	if err != nil {
		return nil, err
	}
	sys.origin = s.Origin
	return sys, nil
}
