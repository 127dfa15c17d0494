package multisets

import (
	"cmp"
	"context"
	"math/big"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/exact"
)

// Survey is as [engine.Engine] says.
func (s *Search) Survey(ctx context.Context) (engine.Survey, error) {
	t := s.newTally()
	s.begin(ctx, "exploring")
	s.broken = s.cover()
	if s.broken == nil {
		s.legitimate, s.broken = s.mark(s.legitimacy, s.sys.Protocol().Eventually)
	}
	for i := 0; s.broken == nil && i < len(s.covered.order); i++ {
		s.broken = t.visit(s.covered.order[i])
	}
	t.takeCounts()
	if s.broken == nil {
		t.Finish()
	}
	return t.Survey, s.broken
}

func (s *Search) cover() (err error) {
	s.covered, err = s.newFlood()
	if err != nil {
		return err
	}
	c := &cursor{Search: s}
	first, end := uint32(0), s.size
	if s.initial != nil {
		first = s.idOf(s.initial)
		end = first + 1
	}
	for id := first; id < end; id++ {
		isStart, err := c.holds(s.starts, id)
		if err := cmp.Or(err, s.tick()); err != nil {
			return err
		}
		if isStart {
			s.covered.reach(id, id)
		}
	}
	return s.covered.spread(func(id uint32) (bool, error) {
		if !s.options.Cut {
			return true, nil
		}
		isLegitimate, err := c.holds(s.legitimacy, id)
		return !isLegitimate, err
	})
}

// A tally is a survey in the making. It is shown the nearest multisets first.
type tally struct {
	engine.Survey
	cursor
	*scale
	counts        engine.Counts
	restless      *big.Int
	factor, share big.Int
	fired         []int64 // in the loaded multiset, by action
}

func (s *Search) newTally() *tally {
	p := s.sys.Protocol()
	t := &tally{cursor: cursor{Search: s}, scale: newScale(s.agents), restless: new(big.Int), fired: make([]int64, len(p.Actions))}
	t.Invariants, t.StepRules = make([]*engine.Witness, len(p.Invariants)), make([]*engine.Witness, len(p.StepRules))
	t.counts = engine.Counts{States: new(big.Int), Transitions: new(big.Int), Legitimate: new(big.Int)}
	for range p.Actions {
		t.counts.Fired = append(t.counts.Fired, new(big.Int))
	}
	return t
}

func (t *tally) visit(id uint32) error {
	if err := cmp.Or(t.tick(), t.load(id)); err != nil {
		return err
	}
	isLegitimate := t.legitimate.has(id)
	t.count(isLegitimate)
	if !isLegitimate && len(t.moves) == 0 {
		t.keep(&t.Deadlock, id)
	}
	if t.options.Cut { // whose only question is convergence
		return nil
	}
	t.inspectSteps(id, isLegitimate)
	for i, claim := range t.sys.Protocol().Invariants {
		if !isLegitimate && !claim.FromStart {
			continue
		}
		holds, err := t.holds(t.invariants[i], id)
		if err != nil {
			return err
		}
		if !holds {
			t.keep(&t.Invariants[i], id)
		}
	}
	return nil
}

// count adds all the configurations of the loaded multiset.
func (t *tally) count(isLegitimate bool) {
	weight := t.weigh(t.runs)
	add := func(sum *big.Int, each int64) { sum.Add(sum, t.share.Mul(weight, t.factor.SetInt64(each))) }
	add(t.counts.States, 1)
	if isLegitimate {
		add(t.counts.Legitimate, 1)
		add(t.restless, int64(min(len(t.moves), 1)))
	}
	var transitions int64
	clear(t.fired)
	for _, e := range t.encounters {
		transitions += int64(e.pairs) * int64(e.choices)
		for actions := e.actions; actions != 0; actions &= actions - 1 {
			t.fired[bits.TrailingZeros64(actions)] += int64(e.pairs)
		}
	}
	add(t.counts.Transitions, transitions)
	for action, pairs := range t.fired {
		add(t.counts.Fired[action], pairs)
	}
}

func (t *tally) inspectSteps(id uint32, isLegitimate bool) {
	for i, m := range t.moves {
		if isLegitimate && t.legitimate.lacks(t.successor(m)) {
			t.keepStep(&t.Closure, id, i)
		}
		for r, rule := range t.sys.Protocol().StepRules {
			if (isLegitimate || rule.FromStart) && !t.obeys(t.stepRules[r], m) {
				t.keepStep(&t.StepRules[r], id, i)
			}
		}
	}
}

func (t *tally) obeys(rule diagram.Node, m *move) bool {
	before := t.lineup()
	after := slices.Clone(before)
	initiator, responder := before.pairWith(m.before)
	after[initiator], after[responder] = m.after[0], m.after[1]
	return t.isTrue(rule, before, after)
}

// keep makes a multiset the witness, unless there is one.
func (t *tally) keep(w **engine.Witness, id uint32) {
	if *w == nil {
		*w = &engine.Witness{Depth: len(t.covered.wayTo(id)) - 1, State: []uint64{uint64(id)}}
	}
}

// keepStep is keep for one of the loaded moves.
func (t *tally) keepStep(w **engine.Witness, id uint32, move int) {
	if *w == nil {
		t.keep(w, id)
		(*w).Next, (*w).Movers = []uint64{uint64(t.successor(t.moves[move]))}, uint64(move)
	}
}

func (t *tally) takeCounts() {
	t.Exact = &t.counts
	t.States, _ = exact.Both(t.counts.States)
	t.Transitions, _ = exact.Both(t.counts.Transitions)
	t.Legitimate, _ = exact.Both(t.counts.Legitimate)
	t.Restless, _ = exact.Both(t.restless)
	for _, count := range t.counts.Fired {
		fired, _ := exact.Both(count)
		t.Fired = append(t.Fired, fired)
	}
}

// PathTo is as [engine.Engine] says.
func (s *Search) PathTo(_ context.Context, w *engine.Witness) (*engine.Path, error) {
	way := []uint32{uint32(w.State[0])}
	if w.Depth != 0 {
		way = s.covered.wayTo(way[0])
	}
	e := s.executionFrom(way[0])
	e.follow(way)
	if w.Next != nil {
		e.walk([]cycles.Edge{{Movers: w.Movers}})
	}
	return e.result()
}
