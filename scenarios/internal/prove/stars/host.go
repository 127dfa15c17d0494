package stars

import (
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// A shape is all that a node can learn of the network around it.
type shape struct {
	degree int
	// root is the port that leads to it, or atCentre or farAway.
	root           int
	degrees, backs [MaxDegree]int // the neighbours'
}

const (
	atCentre = -1
	farAway  = -2
)

// A host is a tree with a node of some shape, on which the protocol is run.
type host struct {
	system    *model.System
	evaluator *model.Evaluator
	config    *model.Config
	centre    int
	answers   question
}

// hostFor returns nil if no network has the shape, since it leaves no room for the root.
func (b *builder) hostFor(s shape) (*host, error) {
	if h, ok := b.hosts[s]; ok {
		return h, nil
	}
	if len(b.hosts) == maxHosts {
		return nil, tooLarge("the neighbours' degrees and back ports, and the root, have more than %d arrangements", maxHosts)
	}
	ports := make([][]int, 1+s.degree)
	for port := range s.degree {
		neighbor := 1 + port
		ports[0] = append(ports[0], neighbor)
		for theirs := range s.degrees[port] {
			if theirs == s.backs[port] {
				ports[neighbor] = append(ports[neighbor], 0)
				continue
			}
			ports[neighbor] = append(ports[neighbor], len(ports))
			ports = append(ports, []int{neighbor})
		}
	}
	root := 1 + s.root
	if s.root == farAway {
		root = 1 + s.degree
	}
	if root == len(ports) {
		return nil, nil
	}
	g, err := model.NewNetwork(ports, nil)
	if err != nil {
		return nil, err
	}
	system, err := model.Bind(b.Protocol, g.RootedAt(root).Observed(&b.asked))
	if err != nil {
		return nil, err
	}
	centre := root // the two have changed places
	b.hosts[s] = &host{system: system, evaluator: system.NewEvaluator(), config: system.NewConfig(), centre: centre}
	return b.hosts[s], nil
}

func (h *host) neighbor(port int) int { return h.system.Network().Neighbor(h.centre, port) }

// An answer is what the protocol's functions say at a host's centre.
type answer struct {
	holds   uint64
	choices []choice
}

// A choice is the outcomes of one coin, or just one move.
type choice struct {
	action  string
	weights []int64
	after   []*node
}

// A question is a tree of the places that earlier runs read. A run is a function of the
// values that it reads, so a configuration that agrees on those has the same answer.
type question struct {
	place  model.Place
	next   map[int]*question // by the place's value
	answer *answer
}

// ask returns the answer in the host's present configuration, whose centre is n.
func (b *builder) ask(h *host, n *node) (*answer, error) {
	q := &h.answers
	for q != nil && q.answer == nil {
		q = q.next[h.config.Get(q.place.Node, q.place.Var)]
	}
	if q != nil {
		return q.answer, nil
	}
	var read []model.Place
	note := func(at int, x model.Var) {
		if place := (model.Place{Node: at, Var: x}); !slices.Contains(read, place) {
			read = append(read, place)
		}
	}
	h.config.Watch(note)
	a, err := b.run(h, n)
	h.config.Watch(nil)
	if err != nil {
		return nil, err
	}
	q = &h.answers
	for _, place := range read {
		if q.next == nil {
			q.place, q.next = place, map[int]*question{}
		}
		value := h.config.Get(place.Node, place.Var)
		if q.next[value] == nil {
			q.next[value] = new(question)
		}
		q = q.next[value]
	}
	q.answer = a
	return a, nil
}

// A Failure is an error that one of the protocol's functions raises on some star.
type Failure struct{ error }

func (b *builder) run(h *host, n *node) (*answer, error) {
	b.runs++
	if b.runs > maxRuns {
		return nil, tooLarge("the protocol would have to be run on more than %d views", maxRuns)
	}
	for _, s := range n.slots {
		s.get(h.config, h.centre) // the answer has the node after each move, and so depends on all of it
	}
	moves, isEnabled, err := h.evaluator.Moves(h.config, h.centre)
	if err != nil {
		return nil, Failure{err}
	}
	a := new(answer)
	for _, m := range moves {
		if m.Outcome == 0 {
			a.choices = append(a.choices, choice{action: h.system.MoveName(m.Actions)})
		}
		c := &a.choices[len(a.choices)-1]
		c.weights = append(c.weights, int64(max(m.Weight, 1)))
		c.after = append(c.after, b.nodeAfter(h, n, m))
	}
	for i, c := range b.Conditions {
		if a.holds&c.Within != c.Within {
			continue
		}
		holds, err := h.evaluator.At(c.Name, h.config, h.centre, func(v model.View) bool { return c.holdsAt(v, isEnabled) })
		if err != nil {
			return nil, Failure{err}
		}
		if holds {
			a.holds |= 1 << i
		}
	}
	return a, nil
}

func (c Condition) holdsAt(v model.View, isEnabled bool) bool {
	for _, none := range c.Predicate.Counts {
		if none.Of == nil && isEnabled || none.Of != nil && none.Of(v) {
			return false
		}
	}
	return !slices.ContainsFunc(c.Predicate.Everywhere, func(check model.Check) bool { return !check.Holds(v) })
}

func (b *builder) nodeAfter(h *host, n *node, m model.Move) *node {
	after := h.config.Clone()
	after.Apply(h.centre, m)
	values := make([]int, len(n.slots))
	for i, s := range n.slots {
		values[i] = s.get(after, h.centre)
	}
	return b.nodeIndex[nodeKey(n.degree, n.isRoot, values)]
}
