package prove

import (
	"cmp"
	"math/big"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/scenarios/internal/prove/checker"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/sizeless"
)

// A claimedBound is one of the script's own.
type claimedBound struct {
	measure string
	sizeless.Formula
}

const expectedSteps = "expected_steps"

func (s *Subject) boundsOf(c *class) (claimed []claimedBound) {
	add := func(measure string, index *int) {
		if index != nil {
			claimed = append(claimed, claimedBound{measure, s.script.Bounds[*index]})
		}
	}
	b := c.protocol.Bounds
	add("steps", b.Steps)
	add("moves", b.Moves)
	add("rounds", b.Rounds)
	if b.ExpectedSteps != nil {
		add(expectedSteps, new(int(*b.ExpectedSteps)))
	}
	return claimed
}

// judge says whether a bound on moves implies the claim. A step has at least one move, and a round at least one step.
func (b claimedBound) judge(c *class, converges bool, proved []checker.Bound) Finding {
	f := Finding{Name: b.measure + "-bound", IsBound: true}
	claim, isLinear := b.Linear(c.params, c.most)
	isExpected := b.measure == expectedSteps
	switch {
	case !converges:
		f.Detail = "it needs convergence"
	case c.protocol.Randomized != isExpected:
		f.Detail = "the script's " + b.Text + " is not implied: with coins a proof bounds the expectation, and else the worst case"
	case !isLinear:
		f.Detail = "the script's " + b.Text + " is not compared, since it is not linear in n and edges"
	case slices.ContainsFunc(proved, func(p checker.Bound) bool { return c.implies(p, claim, isExpected) }):
		f.IsProved, f.Detail = true, "the script's "+b.Text+" is implied"
	default:
		f.Detail = "the script's " + b.Text + " is not implied"
	}
	return f
}

// implies compares two bounds node by node.
func (c *class) implies(proved checker.Bound, claim sizeless.Linear, isExpected bool) bool {
	over := func(numerator *big.Int) *big.Rat { return new(big.Rat).SetFrac(numerator, claim.Divisor) }
	claimed := checker.Bound{PerNode: over(claim.PerNode), PerEdge: over(claim.PerEdge)}
	var slacks []*big.Rat
	for _, degree := range c.degrees() {
		slacks = append(slacks, new(big.Rat).Sub(claimed.At(degree), proved.At(degree)))
	}
	slack := slices.MinFunc(slacks, (*big.Rat).Cmp)
	if slack.Sign() < 0 && c.most > 0 {
		return false
	}
	// The claim passes the proved bound by at least this margin, on networks of least + 1 nodes or more.
	margin := new(big.Rat).Mul(slack, big.NewRat(int64(c.least+1), 1))
	margin.Add(margin, over(claim.Constant))
	grain := over(big.NewInt(1))
	switch {
	case !isExpected: // a count is whole, and so passes the claim by a whole grain or not at all
		return margin.Add(margin, grain).Sign() > 0
	case claim.IsFloored: // which takes off at most 1 - grain
		return margin.Add(margin, grain).Cmp(big.NewRat(1, 1)) >= 0
	}
	return margin.Sign() >= 0
}

// degrees returns the least and the greatest that a node can have.
func (c *class) degrees() []int { return []int{min(c.least, 1), c.most} }

// covers reports whether one bound is at least another, on every network of the class.
func (c *class) covers(greater, lesser checker.Bound) bool {
	return !slices.ContainsFunc(c.degrees(), func(degree int) bool { return greater.At(degree).Cmp(lesser.At(degree)) < 0 })
}

// best returns the bound that is least on regular networks, and then on the others.
func (c *class) best(bounds []checker.Bound) checker.Bound {
	return slices.MinFunc(bounds, func(a, b checker.Bound) int {
		return cmp.Or(a.At(c.most).Cmp(b.At(c.most)), a.PerNode.Cmp(b.PerNode))
	})
}

// overall returns one bound for all classes, given one for each, and the least multiple of n that they imply.
func (s *Subject) overall(bounds []checker.Bound) (all checker.Bound, perNode *big.Rat) {
	last, coversAll := bounds[len(bounds)-1], true
	perNode = new(big.Rat)
	for i, c := range s.classes {
		coversAll = coversAll && c.covers(last, bounds[i])
		if own := bounds[i].At(c.most); own.Cmp(perNode) > 0 {
			perNode = own
		}
	}
	if coversAll {
		return last, perNode
	}
	return checker.Bound{PerNode: perNode, PerEdge: new(big.Rat)}, perNode
}

// Formula writes a bound as in "5n/3" or "n + 2m".
func Formula(perNode, perEdge *big.Rat) string {
	var terms []string
	add := func(factor *big.Rat, size string) {
		if factor.Sign() == 0 {
			return
		}
		if factor.Num().Cmp(big.NewInt(1)) != 0 {
			size = factor.Num().String() + size
		}
		if !factor.IsInt() {
			size += "/" + factor.Denom().String()
		}
		terms = append(terms, size)
	}
	add(perNode, "n")
	add(perEdge, "m")
	if terms == nil {
		return "0"
	}
	return strings.Join(terms, " + ")
}
