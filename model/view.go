package model

import (
	"errors"
	"fmt"
	"iter"

	"github.com/stabcheck/stabcheck/internal/observe"
)

// A View is all that a node can see: its own variables and its neighbours'.
// It does not tell which node that is.
type View struct {
	c    *Config
	node int
}

// Get returns the node's own value of x.
func (v View) Get(x Var) int {
	if v.c.sys.isPlain {
		return v.c.Get(v.node, x)
	}
	return v.c.Get(v.node, v.c.sys.single(x))
}

// GetAt returns the node's own value, at a port, of a variable declared with
// [Protocol.PerPort] or [Protocol.EdgeConstant].
func (v View) GetAt(x Var, port int) int { return v.c.GetAt(v.node, x, port) }

// IsRoot reports whether the node is the root.
func (v View) IsRoot() bool {
	v.c.sys.net.asked.Note(observe.OwnRoot)
	return v.node == 0
}

// Degree returns the number of ports.
func (v View) Degree() int { return v.c.sys.net.Degree(v.node) }

// Distance returns the node's number of hops from the root. It is for predicates: a real
// node does not know it, so in a guard or an effect it is a protocol error.
func (v View) Distance() int { return v.c.distance(v.node) }

var errKnowsDistance = errors.New("only a predicate may read the distance from the root; " +
	"to give a node its own, declare a constant whose domain is just that distance")

func (c *Config) distance(node int) int {
	if c.isActing {
		panic(errKnowsDistance)
	}
	c.sys.net.asked.Note(observe.Distance)
	return c.sys.distances[node]
}

// Neighbor returns the neighbour at a port, which must exist.
func (v View) Neighbor(port int) Neighbor {
	v.c.sys.net.asked.Note(observe.Order)
	ports := v.c.sys.net.ports[v.node]
	if uint(port) >= uint(len(ports)) {
		panic(noSuchPort(port))
	}
	return Neighbor{v.c, ports[port], v.node, port}
}

type noSuchPort int

func (p noSuchPort) Error() string { return fmt.Sprintf("there is no neighbour at port %d", int(p)) }

// Follow returns the neighbour that the port variable x points at, if any.
func (v View) Follow(x Var) (Neighbor, bool) {
	port := v.Get(x)
	if port < 0 {
		return Neighbor{}, false
	}
	return v.Neighbor(port), true
}

// Neighbors yields the neighbours in port order.
func (v View) Neighbors() iter.Seq[Neighbor] {
	return func(yield func(Neighbor) bool) {
		v.c.sys.net.asked.Note(observe.Order)
		for port, u := range v.c.sys.net.ports[v.node] {
			if !yield(Neighbor{v.c, u, v.node, port}) {
				return
			}
		}
	}
}

// First returns the neighbour at the lowest port that satisfies f, if any.
func (v View) First(f func(Neighbor) bool) (Neighbor, bool) {
	for u := range v.Neighbors() {
		if f(u) {
			return u, true
		}
	}
	return Neighbor{}, false
}

// Any reports whether some neighbour satisfies f.
func (v View) Any(f func(Neighbor) bool) bool {
	_, found := v.First(f)
	return found
}

// All reports whether every neighbour satisfies f.
func (v View) All(f func(Neighbor) bool) bool {
	for u := range v.Neighbors() {
		if !f(u) {
			return false
		}
	}
	return true
}

// A Neighbor is an adjacent node, as seen through one port.
type Neighbor struct {
	c                  *Config
	node, viewer, port int
}

// Get returns the neighbour's value of x or, if x is a constant of the edges, the
// value of the edge to it.
func (u Neighbor) Get(x Var) int {
	if u.c.sys.isPlain {
		return u.c.Get(u.node, x)
	}
	if u.c.sys.proto.vars[x].Role == EdgeRole {
		return u.c.GetAt(u.viewer, x, u.port)
	}
	return u.read(u.c.sys.single(x))
}

// GetAt returns the neighbour's value, at one of its own ports, of a variable
// declared with [Protocol.PerPort]. Port [Neighbor.Back] is the one for this edge.
func (u Neighbor) GetAt(x Var, port int) int {
	if d := &u.c.sys.proto.vars[x]; d.Role == EdgeRole {
		panic(fmt.Errorf("a node sees %s only on its own edges", d.Name))
	}
	return u.read(u.c.sys.atPortOf(u.node, x, port))
}

func (u Neighbor) read(x Var) int {
	if u.c.liar != nil && u.c.sys.isState(x) && u.c.isFaulty(u.node) {
		return u.c.liar.tell(u.port, x)
	}
	if u.c.copied {
		if held := u.c.sys.proto.copies[u.port][x]; held >= 0 {
			return u.c.Get(u.viewer, held)
		}
	}
	return u.c.Get(u.node, x)
}

// Degree returns the neighbour's number of ports.
func (u Neighbor) Degree() int {
	u.c.sys.net.asked.Note(observe.Degree)
	return u.c.sys.net.Degree(u.node)
}

// IsRoot reports whether the neighbour is the root.
func (u Neighbor) IsRoot() bool {
	u.c.sys.net.asked.Note(observe.Root)
	return u.node == 0
}

// Distance is as [View.Distance] says.
func (u Neighbor) Distance() int { return u.c.distance(u.node) }

// Port returns the viewer's port to the neighbour.
func (u Neighbor) Port() int { return u.port }

// Back returns the neighbour's port to the viewer.
func (u Neighbor) Back() int {
	u.c.sys.net.asked.Note(observe.Back)
	return u.c.sys.net.back[u.viewer][u.port]
}

// PointsHere reports whether the neighbour's port variable x leads to the viewer.
func (u Neighbor) PointsHere(x Var) bool {
	if lifted := u.c.lifted; lifted != nil && lifted.PointsHere != nil {
		if answer, ok := lifted.PointsHere(u.viewer, u.port, int(x)); ok {
			return answer
		}
	}
	return u.Get(x) == u.Back()
}
