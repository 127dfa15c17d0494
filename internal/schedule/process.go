package schedule

// A Process is one strand of a node: what fairness and rounds are about. A node
// makes at most one move in a step, whichever of its processes that belongs to.
type Process struct {
	Node int
	// Port is the one port that the process uses, or AllPorts.
	Port int
	// Reads lists the nodes whose variables decide its moves, and Writes those that
	// a move may change. Both begin with Node.
	Reads, Writes []int
	// Forced says where fairness, rounds and a daemon that forces may insist on it.
	Forced Forcing
}

// AllPorts is the Port of the process that has a node's actions.
const AllPorts = -1

// A Forcing says where a process can be made to move.
type Forcing int

// The forcings.
const (
	// WhereEnabled forces a process wherever it has a move.
	WhereEnabled Forcing = iota
	// WhereSure is for a process that can have a move that might not be real. It is
	// forced only where the plain semantics says that it is surely enabled.
	WhereSure
)

// A Table has the processes of a system, by their numbers. It never changes.
type Table []Process

// Neighbors returns, by node, the set of the other nodes that its processes read.
// There must be at most 64 nodes.
func (t Table) Neighbors(nodes int) []uint64 {
	neighbors := make([]uint64, nodes)
	for _, p := range t {
		for _, read := range p.Reads[1:] {
			neighbors[p.Node] |= 1 << read
		}
	}
	return neighbors
}

// ByNode returns the numbers of each node's processes, in ascending order.
func (t Table) ByNode(nodes int) [][]int {
	numbers := make([][]int, nodes)
	for i, p := range t {
		numbers[p.Node] = append(numbers[p.Node], i)
	}
	return numbers
}

// IsAlwaysSure reports whether a process that has a move is always surely enabled.
func (t Table) IsAlwaysSure() bool {
	for _, p := range t {
		if p.Forced != WhereEnabled {
			return false
		}
	}
	return true
}

// An Actor is some processes of one node that write the same nodes. The searches work
// out its moves together. Unless some move writes several nodes, the actors are the nodes.
type Actor struct {
	Node int
	// Port is that of a process that writes several nodes, which is an actor by itself, or AllPorts.
	Port      int
	Processes []int
	Writes    []int
}

// Actors lists the actors, by node.
func (t Table) Actors(nodes int) (actors []Actor) {
	for node, processes := range t.ByNode(nodes) {
		alone := Actor{Node: node, Port: AllPorts, Writes: []int{node}}
		for _, i := range processes {
			if p := t[i]; len(p.Writes) > 1 {
				actors = append(actors, Actor{node, p.Port, []int{i}, p.Writes})
			} else {
				alone.Processes = append(alone.Processes, i)
			}
		}
		if len(alone.Processes) > 0 {
			actors = append(actors, alone)
		}
	}
	return actors
}
