package suitefile

import (
	"cmp"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

// A LemmaExpectation has the keys of an [Expectation] that apply to one lemma.
type LemmaExpectation struct {
	Expect invariants.Verdict `toml:"expect"`
	Counts map[string]Text    `toml:"counts"`
	AtMost map[string]Text    `toml:"at_most"`
}

// LemmaFindings are a lemma's verdict and figures.
type LemmaFindings struct {
	Verdict invariants.Verdict
	invariants.Lemma
}

var lemmaFigures = []string{"given", "worst_steps", "worst_moves", "worst_rounds", expectedSteps, leastProbability}

// resolveLemmas also expects the whole check to be violated, by default, if a lemma is to be.
func (e *Expectation) resolveLemmas() error {
	for _, name := range slices.Sorted(maps.Keys(e.Lemmas)) {
		l := e.Lemmas[name]
		if err := l.resolve(); err != nil {
			return fmt.Errorf("lemma %s: %w", name, err)
		}
		if l.Expect == invariants.Violated {
			e.Expect = cmp.Or(e.Expect, invariants.Violated)
		}
		e.Lemmas[name] = l
	}
	return nil
}

func (l *LemmaExpectation) resolve() error {
	l.Expect = cmp.Or(l.Expect, invariants.Holds)
	for _, figures := range []map[string]Text{l.Counts, l.AtMost} {
		for _, key := range slices.Sorted(maps.Keys(figures)) {
			if !slices.Contains(lemmaFigures, key) {
				return words.Unknown("key", key, lemmaFigures...)
			}
			digits, err := digitsOf(key, figures[key])
			if err != nil {
				return err
			}
			figures[key] = digits
		}
	}
	return checkVerdict(l.Expect)
}

func (e Expectation) missedLemmas(f Findings) (problems []string) {
	for _, name := range slices.Sorted(maps.Keys(e.Lemmas)) {
		found, isChecked := f.Lemmas[name]
		if !isChecked {
			problems = append(problems, fmt.Sprintf("expected a lemma %s, and none of that name was checked", name))
			continue
		}
		for _, problem := range e.Lemmas[name].missed(found) {
			problems = append(problems, fmt.Sprintf("lemma %s: %s", name, problem))
		}
	}
	return problems
}

func (l LemmaExpectation) missed(found LemmaFindings) []string {
	e := Expectation{Expect: l.Expect, Counts: l.Counts, AtMost: l.AtMost}
	f := Findings{Verdict: found.Verdict, Figures: map[string]*big.Int{
		"given": found.Given, "worst_steps": Whole(found.WorstSteps),
		"worst_moves": Whole(found.WorstMoves), "worst_rounds": Whole(found.WorstRounds),
	}}
	return slices.Concat(e.missedVerdict(f), e.missedCounts(f),
		e.missedReal(expectedSteps, realOrNone(found.WorstExpectedSteps), found.ExpectedStepsBounds),
		e.missedReal(leastProbability, realOrNone(found.LeastProbability), found.ProbabilityBounds))
}

// Whole returns a figure as [Findings] have it.
func Whole(n *int) *big.Int {
	if n == nil {
		return nil
	}
	return big.NewInt(int64(*n))
}
