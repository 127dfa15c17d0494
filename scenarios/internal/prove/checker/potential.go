// Package checker decides what a table of stars proves. It searches for nothing, and
// uses no floating point. docs/prove.md has the argument.
package checker

import (
	"context"
	"math/big"

	"github.com/stabcheck/stabcheck/scenarios/internal/prove/stars"
)

// A Potential gives a configuration a number: the sum of a term for each node's state, one
// for each edge, and one for each node's star. Terms go by name, and one that is left out is 0.
type Potential struct {
	// Drop is the least by which a move lowers the potential, in expectation where coins fall.
	Drop int64
	// The potential is at least 0, and at most PerNode × n + PerEdge × edges.
	PerNode int64
	PerEdge int64

	Nodes map[string]int64
	Edges map[string]int64
	Stars map[string]int64
	// Transfers has what an edge's first end is charged in a step, and its second credited, in Parts of 1.
	Transfers map[string]int64
	Parts     int64
}

// A Bound says that no execution has more than PerNode × n + PerEdge × edges moves, or
// with coins that none is expected to. Neither figure is negative.
type Bound struct{ PerNode, PerEdge *big.Rat }

// At returns the part of the bound that falls to a node of some degree.
func (b Bound) At(degree int) *big.Rat {
	part := new(big.Rat).Mul(b.PerEdge, big.NewRat(int64(degree), 2))
	return part.Add(part, b.PerNode)
}

// Claim returns the bound that a potential proves if it is right. Its Drop must be positive.
func (p Potential) Claim() Bound {
	return Bound{big.NewRat(p.PerNode, p.Drop), big.NewRat(p.PerEdge, p.Drop)}
}

// A Rejection says which inequality a potential fails.
type Rejection string

func (r Rejection) Error() string { return string(r) }

// Verify returns the bound that a potential proves. Singly says that no two neighbours move together.
func Verify(ctx context.Context, t *stars.Table, p Potential, singly bool) (Bound, error) {
	if p.Drop < 1 || p.Parts < 1 || p.PerNode < 0 || p.PerEdge < 0 {
		return Bound{}, Rejection("drop and parts must be positive, and per_node and per_edge not negative")
	}
	// All figures are counted in halves of Parts, since an edge's term is shared by its two ends.
	unit := product(2, p.Parts)
	shares := make([]*big.Int, len(t.Stars))
	for star, s := range t.Stars {
		twice := sum(product(2, p.Nodes[t.CoreName(s.Core)]), product(2, p.Stars[t.StarName(star)]))
		for _, e := range s.Edges {
			twice.Add(twice, big.NewInt(p.Edges[t.EdgeName(t.Undirected(e))]))
		}
		ceiling := sum(product(2, p.PerNode), product(int64(len(s.Edges)), p.PerEdge))
		if twice.Sign() < 0 || twice.Cmp(ceiling) > 0 {
			return Bound{}, Rejection("the potential is out of its range at " + t.StarName(star))
		}
		shares[star] = twice.Mul(twice, big.NewInt(p.Parts))
	}
	drop := unit.Mul(unit, big.NewInt(p.Drop))
	charge := chargesOf(t, p)

	var after, total, excess, term big.Int
	for step := range t.Steps(t.Views, singly) {
		after.SetInt64(0)
		total.SetInt64(0)
		t.After(step, func(star int, weight int64) {
			total.Add(&total, term.SetInt64(weight))
			after.Add(&after, term.Mul(&term, shares[star]))
		})
		// after/total - before + charges + drop must be at most 0.
		excess.Neg(shares[step.Star])
		for edge := range step.Theirs {
			excess.Add(&excess, charge(t.Crossing(step, edge)))
		}
		if step.Move != nil {
			excess.Add(&excess, drop)
		}
		term.Mul(&excess, &total)
		if term.Add(&term, &after).Sign() > 0 {
			return Bound{}, Rejection("the potential does not fall enough at " + t.StepName(step))
		}
		if err := ctx.Err(); err != nil {
			return Bound{}, err
		}
	}
	return p.Claim(), nil
}

// chargesOf returns what an edge's near end pays, in halves of Parts. Whatever the transfers are, the far end pays the opposite.
func chargesOf(t *stars.Table, p Potential) func(stars.Crossing) *big.Int {
	known := map[stars.Crossing]*big.Int{}
	return func(c stars.Crossing) *big.Int {
		charge, ok := known[c]
		if !ok {
			charge = new(big.Int)
			if c.Mine != stars.Rest || c.Theirs != stars.Rest {
				charge = sum(product(2, p.Transfers[t.CrossingName(c)]), product(-2, p.Transfers[t.CrossingName(t.Opposite(c))]))
			}
			known[c] = charge
		}
		return charge
	}
}

func product(a, b int64) *big.Int { return new(big.Int).Mul(big.NewInt(a), big.NewInt(b)) }

func sum(a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) }
