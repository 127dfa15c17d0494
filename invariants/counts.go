package invariants

import (
	"cmp"
	"encoding/json"
	"errors"
	"math/big"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/model"
)

// count takes a survey's counts.
func (r *Result) count(s explore.Survey, actions []model.Action) {
	all := explore.Counts{Fired: make([]*big.Int, len(s.Fired))}
	if s.Exact != nil {
		all = *s.Exact
	}
	r.States, r.ExactStates = s.States, exact.Of(s.States, all.States)
	r.Transitions, r.ExactTransitions = s.Transitions, exact.Of(s.Transitions, all.Transitions)
	r.Legitimate, r.ExactLegitimate = s.Legitimate, exact.Of(s.Legitimate, all.Legitimate)
	r.Coverage = nil
	for i, n := range s.Fired {
		r.Coverage = append(r.Coverage, Firing{actions[i].Name, n, exact.Of(n, all.Fired[i])})
	}
}

// forgetCounts keeps only that of the states.
func (r *Result) forgetCounts() {
	r.Transitions, r.ExactTransitions = exact.Both(nil)
	r.Legitimate, r.ExactLegitimate = exact.Both(nil)
	r.Coverage = []Firing{}
}

// takeCounts takes those of another result.
func (r *Result) takeCounts(other *Result) {
	r.States, r.ExactStates = other.States, other.ExactStates
	r.Transitions, r.ExactTransitions = other.Transitions, other.ExactTransitions
	r.Legitimate, r.ExactLegitimate = other.Legitimate, other.ExactLegitimate
	r.Coverage = other.Coverage
}

// The same fields, without the methods.
type (
	resultFields Result
	firingFields Firing
)

// MarshalJSON writes the counts in full.
func (r Result) MarshalJSON() ([]byte, error) {
	r.ExactStates = exact.Of(r.States, r.ExactStates)
	r.ExactTransitions = exact.Of(r.Transitions, r.ExactTransitions)
	r.ExactLegitimate = exact.Of(r.Legitimate, r.ExactLegitimate)
	return exact.JSON(resultFields(r))
}

// UnmarshalJSON reads each count into both its fields.
func (r *Result) UnmarshalJSON(data []byte) error {
	r.ExactStates, r.ExactTransitions, r.ExactLegitimate = new(big.Int), new(big.Int), new(big.Int)
	if err := json.Unmarshal(data, (*resultFields)(r)); err != nil {
		return err
	}
	r.States, r.ExactStates = exact.Both(r.ExactStates)
	r.Transitions, r.ExactTransitions = exact.Both(r.ExactTransitions)
	r.Legitimate, r.ExactLegitimate = exact.Both(r.ExactLegitimate)
	none := new(big.Int)
	return errors.Join(isCount(r.ExactStates), isCount(cmp.Or(r.ExactTransitions, none)), isCount(cmp.Or(r.ExactLegitimate, none)))
}

// MarshalJSON writes the count in full.
func (f Firing) MarshalJSON() ([]byte, error) {
	f.ExactCount = exact.Of(f.Count, f.ExactCount)
	return exact.JSON(firingFields(f))
}

// UnmarshalJSON reads the count into both its fields.
func (f *Firing) UnmarshalJSON(data []byte) error {
	f.ExactCount = new(big.Int)
	if err := json.Unmarshal(data, (*firingFields)(f)); err != nil {
		return err
	}
	f.Count, f.ExactCount = exact.Both(f.ExactCount)
	return isCount(f.ExactCount)
}

func isCount(n *big.Int) error {
	if n == nil || n.Sign() < 0 {
		return errors.New("a count is null or negative")
	}
	return nil
}
