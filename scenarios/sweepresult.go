package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/library"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// A SweepResult is the check of one protocol on many networks.
type SweepResult struct {
	Header
	// The Origin has only the parameters that were set: the defaults vary with n.
	model.Origin
	Daemon   model.Daemon   `json:"daemon"`
	Fairness model.Fairness `json:"fairness"`
	// Atomicity is empty for [model.Composite].
	Atomicity model.Atomicity `json:"atomicity,omitempty"`
	From      string          `json:"from"`
	// HasStarts says that the protocol or the job restricts where executions begin, on some network.
	HasStarts bool `json:"has_starts,omitempty"`
	// Abstract says that the worst cases are upper bounds.
	Abstract bool `json:"abstract"`
	// Scope is that of the runs; see [invariants.Result].
	Scope string `json:"scope,omitempty"`
	// Ports says which port orders were covered: "all", "sample:K" or "given".
	Ports string `json:"ports"`
	// Family is set if the networks are those of one family, such as "ring".
	Family string `json:"family,omitempty"`

	// The totals of Sizes. A worst case is nil if it is unbounded on some
	// network, or if the sweep does not hold.
	RootedGraphs int   `json:"rooted_graphs"`
	Networks     Count `json:"networks"`
	Skipped      Count `json:"skipped"`
	Searches     int   `json:"searches"`
	// States and Transitions stop at the greatest uint64. The exact ones are what JSON
	// holds. ExactTransitions is nil if some network had too many to count.
	States           uint64   `json:"-"`
	Transitions      uint64   `json:"-"`
	ExactStates      *big.Int `json:"states"`
	ExactTransitions *big.Int `json:"transitions"`
	WorstSteps       *int     `json:"worst_steps"`
	WorstMoves       *int     `json:"worst_moves"`
	WorstRounds      *int     `json:"worst_rounds"`
	// Expectation is nil unless the protocol tosses coins.
	*invariants.Expectation

	Sizes    []SweepSize         `json:"sizes"`
	Coverage []invariants.Firing `json:"coverage"`
	Warnings []string            `json:"warnings,omitempty"`
	// Failure is the smallest network that fails, and Undecided the smallest
	// on which some property was not decided.
	Failure   *Case `json:"failure,omitempty"`
	Undecided *Case `json:"undecided,omitempty"`
	// Failures has, for each property that fails, its own smallest network. They are by name.
	Failures []PropertyFailure `json:"failures,omitempty"`
	// FailuresIncomplete says that some networks were checked by a version that kept
	// only the smallest failure of all. A property may then fail on a smaller network too.
	FailuresIncomplete bool `json:"failures_incomplete,omitempty"`
	// Lemmas sums up those of the Sizes.
	Lemmas []SweepLemma `json:"lemmas,omitempty"`
	// Only has the properties that were asked for, if not all were, and LeftOut those that were not decided.
	Only    []string `json:"only,omitempty"`
	LeftOut []string `json:"left_out,omitempty"`
}

// A SweepSize sums up the networks of one size.
type SweepSize struct {
	Nodes        int `json:"nodes"`
	RootedGraphs int `json:"rooted_graphs"`
	// Networks were checked. The protocol does not apply to those Skipped.
	Networks Count `json:"networks"`
	Skipped  Count `json:"skipped"`
	// Searches covered the Networks. They are fewer where port orders were proved alike.
	Searches int `json:"searches"`
	// Violated and Inconclusive count networks, and stop at the greatest int. The
	// exact ones are what JSON holds.
	Violated          int      `json:"-"`
	Inconclusive      int      `json:"-"`
	ExactViolated     *big.Int `json:"violated"`
	ExactInconclusive *big.Int `json:"inconclusive"`
	// These are as in a [SweepResult].
	States           uint64   `json:"-"`
	Transitions      uint64   `json:"-"`
	ExactStates      *big.Int `json:"states"`
	ExactTransitions *big.Int `json:"transitions"`
	// The worst cases are over the networks on which every property but the lemmas holds.
	Steps  *Extreme `json:"steps"`
	Moves  *Extreme `json:"moves"`
	Rounds *Extreme `json:"rounds"`
	// Bounds is nil if the protocol claims none. A slice would make the struct incomparable.
	Bounds *SweepBounds `json:"bounds,omitempty"`
	// Lemmas is nil if the protocol states none.
	Lemmas *SweepLemmas `json:"lemmas,omitempty"`
	// ExpectedSteps is set for a protocol with coins.
	ExpectedSteps *ExpectedExtreme `json:"expected_steps,omitempty"`
}

// An Extreme is a worst case, and the first network that attains it.
type Extreme struct {
	// Value is nil if it is unbounded.
	Value *int   `json:"value"`
	Graph string `json:"graph"`
	Index int    `json:"index"`
}

// worse prefers the greater value, and then the earlier network.
func worse(a, b *Extreme) *Extreme {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	value := func(e *Extreme) int { return *cmp.Or(e.Value, new(math.MaxInt)) }
	if cmp.Or(cmp.Compare(value(b), value(a)), cmp.Compare(a.Index, b.Index)) > 0 {
		return b
	}
	return a
}

// A Case is one network of a sweep.
type Case struct {
	Rank   Rank      `json:"rank"`
	Result RunResult `json:"result"`
}

// A Rank orders counterexamples: by nodes, then edges, then the grade of a
// labelling, then place in the job.
type Rank [4]int

func rankOf(g *model.Network, grade model.Grade, index int) Rank {
	return Rank{g.Nodes(), networks.Edges(g), int(grade), index}
}

func (r Rank) before(s Rank) bool { return slices.Compare(r[:], s[:]) < 0 }

func smaller(a, b *Case) *Case {
	if a == nil || b != nil && b.Rank.before(a.Rank) {
		return b
	}
	return a
}

// Traces lists the traces on the smallest network that fails, and then those of the properties that fail only on others.
func (r *SweepResult) Traces() []*invariants.Trace {
	if r.Failure == nil {
		return nil
	}
	traces := r.Failure.Result.Traces()
	for _, f := range r.Failures {
		if f.Rank != r.Failure.Rank && f.Trace != nil {
			traces = append(traces, f.Trace)
		}
	}
	return traces
}

func (s *SweepSize) add(t SweepSize) {
	s.RootedGraphs += t.RootedGraphs
	s.Networks.add(t.Networks)
	s.Skipped.add(t.Skipped)
	s.Searches += t.Searches
	for i, count := range s.outcomes() {
		count.set(exact.Sum(count.value(), t.outcomes()[i].value()))
	}
	for i, count := range s.tallies() {
		count.add(t.tallies()[i])
	}
	s.Bounds = addBounds(s.Bounds.All(), t.Bounds.All())
	s.Lemmas = addLemmas(s.Lemmas.All(), t.Lemmas.All())
	s.ExpectedSteps = slower(s.ExpectedSteps, t.ExpectedSteps)
	s.Steps = worse(s.Steps, t.Steps)
	s.Moves = worse(s.Moves, t.Moves)
	s.Rounds = worse(s.Rounds, t.Rounds)
}

func (r *SweepResult) add(other *SweepResult) {
	for _, size := range other.Sizes {
		entry(&r.Sizes, SweepSize{Nodes: size.Nodes}, func(a, b SweepSize) int { return a.Nodes - b.Nodes }).add(size)
	}
	byAction := func(a, b invariants.Firing) int { return cmp.Compare(a.Action, b.Action) }
	for _, f := range other.Coverage {
		sum := entry(&r.Coverage, invariants.Firing{Action: f.Action}, byAction)
		firings(sum).add(firings(&f))
	}
	r.Scope = max(r.Scope, other.Scope)
	r.Warnings = union(r.Warnings, other.Warnings)
	r.HasStarts = r.HasStarts || other.HasStarts
	r.LeftOut = union(r.LeftOut, other.LeftOut)
	r.addFailures(other)
	r.Failure = smaller(r.Failure, other.Failure)
	r.Undecided = smaller(r.Undecided, other.Undecided)
}

// done counts the networks that were checked or skipped.
func (r *SweepResult) done() Count {
	n := Count("0")
	for _, size := range r.Sizes {
		n.add(size.Networks)
		n.add(size.Skipped)
	}
	return n
}

func (r *SweepResult) conclude() {
	all := SweepSize{Networks: "0", Skipped: "0"}
	for _, size := range r.Sizes {
		all.add(size)
	}
	r.RootedGraphs, r.Networks, r.Skipped, r.Searches = all.RootedGraphs, all.Networks, all.Skipped, all.Searches
	for i, count := range r.tallies() {
		count.set(all.tallies()[i].value())
	}
	r.account(r.done(), "networks")
	r.Lemmas = all.Lemmas.All()
	r.concludeBounds()
	r.concludeLemmas()
	verdict := invariants.Holds
	if r.Failure != nil {
		verdict = invariants.Violated
	}
	switch {
	case r.Undecided != nil:
		first := r.Undecided.Result
		reason := fmt.Sprintf("%s undecided; on %s: %s", words.ExactPlural(all.ExactInconclusive, "network"), first.Graph, first.Reason)
		r.settle(verdict.And(invariants.Inconclusive), reason)
	case r.Networks == "0" && r.isWhole():
		r.settle(invariants.Inconclusive, fmt.Sprintf("no network was checked (%s skipped)", words.Decimal(string(r.Skipped))))
	default:
		r.settle(verdict, "")
	}
	r.concludeExpectation(all.ExpectedSteps)
	value := func(e *Extreme) *int {
		if e == nil || r.Verdict != invariants.Holds {
			return nil
		}
		return e.Value
	}
	r.WorstSteps, r.WorstMoves, r.WorstRounds = value(all.Steps), value(all.Moves), value(all.Rounds)
	r.concludeWarnings()
}

// concludeWarnings adds those that follow from the totals to the protocol's own.
func (r *SweepResult) concludeWarnings() {
	r.Warnings = r.protocolWarnings()
	for _, f := range r.Coverage {
		if f.Count == 0 && r.Unfinished == "" {
			r.Warnings = append(r.Warnings, neverFires(f))
		}
	}
	for _, l := range r.Lemmas {
		if l.Given.Sign() == 0 && l.Undecided.Sign() == 0 && r.Unfinished == "" {
			r.Warnings = append(r.Warnings, neverGiven(l))
		}
	}
	if r.Verdict == invariants.Violated {
		r.Warnings = append(r.Warnings, library.UnmetNeeds(r.Protocol, r.Daemon, r.Fairness)...)
	}
}

func neverFires(f invariants.Firing) string { return fmt.Sprintf("action %s never fires", f.Action) }

// protocolWarnings leaves out those that concludeWarnings adds, which may be true of a shard alone.
func (r *SweepResult) protocolWarnings() (own []string) {
	concluded := library.UnmetNeeds(r.Protocol, r.Daemon, r.Fairness)
	for _, f := range r.Coverage {
		concluded = append(concluded, neverFires(f))
	}
	for _, l := range r.Lemmas {
		concluded = append(concluded, neverGiven(l))
	}
	for _, warning := range r.Warnings {
		if !slices.Contains(concluded, warning) {
			own = append(own, warning)
		}
	}
	return own
}
