// Package stars lists all that a node can see on the networks of bounded degree, and what it
// then does. It runs the protocol's own functions, through [model.Evaluator].
//
// A proof trusts this package for one fact: at every node of every configuration, the table has a view with
// that node's star, with each of its moves, and with the truth of each condition there. It may have more.
package stars

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

// MaxDegree is the limit on a table's degree.
const MaxDegree = 8

// A Spec says which table to build. The protocol must not depend on the size of the
// network, nor on distances, and must only compare its distinct constants with each other.
type Spec struct {
	// Protocol is not yet bound to a network.
	Protocol *model.Protocol
	// Least and Most bound the nodes' degrees.
	Least, Most int
	// SeesRoot may be false only if nothing asks for the root. SeesPorts may be false only if nothing
	// asks for a back port, or tells one port number in a neighbour's pointer from another.
	SeesRoot, SeesPorts bool
	// Conditions are worked out in every view, in order. There may be 64.
	Conditions []Condition
}

// A Condition is a predicate's part at one node.
type Condition struct {
	Name string
	// Predicate has no Whole, and each of its counts is 0.
	Predicate model.Predicate
	// Within has a bit for each earlier condition that must hold for this one to be asked.
	Within uint64
}

// A Face is what a neighbour can see of a node. Unless port numbers
// show, a pointer in it leads nowhere, here or elsewhere.
type Face int32

// A Core is a node's state, without its link registers and the direction of its pointers.
type Core int32

// An Edge is one end's account of an edge.
type Edge struct {
	Mine, Theirs Face
	// Constants numbers the values of the edge's constants.
	Constants int32
	// Greater has a bit for each kind of identifier in which the other end is the greater.
	Greater int32
}

func compareEdges(a, b Edge) int {
	return cmp.Or(cmp.Compare(a.Mine, b.Mine), cmp.Compare(a.Theirs, b.Theirs),
		cmp.Compare(a.Constants, b.Constants), cmp.Compare(a.Greater, b.Greater))
}

// A Star is a node with its edges, whatever their order.
type Star struct {
	Core  Core
	Edges []Edge
}

// A View stands for the nodes with one star at which the same conditions hold, and which are all enabled or all not.
type View struct {
	Star int
	// Holds has a bit for each condition.
	Holds uint64
	Moves []Move
}

// A Move is one choice of the daemon at a star's centre. It has several outcomes if a coin falls.
type Move struct {
	Action   string
	Outcomes []Outcome
	Total    int64
	// Shows has what each of the star's edges sees of it.
	Shows []Change
}

// An Outcome is the centre after a move, with a face for each of the star's edges.
type Outcome struct {
	Weight int64
	Core   Core
	Faces  []Face
}

// A Change is a move as one neighbour sees it: a lottery over faces.
type Change int32

// Rest is the change of a node that does not move.
const Rest Change = 0

type lottery struct {
	faces   []Face
	weights []int64
	total   int64
}

// A Table has every star.
type Table struct {
	Spec
	Stars []Star
	Views []View
	// Identifiers names the distinct constants, in the order of [Edge.Greater].
	Identifiers []string

	faces     []face
	cores     []core
	constants []edgeValues
	lotteries []lottery // by Change
	starIndex map[starKey]int
}

type starKey struct {
	core   Core
	degree int32
	edges  [MaxDegree]Edge
}

func keyOf(core Core, edges []Edge) starKey {
	key := starKey{core: core, degree: int32(len(edges))}
	copy(key.edges[:], edges)
	slices.SortFunc(key.edges[:len(edges)], compareEdges)
	return key
}

// Reverse returns the other end's account of an edge.
func (t *Table) Reverse(e Edge) Edge {
	everyKind := int32(1)<<len(t.Identifiers) - 1
	return Edge{e.Theirs, e.Mine, e.Constants, e.Greater ^ everyKind}
}

// Undirected returns the same one of an edge's two accounts, given either.
func (t *Table) Undirected(e Edge) Edge {
	return slices.MinFunc([]Edge{e, t.Reverse(e)}, compareEdges)
}

// MayBeRoot reports whether a star can be the root's.
func (t *Table) MayBeRoot(star int) bool { return !t.SeesRoot || t.cores[t.Stars[star].Core].isRoot }

func tooLarge(format string, args ...any) error {
	return fmt.Errorf("%w: %s; try a lower --degree", fault.ErrTooLarge, fmt.Sprintf(format, args...))
}

// tuples yields every way to pick a number below each size. It reuses the slice.
func tuples(sizes []int) func(yield func([]int) bool) {
	return func(yield func([]int) bool) {
		picks := make([]int, len(sizes))
		for isLeft := !slices.Contains(sizes, 0); isLeft && yield(picks); {
			i := 0
			for ; i < len(picks) && picks[i] == sizes[i]-1; i++ {
				picks[i] = 0
			}
			isLeft = i < len(picks)
			if isLeft {
				picks[i]++
			}
		}
	}
}
