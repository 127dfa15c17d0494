package dfs_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var must = checktest.Must[func(int) *model.Scheme]

// A census is a row of the verifier's table.
type census struct{ networks, accepted, wrong int64 }

func search(t *testing.T, scheme func(int) *model.Scheme, nodes int) (census, *scenarios.VerifyResult) {
	t.Helper()
	r, err := scenarios.Verify(t.Context(), scheme, scenarios.VerifyOptions{Nodes: strconv.Itoa(nodes)})
	if err != nil {
		t.Fatal(err)
	}
	for _, trace := range r.Traces() {
		if err := invariants.ReplayLabelling(scheme(nodes), trace); err != nil {
			t.Errorf("the trace for %s does not replay: %v", trace.Property, err)
		}
	}
	return census{r.Networks.Int().Int64(), r.Accepted.Int().Int64(), r.WrongTrees.Int().Int64()}, r
}

func TestTheVerifierTable(t *testing.T) {
	for _, row := range []struct {
		nodes, graphs int
		published     census
	}{
		{2, 1, census{1, 1, 0}}, {3, 3, census{7, 7, 0}}, {4, 11, census{428, 458, 0}}, {5, 58, census{632_747, 660_030, 0}},
		{6, 407, census{45_919_740_065, 46_648_551_248, 659_892}},
	} {
		if row.nodes == 6 && testing.Short() {
			break
		}
		got, r := search(t, must(dfs.Verifier("published", "")), row.nodes)
		if got != row.published || r.RootedGraphs != row.graphs || (r.Verdict == invariants.Holds) != (row.nodes < 6) {
			t.Errorf("published, %d nodes: %s, %v on %d graphs", row.nodes, r.Verdict, got, r.RootedGraphs)
		}
		if improper := r.Improper.Int().Int64(); improper != got.accepted-got.networks-got.wrong {
			t.Errorf("published, %d nodes: %d improper labellings", row.nodes, improper)
		}
		n := row.published.networks
		if got, r := search(t, must(dfs.Verifier("", "")), row.nodes); got != (census{n, n, 0}) || r.Verdict != invariants.Holds {
			t.Errorf("repaired, %d nodes: %s, %v", row.nodes, r.Verdict, got)
		}
	}
}

func shuffled(g *model.Network, random *rand.Rand) *model.Network {
	return checktest.Must(g.Reordered(func(_ int, ports []int) {
		random.Shuffle(len(ports), func(i, j int) { ports[i], ports[j] = ports[j], ports[i] })
	}))
}

// nearlyProper makes labellings on which each predicate is often true and often false.
func nearlyProper(seed uint64) labelling {
	random := rand.New(rand.NewPCG(seed, 3))
	family := []string{"random:7", "complete:5", "wheel:6", "star:11"}[seed%4]
	g := shuffled(checktest.Must(scenarios.Network(family, seed)), random)
	l := proper(shuffled(g, random))
	l.g, l.parent = g, proper(g).parent
	for range random.IntN(g.Nodes()) {
		v := random.IntN(g.Nodes())
		l.parent[v], l.in[v] = random.IntN(g.Degree(v)+1)-1, 1+random.IntN(g.Nodes())
		l.out[v] = min(l.in[v]+random.IntN(g.Nodes()), 2*g.Nodes())
	}
	return l
}

func TestEachPredicateIsThePapers(t *testing.T) {
	newScheme, outcomes := must(dfs.Verifier("", "")), map[string]int{}
	for seed := range uint64(4000) {
		l := nearlyProper(seed)
		scheme := newScheme(l.g.Nodes())
		c := l.write(checktest.Must(scheme.On(l.g)).NewConfig())
		for v := range l.g.Nodes() {
			want := l.predicates(v)
			for _, check := range scheme.Checks {
				got := check.Holds(c.View(v))
				outcomes[fmt.Sprint(check.Name, got)]++
				if got != want[check.Name] {
					t.Fatalf("seed %d: %s is %t at node %d of %s, in %s", seed, check.Name, got, v, l.g, c)
				}
			}
		}
	}
	if len(outcomes) != 2*15 {
		t.Errorf("not every predicate was both true and false: %v", outcomes)
	}
}

func networksOf(nodes int) (all []*model.Network) {
	for g := range checktest.Must(scenarios.RootedGraphs(nodes)) {
		all = slices.AppendSeq(all, checktest.Must(scenarios.PortOrders(g)))
	}
	return all
}

func TestBruteForceAgreesUpToThreeNodes(t *testing.T) {
	checktest.Slow(t)
	for nodes := 2; nodes <= 3; nodes++ {
		accepted, wrong := map[[2]string]int64{}, map[[2]string]int64{}
		networks := networksOf(nodes)
		for _, g := range networks {
			l, right := newLabelling(g), proper(g)
			var fill func(v int)
			fill = func(v int) {
				if v < nodes {
					for labels := range (g.Degree(v) + 1) * 4 * nodes * nodes {
						l.in[v], l.out[v], l.parent[v] = 1+labels%(2*nodes), 1+labels/(2*nodes)%(2*nodes), labels/(4*nodes*nodes)-1
						fill(v + 1)
					}
					return
				}
				rejects := map[string]bool{}
				for v := range nodes {
					for name, holds := range l.predicates(v) {
						if !holds && name != "repair" && name != "all 5" && name != "all 6" {
							return
						}
						rejects[name] = rejects[name] || !holds
					}
				}
				for _, kind := range [][2]string{{"published", "first"}, {"published", "any"}, {"repaired", "first"}, {"repaired", "any"}} {
					if kind[0] == "repaired" && rejects["repair"] || kind[1] == "first" && (rejects["all 5"] || rejects["all 6"]) {
						continue
					}
					// On a triangle, the two trees of depth one are the only ones with a cross edge.
					isTriangle := nodes == 3 && g.Degree(0)+g.Degree(1)+g.Degree(2) == 6
					flat := isTriangle && g.Neighbor(1, l.parent[1]) == 0 && g.Neighbor(2, l.parent[2]) == 0
					accepted[kind]++
					if flat || kind[1] == "first" && !slices.Equal(l.parent, right.parent) {
						wrong[kind]++
					}
				}
			}
			fill(0)
		}
		for kind := range accepted {
			want := census{int64(len(networks)), accepted[kind], wrong[kind]}
			if got, _ := search(t, must(dfs.Verifier(kind[0], kind[1])), nodes); got != want {
				t.Errorf("%v on %d nodes: the search gives %v, and brute force %v", kind, nodes, got, want)
			}
		}
		if len(accepted) != 4 {
			t.Errorf("on %d nodes, brute force accepts %v", nodes, accepted)
		}
	}
}

// walk counts what the published verifier accepts on a graph, network by network.
func walk(t *testing.T, g *model.Network) (total census, err error) {
	// Dropping predicates only adds labellings, so these are all that any order accepts.
	var candidates []*model.Config
	loose, strict := must(dfs.Verifier("published", "any"))(g.Nodes()), must(dfs.Verifier("published", "first"))(g.Nodes())
	sys := checktest.Must(loose.On(g))
	err = explore.Solve(t.Context(), sys, sys.Protocol().Legitimate, nil, func(c *model.Config) error {
		candidates = append(candidates, c.Clone())
		return nil
	})
	slices.Reverse(strict.Checks) // those that fail come first
	for h := range checktest.Must(scenarios.PortOrders(g)) {
		total.networks++
		l, right, c := newLabelling(h), proper(h), checktest.Must(strict.On(h)).NewConfig()
		for _, candidate := range candidates {
			for v := range l.parent {
				l.parent[v], l.in[v], l.out[v] = model.Nil, candidate.Get(v, 1), candidate.Get(v, 2)
				for port := 0; port < h.Degree(v) && v > 0; port++ {
					if h.Neighbor(v, port) == g.Neighbor(v, candidate.Get(v, 0)) {
						l.parent[v] = port
					}
				}
			}
			l.write(c)
			if !slices.ContainsFunc(strict.Checks, func(check model.Check) bool {
				for v := range l.parent {
					if !check.Holds(c.View(v)) {
						return true
					}
				}
				return false
			}) {
				total.accepted++
				if !slices.Equal(l.parent, right.parent) {
					total.wrong++
				}
			}
		}
	}
	return total, err
}

func TestAWalkOverPortOrdersAgreesUpToFiveNodes(t *testing.T) {
	checktest.Slow(t)
	for nodes := 2; nodes <= 5; nodes++ {
		var networks, accepted, wrong atomic.Int64
		var group errgroup.Group
		for g := range checktest.Must(scenarios.RootedGraphs(nodes)) {
			group.Go(func() error {
				c, err := walk(t, g)
				networks.Add(c.networks)
				accepted.Add(c.accepted)
				wrong.Add(c.wrong)
				return err
			})
		}
		err := group.Wait()
		want := census{networks.Load(), accepted.Load(), wrong.Load()}
		if got, _ := search(t, must(dfs.Verifier("published", "")), nodes); got != want || err != nil {
			t.Errorf("%d nodes: the search gives %v, and the walk %v (%v)", nodes, got, want, err)
		}
	}
}

// No network of five nodes has a wrong tree, so their count is tested on one of six.
func TestAWalkAgreesOnWrongTrees(t *testing.T) {
	g := checktest.Must(model.ParseNetwork("ports:1,4/0,2,5/1,3/2/0,5/1,4", nil))
	want, err := walk(t, g)
	got := checktest.Must(invariants.Verify(t.Context(), must(dfs.Verifier("published", ""))(6), g, true))
	if err != nil || want.wrong == 0 || got.WrongTrees.Int64() != want.wrong || got.Accepted.Int64() != want.accepted {
		t.Errorf("the search accepts %v with %v wrong, and the walk gives %v (%v)", got.Accepted, got.WrongTrees, want, err)
	}
}

func edited(scheme func(int) *model.Scheme, edit func(*model.Scheme)) func(int) *model.Scheme {
	return func(nodes int) *model.Scheme { s := scheme(nodes); edit(s); return s }
}

func TestPruningHidesNothing(t *testing.T) {
	for _, version := range []string{"published", "repaired"} {
		for _, order := range []string{"first", "any"} {
			scheme := must(dfs.Verifier(version, order))
			for rule, without := range map[string]func(*model.Scheme){
				"implied checks": func(s *model.Scheme) { s.Implied = nil },
				"edge checks": func(s *model.Scheme) {
					for i, check := range s.Checks {
						s.Checks[i].Node, s.Checks[i].Edge = check.Holds, nil
					}
				},
				"the order-free checks on children": func(s *model.Scheme) {
					for i, check := range s.Checks {
						s.Checks[i].AnyOrder = check.AnyOrder && !slices.Contains([]string{"all 4", "all 7", "repair"}, check.Name)
					}
				},
			} {
				want, _ := search(t, edited(scheme, without), 4)
				if got, _ := search(t, scheme, 4); got != want {
					t.Errorf("%s, %s: %v, and without pruning by %s %v", version, order, got, rule, want)
				}
			}
		}
	}
}

func TestBrokenVerifiersAreCaught(t *testing.T) {
	for property, edit := range map[string]func(*model.Scheme){
		"soundness": func(s *model.Scheme) {
			s.Checks = slices.DeleteFunc(s.Checks, func(c model.Check) bool { return c.Name == "all 6" })
		},
		"completeness": func(s *model.Scheme) {
			s.Checks = append(s.Checks, model.Check{Name: "parent first", Node: func(v model.View) bool { return v.Get(s.Parent) <= 0 }})
		},
	} {
		if _, r := search(t, edited(must(dfs.Verifier("", "")), edit), 3); len(r.Traces()) != 1 || r.Traces()[0].Property != property {
			t.Errorf("want a counterexample to %s alone, got %v", property, r.Properties)
		}
	}
}
