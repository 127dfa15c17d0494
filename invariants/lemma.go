package invariants

import (
	"cmp"
	"fmt"
	"math"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

func unmeasured(claim model.Lemma) Lemma {
	l := Lemma{Name: claim.Name, Bounds: undecidedBounds(claims.LemmaBounds(claim)), Probability: claim.Probability}
	if claim.Probability != nil {
		l.Within = claim.Bounds.Steps
	}
	return l
}

// worst returns the lemma's field for a measure.
func (l *Lemma) worst(m explore.Measure) **int {
	switch m {
	case explore.Steps:
		return &l.WorstSteps
	case explore.Moves:
		return &l.WorstMoves
	}
	return &l.WorstRounds
}

// expects sets the expected steps, from bounds that may be nil.
func (l *Lemma) expects(bounds *[2]float64) {
	l.WorstExpectedSteps, l.ExpectedStepsBounds = nil, bounds
	if bounds != nil {
		l.WorstExpectedSteps = new(claims.Between(bounds[0], bounds[1]))
	}
}

// hasProbability sets the least probability, from bounds that may be nil. It is shown as 1 only if it is that.
func (l *Lemma) hasProbability(bounds *[2]float64) {
	l.LeastProbability, l.ProbabilityBounds = nil, bounds
	switch {
	case bounds == nil:
	case bounds[0] == 0:
		l.LeastProbability = new(0.0)
	default:
		l.LeastProbability = new(claims.Between(bounds[0], max(bounds[0], min(bounds[1], math.Nextafter(1, 0)))))
	}
}

// concludeBounds leaves none attained unless the lemma holds.
func (l *Lemma) concludeBounds(verdict Verdict) {
	for i := range l.Bounds {
		l.Bounds[i].Attained = l.Bounds[i].Attained && verdict == Holds
	}
}

// A lemmaCheck decides one lemma. The first counterexample that it finds stands, and it then only measures.
type lemmaCheck struct {
	*checker
	pursuit
	claim   model.Lemma
	figures *Lemma
	// Unless a counterexample comes, these are the verdict and its detail.
	verdict Verdict
	detail  string
}

func (c *checker) lemmas() error {
	var each []func() error
	for i, claim := range c.sys.Protocol().Lemmas {
		each = append(each, func() error { return c.lemma(claim, &c.result.Lemmas[i]) })
	}
	return c.eachInTurn(each...)
}

func (c *checker) lemma(claim model.Lemma, figures *Lemma) error {
	l := &lemmaCheck{checker: c, claim: claim, figures: figures, verdict: Holds}
	l.pursuit = pursuit{
		Answer: c.search.Ask(claims.QuestionOf(claim)), property: claim.Name,
		goal: "the goal", without: "the goal nowhere on it", noneOfThem: "none of them meets the goal",
	}
	if claim.Stays {
		l.goal, l.without, l.noneOfThem = "the goal for good", "the goal nowhere met for good", "none of them meets the goal for good"
	}
	defer l.Close()
	if err := l.decide(); err != nil {
		figures.concludeBounds(Inconclusive)
		return fmt.Errorf("checking %s: %w", claim.Name, err)
	}
	if !l.isRefuted() {
		*c.property(claim.Name) = Property{Name: claim.Name, Verdict: l.verdict, Detail: l.detail}
	}
	figures.concludeBounds(c.property(claim.Name).Verdict)
	return nil
}

func (l *lemmaCheck) isRefuted() bool { return l.checker.property(l.claim.Name).Verdict == Violated }

func (l *lemmaCheck) decide() (err error) {
	l.figures.Given, err = l.Count(l.ctx)
	if err != nil {
		return err
	}
	if l.figures.Given.Sign() == 0 {
		l.isVacuous()
		return nil
	}
	if l.claim.Probability != nil {
		return l.decideProbability()
	}
	end, steps, err := l.endOrSteps()
	if err != nil {
		return err
	}
	if most := l.claim.Bounds.Steps; most != nil && *most == 0 && steps != 0 {
		if err := l.showNotAtOnce(); err != nil {
			return err
		}
	}
	if end != nil {
		return l.showEnd(end)
	}
	hasUnfairTrap := false
	if steps == explore.Unbounded {
		hasUnfairTrap, err = l.lookForLoop()
	}
	for _, m := range measures {
		if err == nil {
			err = l.measureAndBound(m, steps)
		}
	}
	if err != nil {
		return err
	}
	return l.boundExpectation(hasUnfairTrap)
}

// isVacuous gives a lemma that nothing is given to the figures that add nothing to another assignment's.
func (l *lemmaCheck) isVacuous() {
	warning := fmt.Sprintf("no configuration meets the given of lemma %s, so it says nothing", l.claim.Name)
	l.result.Warnings = append(l.result.Warnings, warning)
	for _, m := range measures {
		if l.isWanted(m) {
			*l.figures.worst(m) = new(0)
		}
	}
	if l.claim.Bounds.ExpectedSteps != nil {
		l.figures.expects(&[2]float64{0, 0})
	}
	if l.claim.Probability != nil {
		l.figures.hasProbability(&[2]float64{1, 1})
	}
}

// endOrSteps returns an execution that ends short of the goal, and then the steps are
// [explore.Unbounded]; or else the worst steps.
func (l *lemmaCheck) endOrSteps() (end *explore.Path, steps int, err error) {
	end, err = l.End(l.ctx)
	if end != nil || err != nil {
		return end, explore.Unbounded, err
	}
	steps, _, err = l.Worst(l.ctx, explore.Steps, false)
	if err == nil && steps != explore.Unbounded {
		l.figures.WorstSteps = &steps
	}
	return nil, steps, err
}

// lookForLoop decides whether the goal is reached, where there is a cycle. With coins,
// it reports whether a daemon that need not be fair has a trap.
func (l *lemmaCheck) lookForLoop() (hasUnfairTrap bool, err error) {
	if l.isRefuted() && l.claim.Bounds.ExpectedSteps == nil {
		return false, nil
	}
	var loop *explore.Path
	fairness := l.options.Fairness
	if l.tosses() {
		loop, hasUnfairTrap, err = l.Trap(l.ctx, fairness)
	} else {
		loop, err = l.Loop(l.ctx, fairness, false)
	}
	isCertain := !l.tosses() && fairness == model.Unfair
	switch {
	case err != nil && isCertain:
		return false, l.untraced(l.claim.Name, "Livelock: there is a loop with "+l.without+".", err)
	case err != nil:
		return false, err
	case loop != nil:
		return hasUnfairTrap, l.showLoop(loop)
	case isCertain:
		return false, errLost
	case hasUnfairTrap:
		l.detail = onlyWithFairCoins
	case !l.tosses():
		l.detail = onlyWithFairness
	}
	return hasUnfairTrap, nil
}

// bound returns the lemma's bound on a measure, or nil.
func (l *lemmaCheck) bound(measure string) *Bound { return boundOn(l.figures.Bounds, measure) }

func (l *lemmaCheck) isWanted(m explore.Measure) bool {
	return m == explore.Steps || l.options.Rounds && l.claim.Probability == nil || l.bound(string(m)) != nil
}

// measureAndBound is given the worst steps.
func (l *lemmaCheck) measureAndBound(m explore.Measure, steps int) (err error) {
	if !l.isWanted(m) {
		return nil
	}
	worst := steps
	// With a cycle, only the rounds can be bounded.
	if steps != 0 && (m == explore.Rounds || m == explore.Moves && steps != explore.Unbounded) {
		worst, _, err = l.Worst(l.ctx, m, false)
		if err != nil {
			return fmt.Errorf("measuring %s: %w", m, err)
		}
	}
	if worst != explore.Unbounded {
		*l.figures.worst(m) = &worst
	}
	b := l.bound(string(m))
	if b == nil {
		return nil
	}
	b.Attained = float64(worst) == b.AtMost
	return l.compare(b.claim(), worst)
}

// compare refutes the lemma if a worst case breaks a bound.
func (l *lemmaCheck) compare(b claims.Bound, worst int) error {
	switch {
	case l.isRefuted():
		return nil
	case worst == explore.Unbounded:
		return l.showEndless(b, l.breaking(b))
	case float64(worst) > b.AtMost:
		return l.showWorst(b, worst)
	}
	return nil
}

func (l *lemmaCheck) boundExpectation(hasUnfairTrap bool) error {
	b := l.bound(claims.ExpectedSteps)
	switch {
	case b == nil, hasUnfairTrap && l.isRefuted():
		return nil
	case hasUnfairTrap:
		return l.showUnfairTrap(b.claim(), l.breaking(b.claim()))
	}
	e, summary, err := l.expect(l.pursuit, &b.AtMost)
	if err != nil {
		return err
	}
	l.figures.expects(&[2]float64{e.Lower, e.Upper})
	found, isAttained := compareExpectation(b.claim(), *l.figures.ExpectedStepsBounds)
	if found.Verdict == Violated {
		return l.refuteBy(finding{l.claim.Name, Start, b.claim().Broken(summary)}, e.Start, func(t *Trace) {
			t.Measure, t.ExpectedSteps = b.Measure, l.figures.ExpectedStepsBounds
		})
	}
	l.verdict, l.detail, b.Attained = found.Verdict, cmp.Or(found.Detail, l.detail), isAttained
	return nil
}
