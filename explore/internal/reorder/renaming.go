package reorder

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// names says what a port order can rename.
type names struct {
	variables []model.Variable // by Var
	vars      []model.Var      // those of a configuration
	// hasPorts says that a neighbour's order renames something that a node can read.
	hasPorts bool
}

func namesOf(sys *model.System) names {
	n := names{variables: sys.Protocol().Variables(), vars: sys.Vars()}
	n.hasPorts = slices.ContainsFunc(n.variables, func(v model.Variable) bool {
		return v.Kind == model.PortKind || v.Role == model.PortRole
	})
	return n
}

// A renaming takes the names of one network to those of another on the same graph.
type renaming struct {
	variables []model.Variable
	nodes     []int   // by old node
	ports     [][]int // by old node and old port
}

// renaming is given each node's new number.
func (n names) renaming(from, to *model.Network, nodes []int) renaming {
	r := renaming{n.variables, nodes, make([][]int, from.Nodes())}
	for node := range r.ports {
		after := neighbors(to, nodes[node])
		for _, u := range neighbors(from, node) {
			r.ports[node] = append(r.ports[node], slices.Index(after, nodes[u]))
		}
	}
	return r
}

func neighbors(g *model.Network, node int) []int {
	all := make([]int, g.Degree(node))
	for port := range all {
		all[port] = g.Neighbor(node, port)
	}
	return all
}

func (r renaming) place(at model.Place) model.Place {
	if port := r.variables[at.Var].Port; port != nil && *port < len(r.ports[at.Node]) {
		at.Var += model.Var(r.ports[at.Node][*port] - *port)
	}
	at.Node = r.nodes[at.Node]
	return at
}

func (r renaming) value(at model.Place, value int) int {
	if r.variables[at.Var].Kind == model.PortKind && value >= 0 {
		return r.ports[at.Node][value]
	}
	return value
}

// describe writes a node's renamed moves in a form that ignores the order of the
// daemon's choices, of a coin's outcomes and of the writes, but not how many there are.
func (r renaming) describe(node int, moves []model.Move) string {
	var choices [][]string
	for _, m := range moves {
		var writes []model.Write
		for _, w := range m.Writes {
			at := model.Place{Node: node, Var: w.Var}
			writes = append(writes, model.Write{Var: r.place(at).Var, Value: r.value(at, w.Value)})
		}
		slices.SortFunc(writes, func(a, b model.Write) int { return int(a.Var - b.Var) })
		if m.Outcome == 0 {
			choices = append(choices, nil)
		}
		choices[len(choices)-1] = append(choices[len(choices)-1], fmt.Sprint(m.Actions, m.Weight, m.Total, writes))
	}
	texts := make([]string, len(choices))
	for i, outcomes := range choices {
		slices.Sort(outcomes)
		texts[i] = strings.Join(outcomes, ",")
	}
	slices.Sort(texts)
	return strings.Join(texts, ";")
}

// A change gives some nodes another order of their neighbours.
type change map[int][]int

// A variant is the protocol under some order. It notes what it is asked.
type variant struct {
	sys    *model.System
	order  *learn.Order // with the base order's levels and digits
	toBase renaming
}

func (f *proof) variant(c change) variant {
	base := f.base.Network()
	const networkAsVariables = 4 // what building the network costs
	f.m.Spend(bindWork * base.Nodes() * (len(f.variables) + networkAsVariables))
	g, err := base.Reordered(func(node int, neighbors []int) { copy(neighbors, c[node]) })
	if err != nil {
		diagram.Abort(err)
	}
	sys, err := model.Bind(f.base.Protocol(), g.Observed(&f.asked))
	if err != nil {
		diagram.Abort(err)
	}
	same := permute.Identity(g.Nodes())
	r := f.renaming(base, g, same)
	return variant{sys, f.order.Renamed(r.place, r.value), f.renaming(g, base, same)}
}

// generators returns orders of a node's neighbours: an exchange and a rotation of
// some of them, which together generate every way to permute those.
func generators(g *model.Network, node int, some []int) (all []change) {
	for _, length := range slices.Compact([]int{2, max(len(some), 2)}) {
		if length > len(some) {
			break
		}
		order := neighbors(g, node)
		for port, u := range order {
			if i := slices.Index(some[:length], u); i >= 0 {
				order[port] = some[(i+1)%length]
			}
		}
		all = append(all, change{node: order})
	}
	return all
}
