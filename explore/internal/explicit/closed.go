package explicit

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/model"
)

// resurvey finds the largest closed set within an Eventually protocol's
// predicate, and repeats the survey with that as the legitimate set.
func (s *Search) resurvey(ctx context.Context) (engine.Survey, error) {
	final, err := s.tallyClosedSet(ctx)
	if err != nil {
		s.broken = err
		return s.soFarWith(final), err
	}
	return final.Survey, nil
}

// soFarWith returns the counts of the first survey, and the witnesses of both.
func (s *Search) soFarWith(second survey.Tally) engine.Survey {
	found := s.saved.Tally.Survey
	found.Legitimate = 0 // those were not yet the closed set's
	found.Closure, found.Invariants, found.StepRules = second.Closure, second.Invariants, second.StepRules
	return found
}

func (s *Search) findClosedSet(ctx context.Context) (*graph, error) {
	g, err := s.analyse(ctx, "finding the closed set", false)
	if err != nil {
		return nil, err
	}
	closed, err := g.markWhere(func(_ int, v *survey.Worker, _ uint32, state []uint64) bool { return v.Legitimacy.HoldsAt(state) })
	if err != nil {
		return nil, err
	}
	if err := g.close(closed); err != nil {
		s.free(closed)
		return nil, err
	}
	s.closed = closed
	return g, nil
}

func (s *Search) tallyClosedSet(ctx context.Context) (final survey.Tally, err error) {
	final = survey.NewTally(s.Sys.Protocol())
	g, err := s.findClosedSet(ctx)
	if err != nil || s.inner {
		return final, err
	}
	for _, claim := range s.Sys.Protocol().LayerClosures() {
		step, err := g.stepOutOfLayer(claim)
		if err != nil {
			return final, err
		}
		survey.Keep(&final.Closure, step)
	}
	s.WithClaims = true
	s.Forget()
	err = g.scan(func(_ int, v *survey.Worker, id uint32, state []uint64) {
		v.Load(state, 1)
		v.Record(state, g.Depth(id), s.closed.has(id))
	})
	s.Collect(&final)
	return final, err
}

// stepOutOfLayer returns the nearest step that breaks a layer's closure, or nil.
func (g *graph) stepOutOfLayer(claim model.LayerClosure) (_ *engine.Witness, err error) {
	var settled marks
	if claim.Below != nil {
		if settled, err = g.mark("legitimacy", *claim.Below, nil); err != nil {
			return nil, err
		}
		defer g.search.free(settled)
		if err := g.close(settled); err != nil {
			return nil, err
		}
	}
	holds, err := g.mark("legitimacy", claim.Holds, settled)
	if err != nil {
		return nil, err
	}
	defer g.search.free(holds)
	return g.leavingStep(holds)
}
