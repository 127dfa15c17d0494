package dfs_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// This file follows the proof in docs/paper.md step by step. The lemmas go by
// the parent pointers, and share no code with the verifier.

func (l labelling) nodes() []int { return permute.Identity(len(l.parent)) }

func (l labelling) neighbors(v int) (all []int) {
	for port := range l.g.Degree(v) {
		all = append(all, l.g.Neighbor(v, port))
	}
	return all
}

func (l labelling) contains(a, b int) bool { return l.in[a] < l.in[b] && l.out[b] < l.out[a] }

// above reports whether the pointers lead from b to a in one hop or more.
func (l labelling) above(a, b int) bool {
	for range l.parent {
		if l.parent[b] == model.Nil {
			break
		}
		b = l.g.Neighbor(b, l.parent[b])
		if b == a {
			return true
		}
	}
	return false
}

// treeChildren are in port order.
func (l labelling) treeChildren(v int) []int {
	return filter(l.neighbors(v), func(u int) bool { return l.parent[u] != model.Nil && l.g.Neighbor(u, l.parent[u]) == v })
}

// lemmas are steps 1 to 6, each stated at one node.
var lemmas = map[string]func(l labelling, v int) bool{
	"1: the pointers form a tree": func(l labelling, v int) bool {
		return !l.above(v, v) && (v == 0 || l.above(0, v))
	},
	"2: siblings are disjoint": func(l labelling, v int) bool {
		children := l.treeChildren(v)
		return every(children, func(a int) bool {
			return every(children, func(b int) bool { return a == b || l.out[a] < l.in[b] || l.out[b] < l.in[a] })
		})
	},
	"3: containment is ancestry": func(l labelling, v int) bool {
		return every(l.nodes(), func(u int) bool { return l.contains(v, u) == l.above(v, u) })
	},
	"4: there is no cross edge": func(l labelling, v int) bool {
		return every(l.neighbors(v), func(u int) bool { return l.above(u, v) || l.above(v, u) })
	},
	"5: children_l are the tree children": func(l labelling, v int) bool {
		desc := filter(l.neighbors(v), func(u int) bool { return l.contains(v, u) })
		return slices.Equal(l.treeChildren(v), filter(desc, func(u int) bool {
			return every(desc, func(w int) bool { return !l.contains(w, u) })
		}))
	},
	"6: the labels are the times of a walk": func(l labelling, v int) bool {
		above := filter(l.nodes(), func(u int) bool { return l.above(u, v) })
		below := filter(l.nodes(), func(u int) bool { return l.above(v, u) })
		left := filter(l.nodes(), func(u int) bool { return l.in[u] < l.in[v] && !l.above(u, v) })
		return l.in[v] == 1+len(above)+2*len(left) && l.out[v] == l.in[v]+2*len(below)+1
	},
}

// takesLowestPorts is step 7 at one node: whenever the walk goes down, it takes
// the lowest port to a node that it has not entered.
func (l labelling) takesLowestPorts(v int) bool {
	return every(l.treeChildren(v), func(child int) bool {
		return filter(l.neighbors(v), func(u int) bool { return l.in[u] >= l.in[child] })[0] == child
	})
}

// accepted lists what a verifier accepts without the two predicates on port
// order, which takes in all that it accepts with them, in any order.
func accepted(t *testing.T, scheme *model.Scheme, g *model.Network) (all []labelling) {
	sys := checktest.Must(scheme.On(g))
	pruned := model.Predicate{Everywhere: slices.Concat(scheme.Implied, scheme.Checks)}
	if err := explore.Solve(t.Context(), sys, pruned, nil, func(c *model.Config) error {
		l := newLabelling(g)
		for v := range l.parent {
			l.parent[v], l.in[v], l.out[v] = c.Get(v, 0), c.Get(v, 1), c.Get(v, 2)
		}
		all = append(all, l)
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return all
}

// brokenLemmas gives, for each lemma that fails, the fewest nodes on which it does.
func brokenLemmas(t *testing.T, version string, most int, also func(*model.Network, []labelling)) map[string]int {
	broken := map[string]int{}
	for nodes := most; nodes >= 2; nodes-- {
		scheme := must(dfs.Verifier(version, "any"))(nodes)
		for g := range checktest.Must(scenarios.RootedGraphs(nodes)) {
			all := accepted(t, scheme, g)
			if len(all) == 0 {
				t.Fatalf("nothing is accepted on %s", g)
			}
			for _, l := range all {
				for name, lemma := range lemmas {
					if !every(l.nodes(), func(v int) bool { return lemma(l, v) }) {
						broken[name] = nodes
					}
				}
			}
			if also != nil {
				also(g, all)
			}
		}
	}
	return broken
}

func TestEachStepOfTheProof(t *testing.T) {
	most := 6
	if testing.Short() {
		most = 5
	}
	outcomes := map[bool]int{}
	// "all 5", "all 6" and step 7 depend on one node's port order alone.
	step7 := func(g *model.Network, all []labelling) {
		scheme := must(dfs.Verifier("repaired", "first"))(g.Nodes())
		onPorts := slices.DeleteFunc(slices.Clone(scheme.Checks), func(c model.Check) bool { return c.AnyOrder })
		for v := range g.Nodes() {
			for order, more := permute.Identity(g.Degree(v)), true; more; more = permute.Next(order) {
				h := checktest.Must(g.Reordered(func(node int, neighbors []int) {
					for port := 0; node == v && port < len(order); port++ {
						neighbors[port] = g.Neighbor(v, order[port])
					}
				}))
				c := checktest.Must(scheme.On(h)).NewConfig()
				for _, l := range all {
					l.g, l.parent = h, slices.Clone(l.parent)
					l.parent[v] = slices.Index(order, l.parent[v])
					view := l.write(c).View(v)
					passes := !slices.ContainsFunc(onPorts, func(c model.Check) bool { return !c.Holds(view) })
					outcomes[passes]++
					if passes != l.takesLowestPorts(v) {
						t.Fatalf("step 7: the predicates on ports are %t at node %d of %s, in %s", passes, v, h, c)
					}
				}
			}
		}
	}
	if broken := brokenLemmas(t, "repaired", most, step7); len(broken) > 0 {
		t.Errorf("these steps fail, from so many nodes up: %v", broken)
	}
	if len(outcomes) != 2 {
		t.Errorf("the predicates on ports were not both true and false: %v", outcomes)
	}
}

func TestThePublishedVerifierBreaksTheProofFromStep2(t *testing.T) {
	checktest.Slow(t)
	want := map[string]int{
		"2: siblings are disjoint": 4, "3: containment is ancestry": 4, "4: there is no cross edge": 6,
		"5: children_l are the tree children": 4, "6: the labels are the times of a walk": 4,
	}
	if got := brokenLemmas(t, "published", 6, nil); !maps.Equal(got, want) {
		t.Errorf("these steps fail, from so many nodes up: %v, want %v", got, want)
	}
}
