package scenarios

import (
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios/internal/sweepplan"
)

// A tally is a count that saturates, and the same in full.
type tally struct {
	saturated *uint64
	full      **big.Int
}

func (t tally) value() *big.Int { return exact.Of(*t.saturated, *t.full) }
func (t tally) set(n *big.Int)  { *t.saturated, *t.full = exact.Both(n) }
func (t tally) add(u tally)     { t.set(exact.Sum(t.value(), u.value())) }

func firings(f *invariants.Firing) tally { return tally{&f.Count, &f.ExactCount} }

// tallies are states and transitions.
type tallies [2]tally

func (r *SweepResult) tallies() tallies {
	return tallies{{&r.States, &r.ExactStates}, {&r.Transitions, &r.ExactTransitions}}
}

func (s *SweepSize) tallies() tallies {
	return tallies{{&s.States, &s.ExactStates}, {&s.Transitions, &s.ExactTransitions}}
}

// A networkTally is a tally that saturates in an int.
type networkTally struct {
	saturated *int
	full      **big.Int
}

func (t networkTally) value() *big.Int {
	if *t.saturated == math.MaxInt && *t.full != nil {
		return *t.full
	}
	return big.NewInt(int64(*t.saturated))
}

func (t networkTally) set(n *big.Int) {
	*t.saturated, *t.full = int(min(exact.Saturate(n), math.MaxInt)), n
}

// outcomes are the violated networks and the undecided ones.
func (s *SweepSize) outcomes() [2]networkTally {
	return [2]networkTally{{&s.Violated, &s.ExactViolated}, {&s.Inconclusive, &s.ExactInconclusive}}
}

// searchesFor returns the searches of a stored result. One that does not say made one for each network.
func searchesFor(stored int, networks Count) int {
	if stored == 0 {
		return int(min(exact.Saturate(networks.Int()), sweepplan.MaxSearches))
	}
	return stored
}

// marshal writes the value that the tallies are part of.
func marshal[T any](value *T, counts tallies) ([]byte, error) {
	for _, t := range counts {
		t.set(t.value())
	}
	return exact.JSON(value)
}

var errBadCount = errors.New("a count is null or negative")

func (b SweepBound) lacksCount() bool { return b.Violated == nil || b.Undecided == nil }

func (l SweepLemma) lacksCount() bool {
	return l.Given == nil || l.Violated == nil || l.Undecided == nil || slices.ContainsFunc(l.Bounds, SweepBound.lacksCount)
}

// unmarshal reads the value that the tallies are part of.
func unmarshal[T any](data []byte, value *T, counts tallies) error {
	for _, t := range counts {
		*t.full = new(big.Int)
	}
	if err := json.Unmarshal(data, value); err != nil {
		return err
	}
	states, transitions := *counts[0].full, *counts[1].full
	if states == nil || states.Sign() < 0 || transitions != nil && transitions.Sign() < 0 {
		return errBadCount
	}
	counts[0].set(states)
	counts[1].set(transitions)
	return nil
}

// The same fields, without the methods.
type (
	sweepFields SweepResult
	sizeFields  SweepSize
)

// MarshalJSON writes the counts in full.
func (r SweepResult) MarshalJSON() ([]byte, error) { return marshal((*sweepFields)(&r), r.tallies()) }

// UnmarshalJSON reads each count into both its fields.
func (r *SweepResult) UnmarshalJSON(data []byte) error {
	err := unmarshal(data, (*sweepFields)(r), r.tallies())
	r.Searches = searchesFor(r.Searches, r.Networks)
	if r.Failure != nil && r.Failures == nil {
		r.Failures, r.FailuresIncomplete = failuresOf(r.Failure), true
	}
	if err == nil && slices.ContainsFunc(r.Lemmas, SweepLemma.lacksCount) {
		return errBadCount
	}
	return err
}

// MarshalJSON writes the counts in full.
func (s SweepSize) MarshalJSON() ([]byte, error) {
	for _, count := range s.outcomes() {
		count.set(count.value())
	}
	return marshal((*sizeFields)(&s), s.tallies())
}

// UnmarshalJSON reads each count into both its fields.
func (s *SweepSize) UnmarshalJSON(data []byte) error {
	s.ExactViolated, s.ExactInconclusive = new(big.Int), new(big.Int)
	if err := unmarshal(data, (*sizeFields)(s), s.tallies()); err != nil {
		return err
	}
	for _, count := range s.outcomes() {
		if n := *count.full; n == nil || n.Sign() < 0 {
			return errBadCount
		}
		count.set(*count.full)
	}
	if slices.ContainsFunc(s.Bounds.All(), SweepBound.lacksCount) || slices.ContainsFunc(s.Lemmas.All(), SweepLemma.lacksCount) {
		return errBadCount
	}
	s.Searches = searchesFor(s.Searches, s.Networks)
	return nil
}

// times makes the result of one network that of so many alike.
func (r *SweepResult) times(n *big.Int) {
	product := func(count *big.Int) *big.Int {
		if count == nil {
			return nil
		}
		return new(big.Int).Mul(count, n)
	}
	size := &r.Sizes[0]
	size.Networks = countOf(n)
	for _, count := range size.tallies() {
		count.set(product(count.value()))
	}
	for _, count := range size.outcomes() {
		count.set(product(count.value()))
	}
	multiply := func(bounds []SweepBound) {
		for i, b := range bounds {
			bounds[i].Violated, bounds[i].Undecided = product(b.Violated), product(b.Undecided)
		}
	}
	multiply(size.Bounds.All())
	for i := range size.Lemmas.All() {
		l := &size.Lemmas.All()[i]
		l.Given, l.Violated, l.Undecided = product(l.Given), product(l.Violated), product(l.Undecided)
		multiply(l.Bounds)
	}
	for i := range r.Coverage {
		count := firings(&r.Coverage[i])
		count.set(product(count.value()))
	}
}
