package explore

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// A Survey is what one visit to each reachable configuration finds.
type Survey struct {
	States      uint64 `json:"states"`
	Transitions uint64 `json:"transitions"`
	Legitimate  uint64 `json:"legitimate"`
	// Restless counts the legitimate configurations in which a node is enabled.
	Restless uint64 `json:"restless"`
	// Fired counts, by action, the configurations and nodes at which it can fire.
	Fired []uint64 `json:"fired"`

	// Each witness is the nearest to a start, or nil if there is none.
	// Invariants and StepRules follow the protocol's lists.
	Deadlock   *Witness   `json:"deadlock"`
	Closure    *Witness   `json:"closure"`
	Invariants []*Witness `json:"invariants"`
	StepRules  []*Witness `json:"step_rules"`

	// Acyclic says that no cycle lies among the illegitimate configurations. If
	// so, Longest is the most steps that an execution takes through them.
	Acyclic bool `json:"acyclic"`
	Longest int  `json:"longest"`
}

// A Witness is a configuration, or a step, that breaks a property.
// [Search.PathTo] makes it readable.
type Witness struct {
	Depth  int      `json:"depth"`
	State  []uint64 `json:"state"`
	Next   []uint64 `json:"next,omitempty"`
	Movers uint64   `json:"movers,omitempty"`
}

func (w *Witness) before(depth int, state []uint64) bool {
	return w != nil && cmp.Or(cmp.Compare(w.Depth, depth), compareStates(w.State, state)) <= 0
}

// keep replaces a witness by a nearer one, which may be nil.
func keep(best **Witness, w *Witness) {
	if w != nil && !(*best).before(w.Depth, w.State) {
		*best = &Witness{w.Depth, slices.Clone(w.State), slices.Clone(w.Next), w.Movers}
	}
}

// A tally is a Survey in the making.
type tally struct {
	Survey
	// Resting has the distinct values of the variables that an abstraction keeps,
	// over the states in which no node is surely enabled. It is sorted.
	Resting [][]uint64 `json:"resting,omitempty"`
}

const maxResting = 1 << 12

func newTally(p *model.Protocol) tally {
	return tally{Survey: Survey{
		Fired:      make([]uint64, len(p.Actions)),
		Invariants: make([]*Witness, len(p.Invariants)),
		StepRules:  make([]*Witness, len(p.StepRules)),
	}}
}

func (t *tally) addResting(state []uint64) {
	if i, found := slices.BinarySearchFunc(t.Resting, state, compareStates); !found && len(t.Resting) <= maxResting {
		t.Resting = slices.Insert(t.Resting, i, state)
	}
}

// absorb takes over what a surveyor has found since it was last absorbed.
func (t *tally) absorb(v *surveyor) {
	t.States += v.States
	t.Transitions += v.Transitions
	t.Legitimate += v.Legitimate
	t.Restless += v.Restless
	for i, n := range v.firings() {
		t.Fired[i] += n
	}
	clear(v.fired)
	keep(&t.Deadlock, v.Deadlock)
	keep(&t.Closure, v.Closure)
	for i, w := range v.Invariants {
		keep(&t.Invariants[i], w)
	}
	for i, w := range v.StepRules {
		keep(&t.StepRules[i], w)
	}
	for _, state := range v.Resting {
		t.addResting(state)
	}
	v.States, v.Transitions, v.Legitimate, v.Restless = 0, 0, 0, 0
}

// A surveyor is one worker's share of a survey.
type surveyor struct {
	*stepper
	tally
	proto      *model.Protocol
	invariants []*predicate
	fromStart  bool     // some claim is about illegitimate configurations too
	kept       []uint64 // in an abstraction, the bits that it does not forget

	steps         steps
	before, after *model.Config
	_             [64]byte // keeps workers' counters on separate cache lines
}

func (s *Search) newSurveyor() *surveyor {
	p := s.sys.Protocol()
	v := &surveyor{
		stepper: newStepper(s.sys, s.layout, s.options.Daemon, s.saved.Dense, s.cacheSize),
		tally:   newTally(p), proto: p, kept: s.kept,
		steps: steps{detailed: true}, before: s.sys.NewConfig(), after: s.sys.NewConfig(),
	}
	for _, claim := range p.Invariants {
		v.invariants = append(v.invariants, v.compile("invariant "+claim.Name, claim.Holds))
		v.fromStart = v.fromStart || claim.FromStart
	}
	for _, claim := range p.StepRules {
		v.fromStart = v.fromStart || claim.FromStart
	}
	return v
}

// record counts the loaded state.
func (v *surveyor) record(state []uint64, depth int, legitimate bool) {
	v.States++
	v.Transitions += v.choices()
	if legitimate || v.sure == 0 || v.fromStart {
		v.inspect(state, depth, legitimate)
	}
}

// inspect does the part of a visit that few states need.
func (v *surveyor) inspect(state []uint64, depth int, legitimate bool) {
	here := Witness{Depth: depth, State: state}
	switch {
	case legitimate:
		v.Legitimate++
		v.Restless += uint64(min(len(v.active), 1))
	case v.sure == 0 && v.kept != nil:
		masked := slices.Clone(state)
		for i := range masked {
			masked[i] &= v.kept[i]
		}
		v.addResting(masked)
	case v.sure == 0:
		keep(&v.Deadlock, &here)
	}
	for i, claim := range v.proto.Invariants {
		if (legitimate || claim.FromStart) && !v.invariants[i].holds(state, len(v.active)) {
			keep(&v.Invariants[i], &here)
		}
	}
	if !legitimate && len(v.proto.StepRules) == 0 {
		return
	}
	v.successors(state, &v.steps)
	for i, movers := range v.steps.movers {
		here.Next, here.Movers = v.steps.states[i*len(state):][:len(state)], movers
		if legitimate && !v.proto.Eventually && !v.legitimate.holds(here.Next, v.enabled(here.Next)) {
			keep(&v.Closure, &here)
		}
		for r, rule := range v.proto.StepRules {
			if (legitimate || rule.FromStart) && !v.obeys(rule, state, here.Next) {
				keep(&v.StepRules[r], &here)
			}
		}
	}
}

func (v *surveyor) obeys(rule model.StepRule, state, next []uint64) bool {
	v.layout.unpack(next, v.after)
	ok, err := v.eval.On(rule.Name, v.layout.unpack(state, v.before), func(c *model.Config) bool { return rule.Holds(c, v.after) })
	v.err = cmp.Or(v.err, err)
	return ok
}

// Resting returns, after the survey of an abstraction, the configurations in
// which a real execution might end. Their stale variables mean nothing.
func (s *Search) Resting() ([]*model.Config, error) {
	if len(s.saved.Tally.Resting) > maxResting {
		return nil, fmt.Errorf("%w: executions might end with more than %d different values of the variables that are not stale", errLimit, maxResting)
	}
	var configs []*model.Config
	for _, state := range s.saved.Tally.Resting {
		configs = append(configs, s.layout.unpack(state, s.sys.NewConfig()))
	}
	return configs, nil
}
