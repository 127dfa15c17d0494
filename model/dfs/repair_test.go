package dfs_test

import (
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// changes are the two parts of the repair.
type changes struct{ addsPredicate, rejectsTies bool }

// onFirstPorts labels a network in which each node but the root has its parent at port 0.
func onFirstPorts(ports string, in, out []int) labelling {
	parents := make([]int, len(in))
	parents[0] = model.Nil
	return labelling{checktest.Must(model.ParseNetwork(ports, nil)), parents, in, out}
}

// abutsButForTies is "all 7" read literally: it exempts children with the same in.
func (l labelling) abutsButForTies(v int) bool {
	below := filter(l.neighbors(v), func(u int) bool { return l.contains(v, u) })
	children := filter(below, func(u int) bool { return every(below, func(w int) bool { return !l.contains(w, u) }) })
	slices.SortStableFunc(children, func(a, b int) int { return l.in[a] - l.in[b] })
	for i := 1; i < len(children); i++ {
		before, child := children[i-1], children[i]
		if l.in[child] != l.in[before] && l.in[child] != l.out[before]+1 {
			return false
		}
	}
	return true
}

func (l labelling) isAcceptedWith(c changes) bool {
	return every(l.nodes(), func(v int) bool {
		predicates := l.predicates(v)
		if !c.addsPredicate {
			delete(predicates, "repair")
		}
		if !c.rejectsTies {
			predicates["all 7"] = l.abutsButForTies(v)
		}
		for _, holds := range predicates {
			if !holds {
				return false
			}
		}
		return true
	})
}

// failedChecks names what the product's verifier objects to at some nodes.
func (l labelling) failedChecks(version string, nodes ...int) (names []string) {
	scheme := must(dfs.Verifier(version, "first"))(l.g.Nodes())
	c := l.write(checktest.Must(scheme.On(l.g)).NewConfig())
	for _, v := range nodes {
		for _, check := range scheme.Checks {
			if !check.Holds(c.View(v)) {
				names = append(names, check.Name)
			}
		}
	}
	return names
}

func TestNeitherChangeIsEnoughAlone(t *testing.T) {
	hidden := onFirstPorts("ports:1,4/0,2,5/1,3/2/0,5/4,1", []int{1, 2, 3, 4, 3, 4}, []int{8, 7, 6, 5, 6, 5})
	tied := onFirstPorts("ports:1,4/0,2/1,3/2,4/0,5,3/4,6/5", []int{1, 2, 3, 4, 2, 3, 4}, []int{8, 7, 6, 5, 7, 6, 5})
	noCrossEdge := lemmas["4: there is no cross edge"]
	if noCrossEdge(hidden, 5) || noCrossEdge(tied, 3) {
		t.Fatal("one of the trees is a DFS tree")
	}
	for _, c := range []changes{{false, false}, {false, true}, {true, false}, {true, true}} {
		acceptsHidden, acceptsTied := hidden.isAcceptedWith(c), tied.isAcceptedWith(c)
		if acceptsHidden == c.addsPredicate || acceptsTied == c.rejectsTies {
			t.Errorf("with %+v, accepting the hidden child is %t, and the tied ones %t", c, acceptsHidden, acceptsTied)
		}
	}
	for _, c := range []struct {
		l       labelling
		version string
		want    []string
	}{
		{hidden, "published", nil}, {hidden, "repaired", []string{"repair"}},
		{tied, "published", []string{"all 7"}}, {tied, "repaired", []string{"all 7"}},
	} {
		if got := c.l.failedChecks(c.version, c.l.nodes()...); !slices.Equal(got, c.want) {
			t.Errorf("on %s, the %s verifier fails %v, want %v", c.l.g, c.version, got, c.want)
		}
	}
}

// The root sees the same labels and pointers at the same ports in both triangles. Only node 2's back port differs.
func TestTheAddedPredicateNeedsTheBackPort(t *testing.T) {
	for ports, want := range map[string][]string{"ports:1,2/0,2/1,0": nil, "ports:1,2/0,2/0,1": {"repair"}} {
		l := onFirstPorts(ports, []int{1, 2, 3}, []int{6, 5, 4})
		if got := l.failedChecks("repaired", 0); !slices.Equal(got, want) {
			t.Errorf("on %s the root fails %v, want %v", ports, got, want)
		}
	}
}
