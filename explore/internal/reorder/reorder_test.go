package reorder_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/reorder"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var cases = flag.Int("cases", 120, "how many random protocols to compare")

// plenty of networks buy all the work that a proof may take.
var plenty = big.NewInt(1 << 40)

func network(text string) *model.Network {
	return checktest.Must(model.ParseNetwork("ports:"+text, nil))
}

// The kinds of a random protocol's one variable.
const (
	plain = iota
	pointer
	register
	weight
	kinds
)

// A subject is a random protocol. It ignores port order, but for a quirk that may be rare, or void.
type subject struct {
	model.Protocol
	kind int
	x    model.Var
}

func newSubject(seed int) *subject {
	random, s := rand.New(rand.NewPCG(uint64(seed), 7)), &subject{kind: seed % kinds}
	var sees func(v model.View, u model.Neighbor) bool
	var write func(model.Neighbor, *model.Update)
	raw := func(u model.Neighbor) int { return u.Get(s.x) }
	switch s.kind {
	case plain:
		s.x = s.Bool("x")
		sees = func(v model.View, u model.Neighbor) bool { return u.Get(s.x) == v.Get(s.x) }
		write = func(u model.Neighbor, w *model.Update) { w.Set(s.x, 1-u.Get(s.x)) }
	case pointer:
		s.x = s.Port("x")
		sees = func(_ model.View, u model.Neighbor) bool { return u.Get(s.x) == model.Nil }
		if random.IntN(2) == 0 {
			sees = func(_ model.View, u model.Neighbor) bool { return u.PointsHere(s.x) }
		}
		write = func(u model.Neighbor, w *model.Update) { w.Set(s.x, u.Port()) }
	case register:
		s.x, raw = s.PerPort(s.Bool("x")), func(u model.Neighbor) int { return u.GetAt(s.x, u.Degree()-1) }
		sees = func(v model.View, u model.Neighbor) bool { return v.GetAt(s.x, u.Port()) == 1 }
		if random.IntN(2) == 0 {
			sees = func(v model.View, u model.Neighbor) bool { return u.GetAt(s.x, u.Back()) != v.GetAt(s.x, u.Port()) }
		}
		write = func(u model.Neighbor, w *model.Update) { w.SetAt(s.x, u.Port(), 0) }
	case weight:
		s.x = s.EdgeConstant(s.Bool("x"))
		sees = func(_ model.View, u model.Neighbor) bool { return u.Get(s.x) == 1 }
		write = func(model.Neighbor, *model.Update) {}
	}
	var atoms []func(model.View) bool
	for range 1 + random.IntN(3) {
		port, k, sort := random.IntN(3), random.IntN(3), random.IntN(7)
		atoms = append(atoms, func(v model.View) bool {
			u := v.Neighbor(port % v.Degree())
			switch sort {
			case 0:
				return u.IsRoot()
			case 1:
				return u.Degree() == k+1
			case 2:
				return u.Back() == k
			case 3:
				return raw(u) == k
			case 4:
				return sees(v, u)
			case 5:
				return v.Degree() == k+1
			}
			return v.IsRoot()
		})
	}
	place, wanted := random.IntN(6), random.IntN(3)
	quirk := func(at int, v model.View) bool {
		return at == place && !slices.ContainsFunc(atoms, func(atom func(model.View) bool) bool { return !atom(v) })
	}
	seen := func(v model.View) []model.Neighbor {
		return slices.DeleteFunc(slices.Collect(v.Neighbors()), func(u model.Neighbor) bool { return !sees(v, u) })
	}
	s.Actions = []model.Action{{
		Name:  "a",
		Guard: func(v model.View) bool { return len(seen(v)) > 0 && !quirk(0, v) },
		Apply: func(v model.View, w *model.Update) {
			choices := seen(v)
			if quirk(1, v) {
				choices = append(choices, choices[0])
			}
			w.Choose(len(choices), func(i int) { write(choices[i], w) })
		},
	}}
	s.Legitimate = model.AllNodes(func(v model.View) bool {
		if quirk(2, v) {
			panic("a quirk")
		}
		return len(seen(v)) == wanted != quirk(3, v)
	})
	s.Invariants = []model.Invariant{{Name: "i", Holds: model.Exactly(1, func(v model.View) bool { return quirk(4, v) })}}
	return s
}

// behaviour describes what each node does in every configuration, with neighbours in place of ports.
func (s *subject) behaviour(g *model.Network) (all []string) {
	sys := checktest.Must(model.Bind(&s.Protocol, g))
	c, eval := sys.NewConfig(), sys.NewEvaluator()
	var setters [][]func() // for each variable and value, in an order that ignores the ports
	for node := range g.Nodes() {
		values := []func(){func() { c.Set(node, s.x, model.Nil) }}
		for u := range g.Nodes() {
			for port := range g.Degree(node) {
				if g.Neighbor(node, port) != u {
					continue
				}
				values = append(values, func() { c.Set(node, s.x, port) })
				if s.kind == register || s.kind == weight && u > node {
					setters = append(setters, []func(){func() { c.SetAt(node, s.x, port, 0) }, func() { c.SetAt(node, s.x, port, 1) }})
				}
			}
		}
		if s.kind == plain {
			setters = append(setters, []func(){func() { c.Set(node, s.x, 0) }, func() { c.Set(node, s.x, 1) }})
		} else if s.kind == pointer {
			setters = append(setters, values)
		}
	}
	for rank := range int(sys.Size().Int64()) {
		for _, values := range setters {
			values[rank%len(values)]()
			rank /= len(values)
		}
		for node := range g.Nodes() {
			moves, _, _ := eval.Moves(c, node)
			text := make([]byte, len(moves))
			for i, m := range moves {
				for _, w := range m.Writes {
					text[i] = byte(w.Value)
					if s.kind == pointer {
						text[i] = byte(g.Neighbor(node, w.Value))
					} else if s.kind == register {
						text[i] = byte(g.Neighbor(node, int(w.Var-sys.AtPort(s.x, 0))))
					}
				}
			}
			slices.Sort(text)
			for _, f := range []func(model.View) bool{s.Legitimate.Everywhere[0].Node, s.Invariants[0].Holds.Counts[0].Of} {
				text = append(text, outcome(f, c.View(node)))
			}
			all = append(all, string(text))
		}
	}
	return all
}

func outcome(f func(model.View) bool, v model.View) (result byte) {
	defer func() { _ = recover() }()
	result = '!'
	if f(v) {
		return 'y'
	}
	return 'n'
}

// isAlike tries every order of every node. It is not known if that takes too long.
func (s *subject) isAlike(sys *model.System) (alike, known bool) {
	g, cost := sys.Network(), sys.Size().Int64()
	ports := make([][]int, g.Nodes())
	for node := range ports {
		for port := range g.Degree(node) {
			ports[node], cost = append(ports[node], g.Neighbor(node, port)), cost*int64(port+1)
		}
		slices.Sort(ports[node])
	}
	if cost > 1<<13 {
		return false, false
	}
	want := s.behaviour(g)
	for more := true; more; more = slices.ContainsFunc(ports, permute.Next) {
		if !slices.Equal(want, s.behaviour(checktest.Must(model.NewNetwork(ports, nil)))) {
			return false, true
		}
	}
	return true, true
}

func TestAProofIsFoundJustWhereEveryOrderIsAlike(t *testing.T) {
	// Several have the same size, degree and diameter, and so share their proofs.
	graphs := []string{"1,2/0/0", "1/0,2/1", "1,2/0,2/0,1", "1,2,3/0/0/0", "1/0,2,3/1/1", "1/0,2/1,3/2", "1,2/0,3/0/1",
		"1,2,3/0,2/0,1/0", "1,2/0,2,3/0,1/1", "1/0,2,3/1,3/1,2", "1,2,3/0,2,3/0,1/0,1", "1,2/0,2,3/0,1,3/1,2"}
	seen := map[string]int{}
	for seed := range *cases {
		s := newSubject(seed)
		s.Name = "random"
		var prover reorder.Prover
		for _, i := range rand.New(rand.NewPCG(uint64(seed), 1)).Perm(len(graphs)) {
			sys := checktest.Must(model.Bind(&s.Protocol, network(graphs[i])))
			want, known := s.isAlike(sys)
			if got := checktest.Must(prover.AnyOrder(t.Context(), sys, false, plenty)); known && got != want {
				t.Errorf("seed %d on %s: proved is %v, and alike is %v", seed, graphs[i], got, want)
			}
			if known {
				seen[fmt.Sprint(s.kind, want)]++
			}
		}
	}
	if len(seen) != 2*kinds {
		t.Errorf("some kind had only one answer: %v", seen)
	}
}

func TestWhatAsksAboutTheOrderIsNotProved(t *testing.T) {
	const x = model.Var(0)
	for name, c := range map[string]struct {
		whole func(*model.Config) bool
		alike bool
	}{
		"the shape": {func(c *model.Config) bool {
			return c.Get(c.Network().Nodes()-1, x) == model.Nil && c.Network().Degree(0) == c.Network().Distances()[1]
		}, true},
		"a port's number": {whole: func(c *model.Config) bool { return c.Get(0, x) == 2 }},
		"Neighbor":        {whole: func(c *model.Config) bool { return c.Network().Neighbor(0, 0) == 1 }},
		"Back":            {whole: func(c *model.Config) bool { return c.Network().Back(1, 0) == 1 }},
		"String":          {whole: func(c *model.Config) bool { return c.Network().String() == "ports:3,2,1/0/0/0" }},
		"RootedAt":        {whole: func(c *model.Config) bool { return c.Network().RootedAt(1).Neighbor(1, 0) == 3 }},
		"Reordered": {whole: func(c *model.Config) bool {
			return checktest.Must(c.Network().Reordered(func(int, []int) {})).Neighbor(0, 0) == 3
		}},
		"a view": {whole: func(c *model.Config) bool { return c.View(0).Neighbor(0).Get(x) == model.Nil }},
		"a view's all": {whole: func(c *model.Config) bool {
			u, _ := c.View(0).First(func(model.Neighbor) bool { return true })
			return u.Get(x) == model.Nil
		}},
	} {
		for _, inStep := range []bool{false, true} {
			p := &model.Protocol{Name: name, Legitimate: model.Predicate{Whole: c.whole}}
			p.Port("x")
			if inStep {
				p.Legitimate = model.Enabled(0)
				p.StepRules = []model.StepRule{{Name: "r", Holds: func(_, after *model.Config) bool { return c.whole(after) }}}
			}
			sys := checktest.Must(model.Bind(p, network("1,2,3/0/0/0")))
			if got := checktest.Must(new(reorder.Prover).AnyOrder(t.Context(), sys, false, plenty)); got != c.alike {
				t.Errorf("%s, in a step rule %v: proved is %v", name, inStep, got)
			}
		}
	}
}

func TestAFailureInAnEdgeCheckDependsOnTheOrder(t *testing.T) {
	p := &model.Protocol{Name: "edges", Legitimate: model.Enabled(0)}
	x := p.Int("x", 0, 2)
	p.Legitimate.Everywhere = []model.Check{{Edge: func(_ model.View, u model.Neighbor) bool { return 2/u.Get(x) == 1 }}}
	if checktest.Must(new(reorder.Prover).AnyOrder(t.Context(), checktest.Must(model.Bind(p, network("1,2/0/0"))), false, plenty)) {
		t.Error("one order meets the failure, and the other stops before it")
	}
}

func TestAProofIsBoundedAndStops(t *testing.T) {
	p := &model.Protocol{Name: "sum"}
	x := p.Int("x", 0, 19)
	p.Legitimate = model.AllNodes(func(v model.View) bool {
		sum := 0
		for u := range v.Neighbors() {
			sum += u.Get(x)
		}
		return sum%2 == v.Get(x)%2
	})
	sys := checktest.Must(model.Bind(p, network("1,2,3/0/0/0")))
	var prover reorder.Prover
	if checktest.Must(prover.AnyOrder(t.Context(), sys, false, big.NewInt(2))) {
		t.Error("it was proved with less work than it has views")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if proved, err := prover.AnyOrder(ctx, sys, false, plenty); proved || !errors.Is(err, context.Canceled) {
		t.Errorf("once interrupted: %v, %v", proved, err)
	}
	if !checktest.Must(prover.AnyOrder(t.Context(), sys, false, plenty)) {
		t.Error("giving up was taken for a difference")
	}
}
