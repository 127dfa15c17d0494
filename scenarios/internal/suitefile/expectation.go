package suitefile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

// An Expectation is the keys that say what a check should give.
type Expectation struct {
	Expect   invariants.Verdict `toml:"expect"`
	Violates string             `toml:"violates"`
	// Counts and AtMost have figures by their keys in a result.
	Counts map[string]Text `toml:"counts"`
	AtMost map[string]Text `toml:"at_most"`
	// Lemmas has what is expected of some of them, by name.
	Lemmas map[string]LemmaExpectation `toml:"lemmas"`
}

const (
	// These two figures are not whole numbers.
	expectedSteps    = "worst_expected_steps"
	leastProbability = "least_probability"
	// Each matches if it is so near to its bounds, relatively.
	precision = 1e-6
)

var figureNames = []string{
	"states", "transitions", "legitimate", "assignments", "worst_steps", "worst_moves", "worst_rounds", expectedSteps,
	"rooted_graphs", "networks", "skipped", "accepted", "wrong_trees", "wrong_graphs", "improper_labels", movesPerNode,
}

type unknownFigure string

func (key unknownFigure) Error() string {
	return words.Unknown("key", string(key), figureNames...).Error()
}

// Resolve fills in the default verdict, and checks the figures. It must come before Judge.
func (e *Expectation) Resolve(hasRounds bool) error {
	if err := e.resolveLemmas(); err != nil {
		return err
	}
	if e.Violates != "" {
		e.Expect = cmp.Or(e.Expect, invariants.Violated)
	}
	e.Expect = cmp.Or(e.Expect, invariants.Holds)
	if err := checkVerdict(e.Expect); err != nil {
		return err
	}
	for _, figures := range []map[string]Text{e.Counts, e.AtMost} {
		for _, key := range slices.Sorted(maps.Keys(figures)) {
			digits, err := resolveFigure(key, figures[key], hasRounds)
			if err != nil {
				return err
			}
			figures[key] = digits
		}
	}
	return nil
}

func checkVerdict(v invariants.Verdict) error {
	verdicts := []string{"holds", "violated", "inconclusive"}
	if !slices.Contains(verdicts, string(v)) {
		return words.Unknown("verdict", string(v), verdicts...)
	}
	return nil
}

// resolveFigure returns a figure without the underscores that group its digits.
func resolveFigure(key string, written Text, hasRounds bool) (Text, error) {
	switch {
	case !slices.Contains(figureNames, key):
		return "", unknownFigure(key)
	case !hasRounds && (key == "worst_moves" || key == "worst_rounds"):
		return "", fmt.Errorf("%s needs rounds = true", key)
	}
	return digitsOf(key, written)
}

func isReal(key string) bool {
	return key == expectedSteps || key == leastProbability || key == movesPerNode
}

func digitsOf(key string, written Text) (Text, error) {
	digits := Text(strings.ReplaceAll(string(written), "_", ""))
	if isReal(key) {
		_, err := parseReal(key, digits)
		return digits, err
	}
	n, ok := new(big.Int).SetString(string(digits), 10)
	if !ok || n.String() != string(digits) {
		return "", fmt.Errorf("%s must be a whole number, not %q", key, written)
	}
	return digits, nil
}

// parseReal reads a decimal or a fraction.
func parseReal(key string, text Text) (float64, error) {
	exact, ok := new(big.Rat).SetString(string(text))
	if ok && exact.Sign() >= 0 {
		value, _ := exact.Float64()
		if !math.IsInf(value, 0) {
			return value, nil
		}
	}
	return 0, fmt.Errorf("%s must be a number such as 37.8 or \"100/3\", not %q", key, text)
}

// Findings are what an expectation can ask of a result.
type Findings struct {
	Verdict invariants.Verdict
	// Shortfall says why the check did not decide all that it set out to, or is empty.
	Shortfall string
	Traces    []*invariants.Trace
	// Figures has a key for each that this kind of result has, with nil if it is not known.
	Figures map[string]*big.Int
	// Coins is nil unless the protocol tosses some.
	Coins *invariants.Expectation
	// MovesPerNode is nil unless a proof has bounded them.
	MovesPerNode *big.Rat
	// Lemmas has those that were checked, by name.
	Lemmas map[string]LemmaFindings
}

// Judge returns the verdict on the expectation, and how it was missed.
func (e Expectation) Judge(f Findings) (met invariants.Verdict, problems []string) {
	problems = slices.Concat(e.missedVerdict(f), e.missedMovesPerNode(f.MovesPerNode), e.missedCounts(f),
		e.missedExpectedSteps(f.Coins), e.missedLemmas(f))
	// The figures of a check that fell short show nothing, but a violation that was not expected stands.
	needsTheRest := len(problems)+len(e.Counts)+len(e.AtMost)+len(e.Lemmas) > 0
	isUnsettled := f.Verdict == invariants.Inconclusive || e.Expect == invariants.Violated
	switch {
	case f.Shortfall != "" && e.Expect != invariants.Inconclusive && needsTheRest && isUnsettled:
		return invariants.Inconclusive, []string{"it did not finish: " + f.Shortfall}
	case len(problems) > 0:
		return invariants.Violated, problems
	case f.lacksTransitions() && e.Counts["transitions"]+e.AtMost["transitions"] != "":
		return invariants.Inconclusive, []string{"the transitions were too many to count, or not asked for"}
	}
	return invariants.Holds, nil
}

func (f Findings) lacksTransitions() bool {
	n, has := f.Figures["transitions"]
	return has && n == nil
}

func (e Expectation) missedVerdict(f Findings) []string {
	if f.Verdict != e.Expect {
		return []string{fmt.Sprintf("expected %s, got %s", e.Expect, f.Verdict)}
	}
	isExpected := func(t *invariants.Trace) bool { return t.Property == e.Violates }
	if e.Violates != "" && !slices.ContainsFunc(f.Traces, isExpected) {
		return []string{fmt.Sprintf("expected a counterexample to %s, and there is none", e.Violates)}
	}
	return nil
}

func (e Expectation) missedCounts(f Findings) (problems []string) {
	compare := func(figures map[string]Text, phrase string, ok func(order int) bool) {
		for _, key := range slices.Sorted(maps.Keys(figures)) {
			if isReal(key) || key == "transitions" && f.lacksTransitions() {
				continue
			}
			want, _ := new(big.Int).SetString(string(figures[key]), 10)
			got := f.Figures[key]
			switch {
			case got == nil:
				problems = append(problems, fmt.Sprintf("expected %s to be %s%s, got none", key, phrase, want))
			case !ok(got.Cmp(want)):
				problems = append(problems, fmt.Sprintf("expected %s to be %s%s, got %s", key, phrase, want, got))
			}
		}
	}
	compare(e.Counts, "", func(order int) bool { return order == 0 })
	compare(e.AtMost, "at most ", func(order int) bool { return order <= 0 })
	return problems
}

func (e Expectation) missedExpectedSteps(coins *invariants.Expectation) []string {
	switch {
	case coins == nil:
		return e.missedReal(expectedSteps, "none", nil)
	case coins.ExpectedStepsInfinite:
		return e.missedReal(expectedSteps, "infinity", nil)
	}
	return e.missedReal(expectedSteps, realOrNone(coins.WorstExpectedSteps), coins.ExpectedStepsBounds)
}

func realOrNone(value *float64) string {
	if value == nil {
		return "none"
	}
	return words.Real(*value)
}

// missedReal holds a figure's proved bounds, which are nil if it has none, against what was expected.
func (e Expectation) missedReal(key, got string, bounds *[2]float64) (problems []string) {
	lower, upper := math.Inf(1), math.Inf(1)
	if bounds != nil {
		lower, upper = bounds[0], bounds[1]
	}
	if text, ok := e.Counts[key]; ok {
		want, _ := parseReal(key, text)
		if want < lower*(1-precision) || want > upper*(1+precision) {
			problems = append(problems, fmt.Sprintf("expected %s to be %s, got %s", key, text, got))
		}
	}
	if text, ok := e.AtMost[key]; ok {
		want, _ := parseReal(key, text)
		if want < lower {
			problems = append(problems, fmt.Sprintf("expected %s to be at most %s, got %s", key, text, got))
		}
	}
	return problems
}
