package stars

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// The limits on a table.
const (
	maxArrangements = 100_000_000 // of a node, its neighbours' faces in port order, and the identifiers
	maxRuns         = 2_000_000
	maxHosts        = 50_000
	maxStars        = 500_000
	maxIdentifiers  = 4
)

type builder struct {
	*Table
	variables     []model.Variable
	identifiers   []model.Var
	edgeConstants []model.Var
	seesDegrees   bool
	asked         observe.Set
	runs          int

	nodes     []*node
	nodeIndex map[string]*node
	hosts     map[shape]*host

	faceIndex, coreIndex, lotteryIndex map[string]int
	viewIndex                          map[viewKey]int
	isListed                           map[string]bool // by view and move
}

type viewKey struct {
	star      int
	holds     uint64
	isEnabled bool
}

var errSeesDegrees = errors.New("a neighbour's degree was asked for")

// Build makes a table.
func Build(ctx context.Context, spec Spec) (*Table, error) {
	b, err := filled(ctx, spec)
	if err != nil {
		return nil, err
	}
	return b.Table, nil
}

// filled leaves the neighbours' degrees out of the table, unless some run asks for one.
func filled(ctx context.Context, spec Spec) (*builder, error) {
	isRegister := func(v model.Variable) bool { return v.Role == model.PortRole }
	b, err := build(ctx, spec, slices.ContainsFunc(spec.Protocol.Variables(), isRegister))
	if err == errSeesDegrees {
		return build(ctx, spec, true)
	}
	return b, err
}

func build(ctx context.Context, spec Spec, seesDegrees bool) (*builder, error) {
	b := &builder{
		Table:     &Table{Spec: spec, lotteries: make([]lottery, Rest+1), starIndex: map[starKey]int{}},
		variables: spec.Protocol.Variables(), seesDegrees: seesDegrees,
		nodeIndex: map[string]*node{}, hosts: map[shape]*host{},
		faceIndex: map[string]int{}, coreIndex: map[string]int{}, lotteryIndex: map[string]int{},
		viewIndex: map[viewKey]int{}, isListed: map[string]bool{},
	}
	for _, prepare := range []func() error{b.findConstants, b.listNodes, b.listEdgeValues, b.checkSize} {
		if err := prepare(); err != nil {
			return nil, err
		}
	}
	for _, n := range b.nodes {
		if err := b.surround(ctx, n); err != nil {
			return nil, err
		}
	}
	return b, nil
}

func (b *builder) findConstants() error {
	site := shape{degree: b.Most, root: atCentre}
	for port := range b.Most {
		site.degrees[port] = 1
	}
	h, err := b.hostFor(site)
	if err != nil {
		return err
	}
	for _, c := range h.system.Constants() {
		x := b.Protocol.Lookup(c.Name)
		if c.Distinct {
			b.identifiers, b.Identifiers = append(b.identifiers, x), append(b.Identifiers, c.Name)
		} else if c.Role == model.EdgeRole {
			b.edgeConstants = append(b.edgeConstants, x)
		}
	}
	return nil
}

func (b *builder) checkSize() error {
	arrangements := 0.0
	for _, n := range b.nodes {
		orders := math.Gamma(float64(n.degree + 2))
		neighbors := math.Pow(float64(len(b.faces)*len(b.constants)), float64(n.degree))
		arrangements += neighbors * math.Pow(orders, float64(len(b.identifiers)))
	}
	if arrangements > maxArrangements || len(b.identifiers) > maxIdentifiers {
		const past = "at degree %d a node has %.3g views and %d kinds of identifier, and the limits are %d and %d"
		return tooLarge(past, b.Most, arrangements, len(b.identifiers), maxArrangements, maxIdentifiers)
	}
	return nil
}

// surround gives a node every choice of neighbours and of edge constants.
func (b *builder) surround(ctx context.Context, n *node) error {
	order := permute.Identity(n.degree + 1)
	orders := [][]int{slices.Clone(order)}
	for len(b.identifiers) > 0 && permute.Next(order) {
		orders = append(orders, slices.Clone(order))
	}
	edges := make([]Edge, n.degree)
	for picks := range tuples(slices.Repeat([]int{len(b.faces) * len(b.constants)}, n.degree)) {
		for port, pick := range picks {
			edges[port] = Edge{Mine: n.faces[port], Theirs: Face(pick % len(b.faces)), Constants: int32(pick / len(b.faces))}
		}
		h, err := b.arrange(n, edges)
		if h != nil {
			err = b.identify(h, n, edges, orders)
		}
		if b.asked&observe.Degree != 0 && !b.seesDegrees {
			return errSeesDegrees
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// arrange sets up a host in which a node has these edges, in port order. It returns nil unless there can be exactly one root.
func (b *builder) arrange(n *node, edges []Edge) (*host, error) {
	site := shape{degree: n.degree, root: farAway}
	if n.isRoot || !b.SeesRoot {
		site.root = atCentre
	}
	for port, e := range edges {
		theirs := b.faces[e.Theirs]
		site.degrees[port], site.backs[port] = b.Most, theirs.port
		if b.seesDegrees {
			site.degrees[port] = theirs.node.degree
		}
		if theirs.node.isRoot && site.root != farAway {
			return nil, nil
		}
		if theirs.node.isRoot {
			site.root = port
		}
	}
	h, err := b.hostFor(site)
	if h == nil {
		return nil, err
	}
	n.place(h.config, h.centre)
	for port, e := range edges {
		b.faces[e.Theirs].node.place(h.config, h.neighbor(port))
		for i, x := range b.edgeConstants {
			h.config.SetAt(h.centre, x, port, b.constants[e.Constants].values[i])
		}
	}
	return h, nil
}

// identify gives a node and its neighbours their identifiers, in every order, and records what the node does.
func (b *builder) identify(h *host, n *node, edges []Edge, orders [][]int) error {
	type finding struct {
		answer  *answer
		greater [MaxDegree]int32
	}
	isRecorded := map[finding]bool{}
	for picks := range tuples(slices.Repeat([]int{len(orders)}, len(b.identifiers))) {
		var f finding
		for kind, x := range b.identifiers {
			own, theirs := orders[picks[kind]][0], orders[picks[kind]][1:]
			h.config.Set(h.centre, x, own)
			for port, rank := range theirs {
				h.config.Set(h.neighbor(port), x, rank)
				if rank > own {
					f.greater[port] |= 1 << kind
				}
			}
		}
		var err error
		f.answer, err = b.ask(h, n)
		if err != nil {
			return err
		}
		if isRecorded[f] {
			continue
		}
		isRecorded[f] = true
		for port := range edges {
			edges[port].Greater = f.greater[port]
		}
		if err := b.record(n, edges, f.answer); err != nil {
			return err
		}
	}
	return nil
}

// record adds an answer to the table, with the ports put in the order of the star's edges.
func (b *builder) record(n *node, edges []Edge, a *answer) error {
	key := keyOf(n.core, edges)
	star := intern(b.starIndex, key, &b.Stars, Star{n.core, slices.Clone(key.edges[:n.degree])})
	if len(b.Stars) > maxStars {
		return tooLarge("at degree %d there are more than %d stars", b.Most, maxStars)
	}
	view := intern(b.viewIndex, viewKey{star, a.holds, len(a.choices) > 0}, &b.Views, View{Star: star, Holds: a.holds})
	ports := permute.Identity(n.degree)
	slices.SortStableFunc(ports, func(p, q int) int { return compareEdges(edges[p], edges[q]) })
	for _, c := range a.choices {
		m := c.along(ports)
		name := fmt.Sprint(view, m.Outcomes)
		if b.isListed[name] {
			continue
		}
		b.isListed[name] = true
		if math.Pow(float64(m.Total), float64(b.Most+1)) > maxTotal {
			return tooLarge("the weights of a coin of action %s add up to %d, which is too fine for %d coins at once", m.Action, m.Total, b.Most+1)
		}
		for i := range ports {
			m.Shows = append(m.Shows, b.changeAlong(m, i))
		}
		b.Views[view].Moves = append(b.Views[view].Moves, m)
	}
	return nil
}

// maxTotal keeps the product of the coins of a whole star within an int64.
const maxTotal = 1 << 62

func (c choice) along(ports []int) Move {
	m := Move{Action: c.action}
	for i, after := range c.after {
		o := Outcome{Weight: c.weights[i], Core: after.core}
		for _, port := range ports {
			o.Faces = append(o.Faces, after.faces[port])
		}
		m.Outcomes = append(m.Outcomes, o)
		m.Total += o.Weight
	}
	return m
}

func (b *builder) changeAlong(m Move, edge int) Change {
	weights := map[Face]int64{}
	for _, o := range m.Outcomes {
		weights[o.Faces[edge]] += o.Weight
	}
	common := m.Total
	for _, weight := range weights {
		for weight != 0 {
			common, weight = weight, common%weight
		}
	}
	l := lottery{faces: slices.Sorted(maps.Keys(weights)), total: m.Total / common}
	for _, f := range l.faces {
		l.weights = append(l.weights, weights[f]/common)
	}
	return Change(intern(b.lotteryIndex, fmt.Sprint(l), &b.lotteries, l))
}
