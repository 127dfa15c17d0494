package networks_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestRootedGraphsAreCounted(t *testing.T) {
	for i, want := range []int{1, 1, 3, 11, 58, 407, 4306} {
		if got := len(networks.OfSize(i + 1)); got != want {
			t.Errorf("%d nodes: %d rooted graphs, want %d", i+1, got, want)
		}
	}
}

// leastForm tries every renumbering that keeps the root.
func leastForm(g *model.Network) (least string) {
	to := permute.Identity(g.Nodes())
	for more := true; more; more = permute.Next(to[1:]) {
		ports := make([][]int, g.Nodes())
		for v := range ports {
			for port := range g.Degree(v) {
				ports[to[v]] = append(ports[to[v]], to[g.Neighbor(v, port)])
			}
		}
		if form := fmt.Sprint(ports); least == "" || form < least {
			least = form
		}
	}
	return least
}

func TestEachNetworkIsListedOnce(t *testing.T) {
	for n, count := range map[int]int{2: 1, 3: 7, 4: 428} {
		want, got := map[string]int{}, map[string]int{}
		for edges := range 1 << (n * (n - 1) / 2) {
			ports, bit := make([][]int, n), 0
			for v := range n {
				for u := range v {
					if edges>>bit&1 != 0 {
						ports[u], ports[v] = append(ports[u], v), append(ports[v], u)
					}
					bit++
				}
			}
			for more := true; more; more = slices.ContainsFunc(ports, permute.Next) {
				if g, err := model.NewNetwork(ports, nil); err == nil {
					want[leastForm(g)] = 1
				}
			}
		}
		for graph := range checktest.Must(scenarios.RootedGraphs(n)) {
			for g := range checktest.Must(scenarios.PortOrders(graph)) {
				got[leastForm(g)]++
			}
		}
		if len(want) != count || !maps.Equal(got, want) {
			t.Errorf("%d nodes: %d are listed, and brute force finds %d", n, len(got), len(want))
		}
	}
}

func TestFamilies(t *testing.T) {
	for spec, want := range map[string]string{
		"path:3": "1/0,2/1", "ring:3": "2,1/0,2/1,0", "star:3": "1,2/0/0", "complete:3": "1,2/0,2/0,1",
		"grid:2x3": "1,3/0,2,4/1,5/0,4/1,3,5/2,4", "wheel:4": "1,2,3/0,2,3/0,1,3/0,1,2", "binary:4": "1,2/0,3/0/1",
		"lollipop:6": "1,2/0,2/0,1,3/2,4/3,5/4",
	} {
		if got := checktest.Must(scenarios.Network(spec, 0)).String(); got != "ports:"+want {
			t.Errorf("%s is %s", spec, got)
		}
	}
	random := func(seed uint64) string { return checktest.Must(scenarios.Network("random:30", seed)).String() }
	if first, again := random(1), random(1); first != again || first == random(2) {
		t.Error("a random network must depend on its seed, and on nothing else")
	}
	for spec, cause := range map[string]string{
		"ring:2": "at least 3 nodes", "grid:3": "grid:RxC", "path:x": "path:N", "complete:100000": "past the limit", "torus:3": "ring:N",
	} {
		_, err := scenarios.Network(spec, 0)
		checktest.WantError(t, err, cause)
	}
}
