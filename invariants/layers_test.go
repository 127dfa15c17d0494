package invariants_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var everyStore = []string{"symbolic", "dense", "memory", "disk"}

func composed(t *testing.T, lower, upper string) *model.System {
	path := checktest.File(t, "upper.star", "on_top_of(\"lower.star\")\n"+upper)
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "lower.star"), []byte(lower), 0o666); err != nil {
		t.Fatal(err)
	}
	return checktest.System(path, "path:2")
}

func TestALayerKeepsItsClaimOfClosureBesideOneThatHasNone(t *testing.T) {
	const falling = "var('%[1]s', range(3))\naction('%[1]s-falls', lambda v: v.%[1]s > 0, lambda v: dict(%[1]s = v.%[1]s - 1))\n"
	x, y := fmt.Sprintf(falling, "x"), fmt.Sprintf(falling, "y")
	const eventually, closed = "legitimate(all_nodes(lambda v: %s), eventually = True)", "legitimate(all_nodes(lambda v: %s))"
	// While x is 1, this upper layer leaves its predicate. By then the lower one has not stabilized.
	const disturbed = "var('y', range(2))\naction('y-follows', lambda v: v.y != v.x % 2, lambda v: dict(y = v.x % 2))\n"
	for _, c := range []struct{ lower, upper, violated string }{
		{x + fmt.Sprintf(eventually, "True"), y + fmt.Sprintf(closed, "v.y != 1"), "closure"},
		{x + fmt.Sprintf(closed, "v.x != 1"), y + fmt.Sprintf(eventually, "True"), "closure"},
		{x + fmt.Sprintf(eventually, "v.x != 1"), disturbed + fmt.Sprintf(closed, "v.y == 0"), ""},
	} {
		for _, store := range everyStore {
			r := checktest.Check(t, composed(t, c.lower, c.upper), invariants.Options{Resources: invariants.Resources{Store: store}})
			if checktest.Violated(r) != c.violated || r.Properties[0].Name != "closure" {
				t.Errorf("on the %s store: %s\n%s\n%s", store, verdicts(r), c.lower, c.upper)
			}
		}
	}
}

// A layer on two nodes, as tables: the next value and the predicate, by a node's own
// value and by what it sees. The lower layer sees its neighbour's, and the upper one the lower's.
type tabledLayer struct {
	next [3][3]int
	good [3][3]bool
}

func randomTabledLayer(r *rand.Rand) (l tabledLayer) {
	for own := range 3 {
		for seen := range 3 {
			l.next[own][seen], l.good[own][seen] = []int{own, own, own, r.IntN(3)}[r.IntN(4)], r.IntN(4) > 0
		}
	}
	return l
}

func (l tabledLayer) declare(p *model.Protocol, name string, sees func(model.View, model.Var) int) {
	x := p.Int(name, 0, 2)
	next := func(v model.View) int { return l.next[v.Get(x)][sees(v, x)] }
	p.Actions = []model.Action{{
		Name: name, Guard: func(v model.View) bool { return next(v) != v.Get(x) },
		Apply: func(v model.View, u *model.Update) { u.Set(x, next(v)) },
	}}
	p.Legitimate = model.AllNodes(func(v model.View) bool { return l.good[v.Get(x)][sees(v, x)] })
}

// upperIsClosed tries every configuration, under the central daemon.
func upperIsClosed(lower, upper tabledLayer) bool {
	type pair [2]int
	moved := func(x pair, node int) pair {
		x[node] = lower.next[x[node]][x[1-node]]
		return x
	}
	var staysGood func(x pair, seen map[pair]bool) bool
	staysGood = func(x pair, seen map[pair]bool) bool {
		if seen[x] {
			return true
		}
		seen[x] = true
		return lower.good[x[0]][x[1]] && lower.good[x[1]][x[0]] && staysGood(moved(x, 0), seen) && staysGood(moved(x, 1), seen)
	}
	for all := range 81 {
		x, y := pair{all % 3, all / 3 % 3}, pair{all / 9 % 3, all / 27}
		if !staysGood(x, map[pair]bool{}) || !upper.good[y[0]][x[0]] || !upper.good[y[1]][x[1]] {
			continue
		}
		for node := range 2 {
			if !upper.good[upper.next[y[node]][x[node]]][moved(x, node)[node]] {
				return false
			}
		}
	}
	return true
}

func TestTheClosureOfAnUpperLayerAgreesWithTryingAll(t *testing.T) {
	outcomes := newCensus(t, map[string]int{"true": 20, "false": 20})
	eachSeed(t, 150, func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 17))
		lower, upper, below := randomTabledLayer(r), randomTabledLayer(r), &model.Protocol{Eventually: true}
		lower.declare(below, "x", func(v model.View, x model.Var) int { return v.Neighbor(0).Get(x) })
		both := model.Compose("both", below, func(p *model.Protocol) {
			upper.declare(p, "y", func(v model.View, _ model.Var) int { return v.Get(0) })
		})
		sys := checktest.Must(model.Bind(both, checktest.Must(model.ParseNetwork("ports:1/0", nil))))
		want := upperIsClosed(lower, upper)
		for _, store := range everyStore[:3] {
			got := checktest.Check(t, sys, invariants.Options{Daemon: model.Central, Resources: invariants.Resources{Store: store}})
			if (got.Properties[0].Verdict == invariants.Holds) != want {
				t.Fatalf("on the %s store: %s", store, verdicts(got))
			}
		}
		outcomes.add(fmt.Sprint(want))
	})
}
