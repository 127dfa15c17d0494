package replay

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// A lemma is the one that an execution claims to break.
type lemma struct {
	*replay
	claim model.Lemma
}

// lemma returns nil if the execution's property is no lemma.
func (r *replay) lemma() *lemma {
	for _, claim := range r.sys.Protocol().Lemmas {
		if claim.Name == r.Property && r.Kind != Played {
			return &lemma{r, claim}
		}
	}
	return r.convergenceAsLemma()
}

// convergenceAsLemma is for a counterexample to convergence, or to a bound on it, that ends
// short of legitimacy with neither a deadlock nor a loop. A hunt finds such. It returns nil for any other.
func (r *replay) convergenceAsLemma() *lemma {
	bound, p := r.bound(), r.sys.Protocol()
	isUnended := r.Kind == Relapse || r.Kind == WorstCase && !r.States[r.last()].Legitimate
	if !isUnended || bound == nil && r.Property != claims.Convergence || r.GivenAt != 0 {
		return nil
	}
	restated := *r
	restated.Measure = ""
	if bound != nil {
		restated.Measure = bound.Measure
	}
	return &lemma{&restated, model.Lemma{Name: "legitimacy", Then: p.Legitimate, Stays: p.Eventually, Bounds: p.Bounds}}
}

// bound returns the one that the execution says that it breaks, or nil.
func (l *lemma) bound() *claims.Bound {
	bounds := claims.LemmaBounds(l.claim)
	if l.claim.Probability != nil {
		bounds = []claims.Bound{{Measure: claims.Steps, AtMost: float64(*l.claim.Bounds.Steps)}}
	}
	i := slices.IndexFunc(bounds, func(b claims.Bound) bool { return b.Measure == l.Measure })
	if i < 0 {
		return nil
	}
	return &bounds[i]
}

// isBroken is [replay.claim] for a lemma.
func (l *lemma) isBroken(fairness model.Fairness) error {
	if isGiven, err := l.eval.Satisfies(l.claim.Name, l.configs[l.GivenAt], l.claim.Given); !isGiven {
		return cmp.Or(err, fmt.Errorf("the given does not hold at step %d", l.GivenAt))
	}
	bound := l.bound()
	if bound == nil && l.Measure != "" {
		return fmt.Errorf("the lemma does not bound the %s", l.Measure)
	}
	if bound != nil {
		fairness = bound.Endless()
	}
	if l.Kind == Start {
		return require(l.GivenAt == l.last(), "a start is the last configuration") // see hasChances
	}
	if p := l.claim.Probability; p != nil && (*p == 0 || *p < 1 && l.tosses()) {
		return errors.New("one execution does not break the lemma's probability")
	}
	switch {
	case l.Kind == Deadlock && l.claim.Stays && len(l.States[l.last()].Enabled) > 0: // lies may yet lead to where the goal fails
		return cmp.Or(l.isWhole(fairness), l.isOutsideClosedSet(l.last()))
	case l.Kind == Deadlock || l.Kind == Lasso:
		return cmp.Or(l.isWhole(fairness), l.isShort(l.forever(), l.last()))
	case l.Kind == Relapse && l.Repeats != nil:
		return cmp.Or(l.isFairLoop(l.Repeats[0], l.Repeats[1], fairness), l.isShort(l.last(), l.last()))
	case l.Kind == Relapse:
		isAtOnce := bound != nil && bound.Measure == claims.Steps && bound.AtMost == 0
		return cmp.Or(require(isAtOnce, "the lemma allows some steps"), l.isShort(l.last(), l.last()))
	case l.Kind == WorstCase && bound != nil && l.GivenAt < l.last():
		return cmp.Or(l.hasLength(l.States[l.GivenAt:], bound.Measure, bound), l.isShortUntilLast())
	}
	return l.noSuchProperty()
}

var errReached = errors.New("the execution has reached the lemma's goal")

// isShort checks that the execution has not reached the goal by the time it is at some states.
func (l *lemma) isShort(from, to int) error {
	if !l.claim.Stays {
		isReached, err := l.someSatisfies(l.claim.Name, l.configs[l.GivenAt:to+1], l.claim.Then)
		return cmp.Or(err, errorIf(isReached, errReached))
	}
	// What leads to where the predicate fails is outside the closed set too.
	for _, c := range l.configs[from : to+1] {
		if holds, err := l.eval.Satisfies(l.claim.Name, c, l.claim.Then); !holds {
			return err
		}
	}
	return errReached
}

func (l *lemma) isShortUntilLast() error {
	before := l.last() - 1
	if !l.claim.Stays {
		return l.isShort(before, before)
	}
	return l.isOutsideClosedSet(before)
}

func (l *lemma) isOutsideClosedSet(at int) error {
	stays, err := l.staysIn(l.claim.Then, l.configs[at])
	return cmp.Or(err, errorIf(stays, errReached))
}

func errorIf(isWrong bool, err error) error {
	if isWrong {
		return err
	}
	return nil
}

// hasChances is [replay.chances] for a lemma.
func (l *lemma) hasChances() error {
	fairness, err := model.ParseFairness(string(l.Fairness))
	if err != nil {
		return err
	}
	bound := l.bound()
	isAboutExpectation := bound != nil && bound.Measure == claims.ExpectedSteps
	if isAboutExpectation {
		fairness = model.Unfair
	}
	hasLoop := l.Loop != nil || l.Repeats != nil
	switch {
	case l.Kind == Start && l.Probability != nil && l.claim.Probability != nil:
		return l.ask(l.isUnlikely)
	case l.Kind == Start && l.ExpectedSteps != nil && isAboutExpectation:
		return l.ask(func(a *explore.Answer) error { return l.expects(a, bound) })
	case l.Kind == Start:
		return l.noSuchProperty()
	case hasLoop && (isAboutExpectation || bound == nil && l.claim.Probability == nil):
		return l.ask(func(a *explore.Answer) error {
			lasso, _, err := a.Trap(l.ctx, fairness)
			return l.isOwnTrap(lasso, err)
		})
	}
	return nil // the rest is about every possible execution
}

// ask puts the lemma's question about the one configuration in which the execution loops or ends.
func (l *lemma) ask(check func(*explore.Answer) error) error {
	from, q := l.configs[l.forever()], claims.QuestionOf(l.claim)
	return l.searchFrom(origin{config: from, forTrap: true}, func(s *explore.Search, _ explore.Survey) error {
		q.Given = new(l.just(from, s))
		a := s.Ask(q)
		defer a.Close()
		return check(a)
	})
}

func (l *lemma) isUnlikely(a *explore.Answer) error {
	switch e, err := a.Within(l.ctx, *l.claim.Bounds.Steps); {
	case err != nil:
		return err
	case e.Upper < l.Probability[0] || e.Lower > l.Probability[1]:
		return fmt.Errorf("the least probability from here is %v, which is not what the trace says", claims.Between(e.Lower, e.Upper))
	case min(e.Upper, max(l.Probability[1], e.Lower)) >= *l.claim.Probability:
		return fmt.Errorf("the least probability from here is no less than the %v that is claimed", *l.claim.Probability)
	}
	return nil
}
