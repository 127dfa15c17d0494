// Package cycles analyses the executions of any numbered graph, through its
// strongly connected components. It stores no edge, and asks for them each time.
package cycles

import (
	"context"
	"math"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A Graph has the vertices from 0 to Len. Each is a state, and each edge a step.
// A set of processes is a word, with the bits that [model.System.Process] gives.
// Edges and Enabled must fail once the context of the analysis has ended.
type Graph interface {
	Len() uint32
	// Edges is as the type [Edges] says. Its order is the same each time.
	Edges(id uint32) (out []Edge, enabled uint64, err error)
	// Enabled returns the processes that are enabled at a vertex.
	Enabled(id uint32) (uint64, error)
	// EnabledAfter is Enabled for the end of the i-th edge that Edges last gave,
	// and leaves those edges valid.
	EnabledAfter(i int) (uint64, error)
	// Nearer is the order in which vertices are preferred for a counterexample.
	// It does not depend on their numbers.
	Nearer(a, b uint32) bool
}

// An Edge is a step. Its weight is the analysis's own.
type Edge struct {
	To     uint32
	Weight uint32
	Movers uint64
}

// Edges gives the edges out of a vertex, which are valid until the next call,
// and the processes that are enabled there.
type Edges func(id uint32) (out []Edge, enabled uint64, err error)

// None is no vertex.
const None = math.MaxUint32

type analysis struct {
	Graph
	ctx    context.Context
	budget *mem.Budget
}

// pollEvery is how many turns a loop that does not ask the graph may take between looks at the context.
const pollEvery = 1 << 10

// poll returns the context's error, on some of a loop's turns.
func (g *analysis) poll(turn int) error {
	if turn%pollEvery != pollEvery-1 {
		return nil
	}
	return g.ctx.Err()
}
