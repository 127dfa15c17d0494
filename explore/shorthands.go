package explore

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// These put the commonest questions in one call.

// converges returns the answer about convergence, which lasts as long as the search.
func (s *Search) converges() *Answer {
	if s.convergence == nil {
		s.convergence = s.Ask(Question{})
	}
	return s.convergence
}

// Survey is [Search.Cover], and then measures the steps to legitimacy.
func (s *Search) Survey(ctx context.Context) (Survey, error) {
	survey, err := s.Cover(ctx)
	if err != nil {
		return survey, err
	}
	worst, _, err := s.converges().Worst(ctx, Steps, false)
	if err == nil && worst != Unbounded {
		survey.Acyclic, survey.Longest = true, worst
	}
	return survey, err
}

// Livelock is [Answer.Loop] for convergence.
func (s *Search) Livelock(ctx context.Context, fairness model.Fairness, onlySure bool) (*Path, error) {
	return s.converges().Loop(ctx, fairness, onlySure)
}

// Worst is [Answer.Worst] for convergence.
func (s *Search) Worst(ctx context.Context, measure Measure, withPath bool) (int, *Path, error) {
	return s.converges().Worst(ctx, measure, withPath)
}

// Trap is [Answer.Trap] for convergence.
func (s *Search) Trap(ctx context.Context, fairness model.Fairness) (lasso *Path, unfair bool, err error) {
	return s.converges().Trap(ctx, fairness)
}

// Expect is [Answer.Expect] for convergence.
func (s *Search) Expect(ctx context.Context, precision float64) (Expectation, error) {
	return s.converges().Expect(ctx, precision)
}

// Endless returns a fair execution that never ends, or nil if there is none.
// With coins it lies in a trap, as does a loop from [Search.Avoiding].
func (s *Search) Endless(ctx context.Context, fairness model.Fairness) (*Path, error) {
	a := s.Ask(Question{Name: "silence", Then: new(model.Enabled(0))})
	defer a.Close()
	return s.forEver(ctx, a, fairness)
}

// Avoiding returns a fair execution that from some point on is never in p, or
// nil if there is none. It ends in a loop, or where no node is enabled.
func (s *Search) Avoiding(ctx context.Context, fairness model.Fairness, what string, p model.Predicate) (*Path, error) {
	a := s.ask(engine.Question{Name: what, Part: s.avoided + 1, Then: &p, Recurs: true})
	defer a.Close()
	if end, err := a.End(ctx); end != nil || err != nil {
		return end, err
	}
	s.avoided++
	return s.forEver(ctx, a, fairness)
}

func (s *Search) forEver(ctx context.Context, a *Answer, fairness model.Fairness) (*Path, error) {
	if !s.tosses {
		return a.Loop(ctx, fairness, false)
	}
	lasso, _, err := a.Trap(ctx, fairness)
	return lasso, err
}
