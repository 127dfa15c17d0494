package stars

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// A sight is what a protocol's rule reads.
type sight struct{ root, degrees, ports, pointer, register, weights, identifiers bool }

// hashing returns a protocol whose rule and predicate are a hash of all that it reads, so that no two views are alike to it.
func hashing(s sight) *model.Protocol {
	p := &model.Protocol{Name: "hashing", Randomized: true}
	x := p.Bool("x")
	var pointer, register, weight, uid model.Var
	if s.pointer {
		pointer = p.Port("p")
	}
	if s.register {
		register = p.PerPort(p.Bool("r"))
	}
	if s.weights {
		weight = p.EdgeConstant(p.Bool("w"))
	}
	if s.identifiers {
		uid = p.Distinct(p.Int("uid", 0, 127))
	}
	hash := func(v model.View) uint64 {
		seen := fmt.Sprint(v.Get(x), s.root && v.IsRoot(), s.pointer && v.Get(pointer) == 0, s.register && v.GetAt(register, 0) == 1)
		for u := range v.Neighbors() {
			seen += fmt.Sprint(u.Get(x), s.root && u.IsRoot(), s.degrees && u.Degree() == 1, s.ports && u.Back() == 0)
			if u.Get(x) == 0 { // so that what is read depends on the values
				continue
			}
			seen += fmt.Sprint(s.pointer && u.PointsHere(pointer), s.pointer && s.ports && u.Get(pointer) == 1,
				s.register && u.GetAt(register, 0) == 1, s.weights && u.Get(weight) == 1,
				s.identifiers && u.Get(uid) < v.Get(uid), s.identifiers && u.Get(uid) < v.Neighbor(0).Get(uid))
		}
		return xxhash.Sum64String(seen)
	}
	apply := func(v model.View, u *model.Update) {
		h := int(hash(v) >> 40)
		u.Toss([]int{1, 1 + h%7}, func(i int) {
			u.Set(x, h>>(4+i)&1)
			if s.pointer {
				u.Set(pointer, (h>>8+i)%(v.Degree()+1)-1)
			}
			if s.register {
				u.SetAt(register, h>>12%v.Degree(), i)
			}
		})
	}
	p.Actions = []model.Action{{Name: "move", Guard: func(v model.View) bool { return hash(v)%3 > 0 }, Apply: apply}}
	p.Legitimate = model.AllNodes(func(v model.View) bool { return hash(v)>>20&1 == 0 })
	return p
}

// starAt returns the star of a node of a real configuration, and its edges in port order.
func (b *builder) starAt(c *model.Config, at int) (star int, edges []Edge, isListed bool) {
	g := c.Network()
	nodeAt := func(v int) *node {
		var values []int
		for _, s := range b.slotsOf(g.Degree(v)) {
			values = append(values, s.get(c, v))
		}
		return b.nodeIndex[nodeKey(g.Degree(v), b.SeesRoot && v == 0, values)]
	}
	for port := range g.Degree(at) {
		u := g.Neighbor(at, port)
		e := Edge{Mine: nodeAt(at).faces[port], Theirs: nodeAt(u).faces[g.Back(at, port)]}
		for _, x := range b.edgeConstants {
			e.Constants = int32(c.GetAt(at, x, port))
		}
		if len(b.identifiers) > 0 && c.Get(u, b.identifiers[0]) > c.Get(at, b.identifiers[0]) {
			e.Greater = 1
		}
		edges = append(edges, e)
	}
	star, isListed = b.starIndex[keyOf(nodeAt(at).core, edges)]
	return star, edges, isListed
}

// hasView reports whether the table has what a node of a real configuration does.
func (b *builder) hasView(sys *model.System, c *model.Config, at int) bool {
	moves, isEnabled, _ := sys.NewEvaluator().Moves(c, at)
	holds := uint64(0)
	if sys.Protocol().Legitimate.Everywhere[0].Holds(c.View(at)) {
		holds = 1
	}
	star, edges, isListed := b.starAt(c, at)
	view, hasView := b.viewIndex[viewKey{star, holds, isEnabled}]
	if !isListed || !hasView || !isEnabled {
		return isListed && hasView
	}
	var want []string
	for _, m := range moves {
		next := c.Clone()
		next.Apply(at, m)
		after, _, _ := b.starAt(next, at)
		want = append(want, fmt.Sprint(after, m.Weight))
	}
	return slices.ContainsFunc(b.Views[view].Moves, func(m Move) bool {
		var got []string
		b.After(Step{star, &m, make([]Change, len(edges))}, func(after int, weight int64) { got = append(got, fmt.Sprint(after, weight)) })
		return slices.Equal(got, want)
	})
}

func TestTheTableHasEveryNodeOfRealNetworks(t *testing.T) {
	graphs := map[int][]string{2: {"path:2", "path:5", "ring:3", "ring:7"}, 3: {"path:2", "star:4", "complete:4", "grid:2x5"}}
	random := rand.New(rand.NewPCG(3, 4))
	for s, degree := range map[sight]int{
		{root: true, degrees: true}: 3, {ports: true, weights: true}: 3, {pointer: true, identifiers: true}: 3,
		{pointer: true, ports: true, root: true}: 2, {register: true, identifiers: true}: 2, {register: true, ports: true, weights: true}: 2,
	} {
		p := hashing(s)
		spec := Spec{Protocol: p, Least: 1, Most: degree, SeesRoot: s.root, SeesPorts: s.ports}
		spec.Conditions = []Condition{{Predicate: p.Legitimate}}
		b, err := filled(t.Context(), spec)
		if err != nil {
			t.Fatal(err)
		}
		for trial := range 200 {
			loaded, err := networks.Spec{Graph: graphs[degree][trial%4]}.Load(networks.Checkable)
			if err != nil {
				t.Fatal(err)
			}
			g, _ := loaded.Network.RootedAt(random.IntN(loaded.Network.Nodes())).Reordered(func(_ int, ports []int) {
				random.Shuffle(len(ports), func(i, j int) { ports[i], ports[j] = ports[j], ports[i] })
			})
			sys, err := model.Bind(p, g)
			if err != nil {
				t.Fatal(err)
			}
			sys = sys.Draw(random)
			c := sys.NewConfig()
			sys.Scramble(c, sys.Vars(), random)
			for at := range g.Nodes() {
				if !b.hasView(sys, c, at) {
					t.Fatalf("with %+v, the table lacks node %d of %s on %s", s, at, c, g)
				}
			}
		}
	}
}
