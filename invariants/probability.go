package invariants

import (
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// decideProbability is for a lemma that claims to reach its goal, within some steps, with some probability.
func (l *lemmaCheck) decideProbability() error {
	claimed, within := *l.claim.Probability, *l.claim.Bounds.Steps
	end, steps, err := l.endOrSteps()
	if err != nil {
		return err
	}
	// Whether the probability is 1 takes no arithmetic, and without coins it is otherwise 0.
	isInTime := steps != explore.Unbounded && steps <= within // but for null steps
	var least explore.Expectation
	if l.tosses() && (!isInTime || l.options.Daemon == model.Uniform) {
		least, err = l.Within(l.ctx, within)
		if err != nil {
			return err
		}
	}
	if isInTime && !least.Idles {
		l.figures.hasProbability(&[2]float64{1, 1})
		return nil
	}
	l.figures.hasProbability(&[2]float64{least.Lower, least.Upper})
	isAllOrNothing := claimed == 1 || !l.tosses()
	switch {
	case claimed <= least.Lower:
	case isAllOrNothing && end != nil:
		return l.showEnd(end)
	case isAllOrNothing && !isInTime:
		return l.compare(claims.Bound{Measure: claims.Steps, AtMost: float64(within)}, steps)
	case least.Upper < claimed:
		const lower = "From this start, the worst daemon lets %s be reached within %s with probability %s, and the claim is %s."
		summary := fmt.Sprintf(lower, l.goal, words.Plural(within, "step"), words.Real(*l.figures.LeastProbability), words.Real(claimed))
		return l.refuteBy(finding{l.claim.Name, Start, summary}, least.Start, func(t *Trace) { t.Probability = l.figures.ProbabilityBounds })
	case isAllOrNothing:
		l.verdict = Violated
		l.detail = "Null steps can use up any number of steps, so the probability is below 1, though by too little to show."
	case least.Upper-least.Lower <= claims.Tie*least.Lower:
		l.detail = fmt.Sprintf("At least %s. The least probability is just that, to within a relative 10⁻⁹.", words.Real(claimed))
	default:
		l.verdict = Inconclusive
		l.detail = fmt.Sprintf("Rounding leaves the least probability between %v and %v, and the claim is %v.", least.Lower, least.Upper, claimed)
	}
	return nil
}
