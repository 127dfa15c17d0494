package stores

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// These estimate an explicit search on two cores. They are in the diagrams' units of
// work, and have been scaled to about a fifth, which is the share that a try gets.
const (
	cores = 2
	// perLookup is for one node's moves in one state.
	perLookup = 1.0 / 16
	// A node with more neighbours than narrowDegree seldom has a table small enough to
	// index, and takes so many lookups for each further one.
	narrowDegree       = 2
	lookupsPerNeighbor = 2
	// Where several nodes may move at once, the steps from a state grow by this with each node.
	stepsPerNode = 1.5
	// Closed sets, recurrences and traps walk the graph several times, partly on one core.
	analysisFactor = 16
	// Moves and rounds each take so much more, as a part of the steps.
	movesShare, roundsShare = 1, 1.5
	// Each assignment that is searched sets up its own store and tables.
	perAssignment = 1 << 11
	// A search from starts shares no tables, so for each assignment it runs the rules anew: the more, the more states it has.
	unsharedPerState, mostUnshared = 16, 1 << 18

	// With fewer states than this, a look at the choices of some would take a good part of the search.
	worthSampling = 1 << 16

	mostWork = 1 << 62
)

// tryingWork is the work that the diagrams get. Firsts is what Alike has given.
func (c Check) tryingWork(firsts []int) uint64 {
	g, p := c.Sys.Network(), c.Sys.Protocol()
	perState := 0.0
	for node := range g.Nodes() {
		perState += float64(max(1, lookupsPerNeighbor*(g.Degree(node)-narrowDegree))) * perLookup
	}
	if d := c.daemon(); d.AllowsParts() && !d.MovesOne() {
		nodes := float64(g.Nodes())
		perState *= max(1, math.Pow(stepsPerNode, nodes)/nodes)
	}
	boundsMoves := claims.AnyBound(p, func(b model.Bounds) bool { return b.Moves != nil })
	analyses := 1.0
	if p.Eventually || p.Randomized || len(p.Recurrences) > 0 {
		analyses = analysisFactor
	}
	if (boundsMoves || c.Options.Rounds) && !c.daemon().MovesOne() {
		analyses += movesShare
	}
	if c.Options.Rounds {
		analyses += roundsShare
	}
	perState *= analyses * float64(1+len(p.Lemmas))
	if c.IsOneOfMany && firsts == nil { // sorted assignments are few, and the diagrams seldom beat them
		perState *= cores
	}
	assignments := float(c.Sys.CountAssignments())
	searches := assignments
	if firsts != nil {
		searches = float64(len(slices.Compact(slices.Sorted(slices.Values(firsts)))))
	}
	states := float(c.Sys.Size()) / assignments * searches
	if states >= worthSampling {
		perState *= c.choiceFactor()
	}
	perSearch := float64(perAssignment)
	if !c.Sys.Starts().IsEmpty() {
		perSearch += min(unsharedPerState*states/searches, mostUnshared)
	}
	return uint64(min(states*perState+(searches-1)*perSearch, mostWork))
}

// choiceFactor estimates how many times as many steps there are as if no node had more than one move.
func (c Check) choiceFactor() float64 {
	const samples = 8
	d, random := c.daemon(), rand.New(rand.NewPCG(1, 3))
	eval, steps, plainSteps := c.Sys.NewEvaluator(), 1.0, 1.0
	for range samples {
		sys := c.Sys.Draw(random)
		config := sys.NewConfig()
		sys.Scramble(config, sys.Vars(), random)
		var moves, ones []float64
		for node := range sys.Network().Nodes() {
			own, _, _ := eval.Moves(config, node) // the search meets the same failure, if it is real
			if len(own) > 0 {
				moves, ones = append(moves, float64(len(own))), append(ones, 1)
			}
		}
		steps += stepsOf(d, moves)
		plainSteps += stepsOf(d, ones)
	}
	return steps / plainSteps
}

// stepsOf is about the number of steps, given each enabled node's number of moves.
func stepsOf(d schedule.Daemon, moves []float64) float64 {
	steps := 1.0
	for _, n := range moves {
		switch {
		case d.MovesOne():
			steps += n
		case d.MayRest(true):
			steps *= 1 + n
		default:
			steps *= n
		}
	}
	return steps
}

func float(n *big.Int) float64 {
	f, _ := new(big.Float).SetInt(n).Float64()
	return f
}
