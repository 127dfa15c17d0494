package prove

import (
	"context"
	"slices"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/checker"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/stars"
)

// A Finding is what became of one property.
type Finding struct {
	Name     string
	IsProved bool
	// IsBound says that it is a bound on convergence.
	IsBound bool
	Detail  string
	// Doubts has the stars, or their steps, that defeat the proof.
	Doubts []string
}

// A claim is a property, with the facts that together prove it.
type claim struct {
	name  string
	facts []fact
}

// A fact says why it is not established, or returns an empty reason.
type fact func(context.Context, *evidence) (reason string, doubts []string, err error)

// evidence is what there is for one class.
type evidence struct {
	table  *stars.Table
	singly bool
	// bounds has one for each potential that the checker accepted. Where there is none, miss and steps say why.
	bounds []checker.Bound
	miss   string
	steps  []string
}

// everyEnds is that every execution ends or, with coins, that it does with probability 1.
func everyEnds(_ context.Context, e *evidence) (string, []string, error) {
	if len(e.bounds) > 0 {
		return "", nil, nil
	}
	return e.miss, e.steps, nil
}

func within(inner, outer checker.Test, otherwise string) fact {
	return func(_ context.Context, e *evidence) (string, []string, error) {
		doubts := checker.Within(e.table, inner, outer)
		if len(doubts) == 0 {
			return "", nil, nil
		}
		return otherwise, doubts, nil
	}
}

func closed(region checker.Test) fact {
	return func(ctx context.Context, e *evidence) (string, []string, error) {
		doubts, err := checker.Closed(ctx, e.table, region, e.singly)
		if len(doubts) == 0 {
			return "", nil, err
		}
		return "a step may lead out", doubts, err
	}
}

func uncovered(what string) fact {
	return func(context.Context, *evidence) (string, []string, error) {
		return "a proof does not cover " + what, nil, nil
	}
}

// A claimList is a protocol's claims, and the conditions that they are about.
type claimList struct {
	claims     []claim
	conditions []stars.Condition
}

func (l *claimList) add(name string, facts ...fact) { l.claims = append(l.claims, claim{name, facts}) }

// condition returns the bit of a local predicate.
func (l *claimList) condition(name string, p model.Predicate, within uint64) uint64 {
	l.conditions = append(l.conditions, stars.Condition{Name: name, Predicate: p, Within: within})
	return 1 << (len(l.conditions) - 1)
}

// admits reports whether some predicates can be conditions. If not, it adds their claim as one that is not covered.
func (l *claimList) admits(name string, predicates ...model.Predicate) bool {
	const maxConditions = 64
	switch {
	case slices.ContainsFunc(predicates, func(p model.Predicate) bool { return !isLocal(p) }):
		l.add(name, uncovered("whole, exactly or enabled"))
	case len(l.conditions)+len(predicates) > maxConditions:
		l.add(name, uncovered("so many claims"))
	default:
		return true
	}
	return false
}

const (
	convergence = "convergence"
	silence     = "silence"
)

// claimsOf lists all of a protocol's claims but its bounds. Silence is among them, claimed or not.
func claimsOf(p *model.Protocol) *claimList {
	l := new(claimList)
	isLegitimate := l.condition("legitimate", p.Legitimate, 0)
	legitimate := checker.Holds(isLegitimate)
	if !p.Eventually {
		l.add("closure", closed(legitimate))
	} else if len(p.LayerClosures()) > 0 {
		l.add("closure", uncovered("one layer's closure beside another's eventually"))
	}
	// An end is a closed set, so this serves for eventually too.
	l.add(convergence, everyEnds, within(checker.Disabled, legitimate, "an execution may end with a star that is not legitimate"))
	l.add(silence, everyEnds)
	for _, c := range p.Invariants {
		scope := isLegitimate
		if c.FromStart {
			scope = 0
		}
		if l.admits(c.Name, c.Holds) {
			l.add(c.Name, within(checker.Holds(scope), checker.Holds(l.condition(c.Name, c.Holds, scope)), "a star may break it"))
		}
	}
	for _, c := range p.StepRules {
		if c.FromStart {
			l.add(c.Name, uncovered("a step rule with from_start"))
		} else {
			l.add(c.Name, within(legitimate, checker.Disabled, "a proof covers a step rule only if legitimate configurations have no steps"))
		}
	}
	for _, c := range p.Recurrences {
		if c.EachNode != nil {
			c.Holds = model.AllNodes(c.EachNode)
		}
		if l.admits(c.Name, c.Holds) {
			l.addHoldsAtEnds(c.Name, c.Holds)
		}
	}
	for _, lemma := range p.Lemmas {
		l.addLemma(lemma)
	}
	return l
}

func (l *claimList) addHoldsAtEnds(name string, p model.Predicate) {
	l.add(name, everyEnds, within(checker.Disabled, checker.Holds(l.condition(name, p, 0)), "an execution may end with a star that breaks it"))
}

func (l *claimList) addLemma(lemma model.Lemma) {
	name, steps := lemma.Name, lemma.Bounds.Steps
	switch {
	case !l.admits(name, lemma.Given, lemma.Then):
	case lemma.Bounds == model.Bounds{}:
		l.condition(name, lemma.Given, 0) // only for its errors
		l.addHoldsAtEnds(name, lemma.Then)
	case steps == nil || *steps > 0:
		l.add(name, uncovered("a lemma's bounds, but for steps = 0"))
	default:
		given, then := checker.Holds(l.condition(name, lemma.Given, 0)), checker.Holds(l.condition(name, lemma.Then, 0))
		facts := []fact{within(given, then, "a star may break it")}
		if lemma.Stays {
			facts = append(facts, closed(given))
		}
		l.add(name, facts...)
	}
}

func (c claim) judge(ctx context.Context, e *evidence) (Finding, error) {
	for _, establish := range c.facts {
		reason, doubts, err := establish(ctx, e)
		if reason != "" || err != nil {
			return Finding{Name: c.name, Detail: reason, Doubts: doubts}, err
		}
	}
	return Finding{Name: c.name, IsProved: true}, nil
}
