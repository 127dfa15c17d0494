package invariants

import (
	"cmp"
	"math/big"

	"github.com/stabcheck/stabcheck/explore"
)

// CutShort describes a check that did not finish.
type CutShort struct {
	// Counted says that the result's counts are whole. Otherwise they are only of what
	// was visited, which on the symbolic store is nothing.
	Counted bool `json:"counted"`
	// States is how many there are to cover, if that is known in advance.
	States *big.Int `json:"states,omitempty"`
	// Phases says where the time went, the longest first.
	Phases []Phase `json:"phases"`
}

// A Phase is a part of a check, as [Progress] names it.
type Phase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// describeCut gives an unfinished result all that is known.
func (c *checker) describeCut() {
	r := c.result
	r.CutShort = cmp.Or(r.CutShort, new(CutShort))
	if c.options.From == "all" && !c.options.Abstract && c.sys.Starts().IsEmpty() {
		r.CutShort.States = c.sys.Size()
	}
	if c.tried == nil {
		return
	}
	for i, p := range c.tried.Properties {
		if r.Properties[i].Verdict == Inconclusive {
			r.Properties[i] = p
		}
	}
	if !r.CutShort.Counted && c.tried.CutShort != nil && c.tried.CutShort.Counted {
		r.takeCounts(c.tried)
		r.CutShort.Counted = true
	}
	r.WorstSteps = cmp.Or(r.WorstSteps, c.tried.WorstSteps)
	for i, l := range c.tried.Lemmas {
		if r.Lemmas[i].Given == nil {
			r.Lemmas[i] = l
		}
	}
}

// eachInTurn runs some parts of a check. One that runs out of memory leaves the later
// ones their chance, unless the explicit stores are still to come. It returns the first error.
func (c *checker) eachInTurn(parts ...func() error) (first error) {
	for _, part := range parts {
		err := part()
		if err != nil && !explore.Unfinished(err) {
			return err
		}
		first = cmp.Or(first, err)
		if first != nil && (c.ctx.Err() != nil || c.plan.Work != 0) {
			break
		}
	}
	return first
}
