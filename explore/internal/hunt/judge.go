package hunt

import (
	"context"
	"errors"
	"slices"
	"sort"

	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
)

// Whoever has made an execution, the plain semantics alone says what it shows.

// A witness is an execution from a start that answers a question.
type witness struct {
	*question
	execution.Execution
	goal    goal
	givenAt int
	// The states at these two positions are the same, in a lasso. The execution
	// goes on past the second only to show that its goal can still fail.
	loop, loopEnd int
}

func (w *witness) depth() int {
	if w.shape == overrun {
		return len(w.Execution) - 2
	}
	return len(w.Execution) - 1
}

// examine returns the first witness within the depth that is part of an execution from a start, or nil.
func (h *hunter) examine(ctx context.Context, e execution.Execution, questions []*question) (*witness, error) {
	for _, q := range questions {
		var found []*witness
		var err error
		switch {
		case q.shape == failure || q.shape == longer:
		case q.pursuit != nil:
			found, err = h.judgePursuit(e, q)
		default:
			found, err = h.judgeSafety(ctx, e, q)
		}
		if errors.Is(err, execution.ErrUndecided) {
			q.givenUp = err.Error()
		} else if err != nil {
			return nil, err
		}
		found = slices.DeleteFunc(found, func(w *witness) bool { return !h.isWithinDepth(w.depth()) })
		if len(found) > 0 {
			return slices.MinFunc(found, func(a, b *witness) int { return a.depth() - b.depth() }), nil
		}
	}
	return nil, nil
}

// leadingTo returns a short part of an execution that begins at a start, and ends in the configuration at some position.
func (h *hunter) leadingTo(e execution.Execution, at int) execution.Execution {
	if h.startsAnywhere {
		return e[at : at+1 : at+1]
	}
	return e[:at+1].WithoutDetours()
}

func (h *hunter) judgeSafety(ctx context.Context, e execution.Execution, q *question) ([]*witness, error) {
	steps := 0
	if q.shape == badStep {
		steps = 1
	}
	for i := range len(e) - steps {
		isBad, err := h.isBad(ctx, q, e[i], e[i+steps])
		if err != nil {
			return nil, err
		}
		if isBad {
			return []*witness{{question: q, Execution: slices.Concat(h.leadingTo(e, i), e[i+1:i+1+steps])}}, nil
		}
	}
	return nil, nil
}

// isBad judges a step or, given one state twice, that state.
func (h *hunter) isBad(ctx context.Context, q *question, before, after *execution.State) (bool, error) {
	isClaimed, err := h.stepper.Satisfies("legitimacy", before, q.where)
	if !isClaimed {
		return false, err
	}
	var holds bool
	var failed error
	if q.rule != nil {
		holds, failed = h.stepper.Obeys(q.rule, before, after)
	} else {
		holds, failed = h.stepper.Satisfies(q.property, after, q.holds)
	}
	if holds {
		return false, nil
	}
	if q.settledIn != nil {
		if q.givenUp != "" && !q.settledIn.isAll {
			return false, nil
		}
		isClaimed, err = h.isIn(ctx, q.settledIn, before)
		if !isClaimed {
			return false, err
		}
	}
	return failed == nil, failed
}

// mostFollowed is how many steps are made to tell whether one configuration is in a closed set.
const mostFollowed = 1 << 16

func (h *hunter) isIn(ctx context.Context, set *closedSet, s *execution.State) (bool, error) {
	if set.isAll {
		return h.stepper.Satisfies(set.name, s, set.within)
	}
	return h.stepper.StaysIn(ctx, set.name, s, set.within, min(mostFollowed, h.mostSteps))
}

// A stretch is a part of an execution that is short of a goal throughout, and begins where a pursuit does.
type stretch struct {
	e    execution.Execution
	goal goal
	// fails is by position in e: the goal's predicate is false there.
	fails []bool
	// given has the positions at which the pursuit may begin, and last is the last at which the predicate fails.
	given []int
	last  int
}

// withLastStep returns the stretch, with the step that leaves it if there is one.
func (s stretch) withLastStep() execution.Execution { return s.e[s.given[0]:min(s.last+2, len(s.e))] }

func (h *hunter) judgePursuit(e execution.Execution, q *question) (found []*witness, err error) {
	for _, g := range q.goals {
		stretches, err := h.stretches(e, q.pursuit, g)
		if err != nil {
			return nil, err
		}
		for _, s := range stretches {
			var w *witness
			switch q.shape {
			case deadlock:
				w = h.findDeadlock(s, q)
			case lasso:
				w = h.findLasso(s, q)
			case overrun:
				w = h.findOverrun(s, q)
			}
			if w != nil {
				found = append(found, w)
			}
		}
	}
	return found, nil
}

// stretches lists the longest ones. A state is short of a closed set if the predicate fails there or later.
func (h *hunter) stretches(e execution.Execution, p *pursuit, g goal) (all []stretch, err error) {
	fails, lastFailure := make([]bool, len(e)), -1
	for i, s := range e {
		holds, err := h.stepper.Satisfies(p.name, s, g.Predicate)
		if err != nil {
			return nil, err
		}
		if !holds {
			fails[i], lastFailure = true, i
		}
	}
	isUnderWay := false
	for i, s := range e[:lastFailure+1] {
		if !fails[i] && p.stays == nil {
			isUnderWay = false
			continue
		}
		isGiven, err := h.stepper.Satisfies(p.name, s, p.given)
		if err != nil {
			return nil, err
		}
		isGiven = isGiven && (i == 0 || !p.isFromStart || h.startsAnywhere)
		if isGiven && !isUnderWay {
			all, isUnderWay = append(all, stretch{e: e, goal: g, fails: fails}), true
		}
		if !isUnderWay {
			continue
		}
		current := &all[len(all)-1]
		current.last = i
		if isGiven {
			current.given = append(current.given, i)
		}
	}
	return all, nil
}

// reaching returns the beginning of a witness: a short way through a configuration that is given, to some position.
func (h *hunter) reaching(s stretch, q *question, to int) *witness {
	given := s.given[sort.SearchInts(s.given, to+1)-1]
	lead := h.leadingTo(s.e, given)
	return &witness{question: q, goal: s.goal, givenAt: len(lead) - 1, Execution: slices.Concat(lead, s.e[given : to+1].WithoutDetours()[1:])}
}

func (h *hunter) findDeadlock(s stretch, q *question) *witness {
	if !s.e[s.last].IsTerminal() {
		return nil
	}
	return h.reaching(s, q, s.last)
}

// findLasso takes the loop that closes first, and of those the shortest.
func (h *hunter) findLasso(s stretch, q *question) *witness {
	first, end := s.given[0], s.last
	if q.stays != nil {
		end = len(s.e) - 1 // the predicate may hold where a loop closes
	}
	var visits execution.Visits
	for closes := first; closes <= end; closes++ {
		for _, offset := range slices.Backward(visits.Add(s.e[closes])) {
			opens := first + offset
			if opens > s.last {
				continue
			}
			q.hasLoop = true
			loop := s.e[opens : closes+1]
			if !execution.IsFair(loop, q.fairness) || q.lacksToss && loop.HasToss() {
				continue
			}
			w := h.reaching(s, q, opens)
			w.loop = len(w.Execution) - 1
			w.loopEnd = w.loop + closes - opens
			failure := opens + slices.Index(s.fails[opens:], true)
			w.Execution = append(w.Execution, s.e[opens+1:max(closes, failure)+1]...)
			return w
		}
	}
	return nil
}

// findOverrun looks for a failure of the predicate from which one more step passes the bound. The witness ends with that step.
func (h *hunter) findOverrun(s stretch, q *question) *witness {
	first := s.given[0]
	lengths := h.stepper.Lengths(s.withLastStep(), q.measure)
	for offset := 1; offset < len(lengths); offset++ {
		end := first + offset
		if lengths[offset] <= q.bound || !s.fails[end-1] {
			continue
		}
		tooLate := sort.Search(len(s.given), func(i int) bool {
			return s.given[i] >= end || slices.Max(h.stepper.Lengths(s.e[s.given[i]:end+1], q.measure)) <= q.bound
		})
		given := s.given[tooLate-1]
		lead := h.leadingTo(s.e, given)
		h.noteLength(s.withLastStep(), q.pursuit)
		return &witness{question: q, goal: s.goal, givenAt: len(lead) - 1, Execution: slices.Concat(lead, s.e[given+1:end+1])}
	}
	return nil
}

// measure notes how long an execution keeps each pursuit from its goal.
func (h *hunter) measure(e execution.Execution) error {
	for _, q := range h.questions {
		if q.shape != longer {
			continue
		}
		for _, g := range q.goals {
			stretches, err := h.stretches(e, q.pursuit, g)
			if err != nil {
				return err
			}
			for _, s := range stretches {
				h.noteLength(s.withLastStep(), q.pursuit)
			}
		}
	}
	return nil
}

func (h *hunter) noteLength(e execution.Execution, p *pursuit) {
	if len(e)-1 > p.longest[execution.Steps] {
		p.slowest = slices.Clone(e)
	}
	for _, measure := range []execution.Measure{execution.Steps, execution.Moves, execution.Rounds} {
		p.longest[measure] = max(p.longest[measure], slices.Max(h.stepper.Lengths(e, measure)))
	}
}
