package reorder

import (
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// local has the questions with which a node can tell its neighbours apart.
const local = observe.Back | observe.Root | observe.Degree | observe.Distance

// surroundings are all that a node's functions can depend on, port orders aside,
// if they ask only certain questions. A proof holds wherever these are the same.
type surroundings struct {
	setting   setting
	asked     observe.Set
	own       string
	neighbors string // their looks, sorted
}

// A setting is all that a protocol can be built from.
type setting struct{ nodes, maxDegree, arcs, diameter int }

func settingOf(g *model.Network) setting {
	s := setting{nodes: g.Nodes(), diameter: diameterOf(g)}
	for node := range g.Nodes() {
		s.maxDegree = max(s.maxDegree, g.Degree(node))
		s.arcs += g.Degree(node)
	}
	return s
}

func diameterOf(g *model.Network) (most int) {
	for node := range g.Nodes() {
		most = max(most, slices.Max(g.RootedAt(node).Distances()))
	}
	return most
}

func (f *proof) surroundings(node int, asked observe.Set) surroundings {
	if f.setting.nodes == 0 {
		f.setting = settingOf(f.base.Network())
	}
	looks := f.looks(node, asked)
	slices.Sort(looks)
	own := strconv.FormatBool(node == 0) + strconv.Itoa(f.distance(node, asked)) + f.domains(node)
	return surroundings{f.setting, asked, own, strings.Join(looks, "|")}
}

// looks has, by port, what tells a neighbour from the others, its values and its
// port to the node aside.
func (f *proof) looks(node int, asked observe.Set) (looks []string) {
	g := f.base.Network()
	for port, u := range neighbors(g, node) {
		look := f.domains(u) + strconv.FormatBool(asked&observe.Root != 0 && u == 0) + strconv.Itoa(f.distance(u, asked))
		if f.hasPorts || asked&(observe.Back|observe.Degree) != 0 {
			look += " degree " + strconv.Itoa(g.Degree(u))
		}
		for _, x := range f.vars {
			if v := f.variables[x]; v.Role == model.EdgeRole && *v.Port == port {
				look += f.domain(f.base.Home(node, x))
			}
		}
		looks = append(looks, look)
	}
	return looks
}

// distance is a node's from the root if that is asked, and else 0.
func (f *proof) distance(node int, asked observe.Set) int {
	if asked&observe.Distance == 0 {
		return 0
	}
	return f.base.Network().Distances()[node]
}

// domains describes those of a node's variables. A constant that is pinned has one value.
func (f *proof) domains(node int) (text string) {
	for _, x := range f.vars {
		if f.variables[x].Role != model.EdgeRole {
			text += f.domain(node, x)
		}
	}
	return text
}

// domain gives the ends. The setting decides which values between them are left out.
func (f *proof) domain(node int, x model.Var) string {
	lo, hi := f.base.Domain(node, x)
	return " " + strconv.Itoa(lo) + ".." + strconv.Itoa(hi)
}

// A trial is the orders that must be tried for one node, given what its functions ask.
type trial struct {
	// hidden generates the changes that the functions cannot see.
	hidden []change
	// own has an order of the node's ports for each sequence of looks.
	own [][]int
	// backs has, for each neighbour, an order for each of its ports to the node.
	backs [][]change
}

func (f *proof) trial(node int, asked observe.Set) (t trial) {
	g, looks := f.base.Network(), f.looks(node, asked)
	around := neighbors(g, node)
	alike := map[string][]int{}
	for port, u := range around {
		alike[looks[port]] = append(alike[looks[port]], u)
	}
	for _, look := range slices.Sorted(maps.Keys(alike)) {
		t.hidden = append(t.hidden, generators(g, node, alike[look])...)
	}
	for _, u := range around {
		unseen := neighbors(g, u)
		if asked&observe.Back != 0 {
			unseen = slices.DeleteFunc(unseen, func(w int) bool { return w == node })
			var backs []change
			for back := range g.Degree(u) {
				backs = append(backs, change{u: slices.Insert(slices.Clone(unseen), back, node)})
			}
			t.backs = append(t.backs, backs)
		}
		if f.hasPorts {
			t.hidden = append(t.hidden, generators(g, u, unseen)...)
		}
	}
	for ports, more := permute.Identity(len(around)), true; more; more = permute.Next(ports) {
		order, last := []int{}, map[string]int{}
		for _, port := range ports {
			if port < last[looks[port]] {
				break // the hidden changes give this one
			}
			order = append(order, around[port])
			last[looks[port]] = port
		}
		if len(order) == len(around) {
			t.own = append(t.own, order)
		}
	}
	return t
}

func (t trial) size() uint64 {
	n := len(t.own)
	for _, backs := range t.backs {
		n *= len(backs)
	}
	return uint64(n + len(t.hidden))
}

// changes yields the hidden ones, and then each own order with each combination of backs.
func (t trial) changes(node int) iter.Seq[change] {
	return func(yield func(change) bool) {
		for _, c := range t.hidden {
			if !yield(c) {
				return
			}
		}
		for i := range int(t.size()) - len(t.hidden) {
			c := change{node: t.own[i%len(t.own)]}
			i /= len(t.own)
			for _, backs := range t.backs {
				maps.Copy(c, backs[i%len(backs)])
				i /= len(backs)
			}
			if !yield(c) {
				return
			}
		}
	}
}

// isNone reports whether a change leaves a network as it is.
func (c change) isNone(g *model.Network) bool {
	for node, order := range c {
		if !slices.Equal(order, neighbors(g, node)) {
			return false
		}
	}
	return true
}
