package library

import (
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/collindolev"
	"github.com/stabcheck/stabcheck/model/count"
	"github.com/stabcheck/stabcheck/model/dfs"
	"github.com/stabcheck/stabcheck/model/dijkstra"
	"github.com/stabcheck/stabcheck/model/token"
)

func goProtocols() []model.Definition {
	return []model.Definition{
		dfs.Silent(), dfs.Marker(), count.Definition(), dfs.Counted(), dfs.Resync(),
		token.OnTree(), token.OnNetwork(), collindolev.Definition(), dijkstra.KState(), dijkstra.ThreeState(), dfs.WithLemmas(),
	}
}

// A shelved protocol is a row of the library. One that is written in Go has
// its own summary.
type shelved struct {
	name     string
	daemon   model.Daemon
	fairness model.Fairness
	summary  string
}

var shelves = []struct {
	problem   string
	protocols []shelved
}{
	{"Mutual exclusion", []shelved{
		{"kstate", model.Distributed, model.Unfair, ""},
		{"three-state", model.Distributed, model.Unfair, ""},
		{"four-state", model.Distributed, model.Unfair, "Dijkstra's token on a path, with four states per node"},
		{"chernoy", model.Distributed, model.Unfair, "Chernoy, Shalom and Zaks's three-state token ring"},
		{"gouda-haddix", model.Distributed, model.Unfair, "a one-way token ring in three bits"},
		{"herman", model.Synchronous, model.Unfair, "a token on an odd ring, with coins"},
		{"beauquier", model.Central, model.Unfair, "a token on an odd ring, with coins and no common pulse"},
		{"unison-mutex", model.Synchronous, model.Unfair, "Dubois and Guerraoui's turns by the clock, with identifiers"},
		{"tree-mutex", model.Distributed, model.Weak, "Dijkstra's ring on the tour of bfs-tree, by composition"},
		{"token-tree", model.Distributed, model.Unfair, ""},
		{"token", model.Distributed, model.Weak, ""},
	}},
	{"Clocks", []shelved{
		{"unison", model.Distributed, model.Unfair, "Boulinier, Petit and Villain's asynchronous unison"},
		{"linear-unison", model.Distributed, model.Unfair, "asynchronous unison in 2D+2 rounds"},
		{"min-unison", model.Synchronous, model.Unfair, "follow the least clock"},
		{"max-unison", model.Synchronous, model.Unfair, "follow the greatest clock"},
		{"random-unison", model.Synchronous, model.Unfair, "follow a random clock"},
	}},
	{"Election and orientation", []shelved{
		{"least-id", model.Distributed, model.Unfair, "election of the least identifier"},
		{"leader", model.Central, model.Unfair, "Huang's election on a ring of prime size"},
		{"centroid", model.Distributed, model.Unfair, "the weighted centroid of a tree"},
		{"hoepman", model.Central, model.Unfair, "a common direction on an odd ring"},
	}},
	{"Trees and distances", []shelved{
		{"bfs-tree", model.Distributed, model.Unfair, "a BFS tree"},
		{"link-bfs", model.Distributed, model.Unfair, "Dolev, Israeli and Moran's BFS tree, with link registers"},
		{"shortest-paths", model.Distributed, model.Unfair, "distances from the root, with weighted edges"},
		{"heartbeat", model.Distributed, model.Weak, "distances beside a root that is always busy"},
		{"count", model.Distributed, model.Unfair, ""},
		{"dfs", model.Distributed, model.Unfair, ""},
		{"dfs-lemmas", model.Distributed, model.Unfair, ""},
		{"dfs-count", model.Distributed, model.Weak, ""},
		{"dfs-resync", model.Distributed, model.Unfair, ""},
		{"marker", model.Distributed, model.Unfair, ""},
		{"collin-dolev", model.Distributed, model.Unfair, ""},
	}},
	{"Colouring", []shelved{
		{"coloring", model.LocallyCentral, model.Unfair, "take the least free colour"},
		{"id-coloring", model.Distributed, model.Unfair, "yield to greater identifiers"},
		{"one-way-coloring", model.LocallyCentral, model.Unfair, "n colours on a one-way ring"},
		{"random-coloring", model.Distributed, model.Unfair, "draw a colour"},
	}},
	{"Matching", []shelved{
		{"hsu-huang", model.Central, model.Unfair, "a maximal matching, with any choice of partner"},
		{"matching", model.Central, model.Unfair, "hsu-huang, always taking the first port"},
		{"manne", model.Distributed, model.Unfair, "a maximal matching, with identifiers"},
	}},
	{"Independent and dominating sets", []shelved{
		{"independent-set", model.LocallyCentral, model.Unfair, "a maximal independent set in one bit"},
		{"turau", model.Distributed, model.Unfair, "a maximal independent set, with identifiers"},
		{"random-independent-set", model.Distributed, model.Unfair, "a maximal independent set, with coins"},
		{"dominating-sets", model.LocallyCentral, model.Unfair, "two dominating sets that split the nodes"},
	}},
	{"Populations", []shelved{
		{"ranking", model.Uniform, model.Unfair, "Cai, Izumi and Wada's ranks, on a complete graph"},
		{"israeli-jalfon", model.Uniform, model.Unfair, "tokens that wander and merge"},
		{"majority", model.Central, model.Global, "the exact majority, in four states"},
	}},
	{"Byzantine nodes", []shelved{
		{"two-clock", model.Synchronous, model.Unfair, "Dolev and Welch's clock, on a complete graph"},
		{"min-plus-one", model.Synchronous, model.Unfair, "distances, wherever the root is no farther than a liar"},
	}},
}

// The example scripts cannot change, so the library sets each between a credit
// and, where one is published, a bound. A copy also gets the line that says what it assumes.
var aroundExamples = map[string]struct{ credit, bound, assumes string }{
	"kstate": {credit: `# Dijkstra: Self-stabilizing systems in spite of distributed control, CACM 17(11), 1974.
# The rules were read in Protocon's examples, not in the paper. The bound is from the
# abstract of Altisen, Corbineau and Devismes, doi:10.1016/j.tcs.2022.11.019.`,
		bound: "if k >= n:\n    bound(steps = 3 * n * (n - 1) // 2 - n - 1 if n > 3 else 3)"},
	"leader": {credit: `# Huang: Leader election in uniform rings, TOPLAS, 1993.
# The rule was read in Protocon's examples, not in the paper.`,
		assumes: "assumes(daemon = \"central\")\n"},
	"unison": {credit: `# The rules, and the bound of Devismes and Petit, were read in the notes to a third
# party's formalization of arXiv:1302.2217, not in the papers.`,
		bound: "bound(steps = 2 * diameter * n * n * n + (tail + 1) * n * n + (tail - 2 * diameter) * n)"},
	"matching": {credit: "# This is hsu-huang with its choices fixed. See that script for the sources.",
		bound: "bound(moves = 2 * edges + n)", assumes: "assumes(daemon = \"central\")\n"},
	"independent-set": {credit: `# After Hedetniemi, Hedetniemi, Jacobs and Srimani: Self-stabilizing algorithms for minimal
# dominating sets and maximal independent sets, 2003. The bound is from a summary of the
# paper. The rules are our reconstruction.`,
		bound: "bound(moves = 2 * n)", assumes: "assumes(daemon = \"locally-central\")\n"},
	"bfs-tree": {credit: "# This is our own version of link-bfs, with variables at the nodes."},
	"coloring": {credit: "# This is our reconstruction of a well-known rule, from no source.",
		assumes: "assumes(daemon = \"locally-central\")\n"},
	"heartbeat": {credit: "# This is our own example, from no paper."},
}
