package invariants

import (
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// Schema is the version of the JSON form of results and traces.
const Schema = 1

// A Verdict is the answer about a property, or about all of them.
type Verdict string

// The verdicts. Only a finished search gives Holds.
const (
	Holds        Verdict = "holds"
	Violated     Verdict = "violated"
	Inconclusive Verdict = "inconclusive"
)

// And returns the verdict on two claims together.
func (v Verdict) And(w Verdict) Verdict {
	switch {
	case v == Violated || w == Violated:
		return Violated
	case v == Holds && w == Holds:
		return Holds
	}
	return Inconclusive
}

// A Subject says what was checked.
type Subject struct {
	model.Origin
	// Graph is the network in the "ports:" form, and Names, if any, are what
	// its nodes are called.
	Graph    string         `json:"graph"`
	Names    []string       `json:"names,omitempty"`
	Daemon   model.Daemon   `json:"daemon,omitempty"`
	Fairness model.Fairness `json:"fairness,omitempty"`
	// Atomicity is empty for [model.Composite].
	Atomicity model.Atomicity `json:"atomicity,omitempty"`
	// Given has the constants that were pinned, as [model.System.Given] takes them.
	Given map[string][]int `json:"given,omitempty"`
	// Start has the variables whose starts were pinned, as [model.System.StartingAt] takes them.
	Start map[string][]int `json:"start,omitempty"`
}

// A Result is the outcome of checking one protocol on one network. A struct that
// embeds it inherits its JSON methods, which know nothing of the other fields.
type Result struct {
	Schema int `json:"schema"`
	// Version is that of the Stabcheck that reached the verdict. The first release did not record it.
	Version string `json:"version,omitempty"`
	Subject
	From string `json:"from"`
	// Scope says what was covered, where From alone does not.
	Scope   string  `json:"scope,omitempty"`
	Verdict Verdict `json:"verdict"`
	// Reason says why the search did not finish.
	Reason string `json:"reason,omitempty"`
	// CutShort is set if the check did not finish, whatever its verdict.
	CutShort *CutShort `json:"cut_short,omitempty"`

	// Assignments is the number of ways to assign the constants that were not
	// given, or nil if there are none such. The counts are sums over all of them.
	Assignments *big.Int `json:"assignments,omitempty"`
	// These counts stop at the greatest uint64.
	States      uint64 `json:"-"`
	Transitions uint64 `json:"-"`
	Legitimate  uint64 `json:"-"`
	// These are the same in full, and are what JSON holds. ExactTransitions is
	// nil if there were too many to count. With Options.Only, it and ExactLegitimate are nil.
	ExactStates      *big.Int `json:"states"`
	ExactTransitions *big.Int `json:"transitions"`
	ExactLegitimate  *big.Int `json:"legitimate"`
	// The worst cases up to the first legitimate configuration are nil if they
	// are unbounded or were not computed. With an Abstraction they are upper bounds.
	WorstSteps  *int `json:"worst_steps"`
	WorstMoves  *int `json:"worst_moves"`
	WorstRounds *int `json:"worst_rounds"`
	// Expectation is nil unless the protocol tosses coins, or the daemon draws. The worst cases above then
	// take the worst luck too. WorstStart attains a finite expectation.
	*Expectation
	WorstStart *Trace `json:"worst_start,omitempty"`

	Properties []Property `json:"properties"`
	// Bounds has the protocol's bounds. Each is also one of the properties.
	Bounds []Bound `json:"bounds,omitempty"`
	// Lemmas has what was measured of each lemma. Each is also one of the properties.
	Lemmas []Lemma `json:"lemmas,omitempty"`
	// LeftOut names the properties that were not asked for, or that an abstraction cannot decide.
	LeftOut []string `json:"left_out,omitempty"`
	// Worst has an execution that attains each worst case, if Options.Rounds is set.
	Worst       []*Trace     `json:"worst_traces,omitempty"`
	Coverage    []Firing     `json:"coverage"`
	Abstraction *Abstraction `json:"abstraction,omitempty"`
	Warnings    []string     `json:"warnings,omitempty"`
	// Store names the store that the search ended on.
	Store string `json:"store"`
}

// Traces lists the counterexamples, and then the worst cases.
func (r *Result) Traces() (traces []*Trace) {
	for _, p := range r.Properties {
		if p.Trace != nil {
			traces = append(traces, p.Trace)
		}
	}
	traces = append(traces, r.Worst...)
	if r.WorstStart != nil {
		return append(traces, r.WorstStart)
	}
	return traces
}

func (r *Result) property(name string) *Property {
	return &r.Properties[slices.IndexFunc(r.Properties, func(p Property) bool { return p.Name == name })]
}

// A Property is the verdict on one claim.
type Property struct {
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	Detail  string  `json:"detail,omitempty"`
	Trace   *Trace  `json:"trace,omitempty"`
}

// A Firing counts the pairs of a configuration and a node at which the daemon
// could pick an action.
type Firing struct {
	Action string `json:"action"`
	// Count stops at the greatest uint64. ExactCount does not, and is what JSON holds.
	Count      uint64   `json:"-"`
	ExactCount *big.Int `json:"count"`
}

// A Bound is a protocol's claim about a worst case.
type Bound struct {
	// Measure is "steps", "moves", "rounds" or "expected_steps". The property's name adds "-bound".
	Measure string  `json:"measure"`
	AtMost  float64 `json:"at_most"`
	// Attained says that the bound holds, and that some execution is known to take just that many.
	// For expected steps, the two agree to within a relative 10⁻⁹.
	Attained bool `json:"attained"`
}

// A Lemma has the figures of a [model.Lemma]. Those that are unbounded, or were not measured, are nil.
type Lemma struct {
	Name string `json:"name"`
	// Given counts the covered configurations that meet the lemma's condition.
	Given       *big.Int `json:"given"`
	WorstSteps  *int     `json:"worst_steps"`
	WorstMoves  *int     `json:"worst_moves"`
	WorstRounds *int     `json:"worst_rounds"`
	// Each of these two is the shortest decimal within its proved bounds.
	WorstExpectedSteps  *float64    `json:"worst_expected_steps"`
	ExpectedStepsBounds *[2]float64 `json:"expected_steps_bounds,omitempty"`
	LeastProbability    *float64    `json:"least_probability"`
	ProbabilityBounds   *[2]float64 `json:"probability_bounds,omitempty"`
	// ParallelTime is as in an [Expectation].
	ParallelTime *float64 `json:"parallel_time,omitempty"`
	// Bounds has what the lemma claims, unless it claims a Probability.
	Bounds []Bound `json:"bounds,omitempty"`
	// Probability is the one claimed, of reaching the goal Within so many steps.
	Probability *float64 `json:"probability,omitempty"`
	Within      *int     `json:"within,omitempty"`
}

// An Abstraction is the argument behind a result on all real configurations.
type Abstraction struct {
	// Covers is the number of real configurations, in decimal.
	Covers string     `json:"covers"`
	Steps  []Property `json:"steps"`
}
