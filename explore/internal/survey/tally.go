package survey

import (
	"cmp"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/model"
)

// A Tally is a Survey in the making.
type Tally struct {
	engine.Survey
	// Acyclic says that no cycle lies among the illegitimate states. If so, Longest is
	// the most steps that an execution takes through them.
	Acyclic bool `json:"acyclic"`
	Longest int  `json:"longest"`
	// Resting has the distinct values of the variables that an abstraction keeps,
	// over the states in which no node is surely enabled. It is sorted.
	Resting [][]uint64 `json:"resting,omitempty"`
}

// MaxResting is the most that Resting lists in full.
const MaxResting = 1 << 12

// NewTally returns the tally of no states.
func NewTally(p *model.Protocol) Tally {
	return Tally{Survey: engine.Survey{
		Fired:      make([]uint64, len(p.Actions)),
		Invariants: make([]*engine.Witness, len(p.Invariants)),
		StepRules:  make([]*engine.Witness, len(p.StepRules)),
	}}
}

func (t *Tally) addResting(state []uint64) {
	i, found := slices.BinarySearchFunc(t.Resting, state, packed.Compare)
	if !found && len(t.Resting) <= MaxResting {
		t.Resting = slices.Insert(t.Resting, i, state)
	}
}

// Absorb takes over what a worker has found since it was last absorbed.
func (t *Tally) Absorb(v *Worker) {
	copy(v.Fired, v.Firings())
	clear(v.Firings())
	t.Add(&v.Tally)
	for _, state := range v.Resting {
		t.addResting(state)
	}
	v.States, v.Transitions, v.Legitimate, v.Restless = 0, 0, 0, 0
}

// Add takes in the counts and the witnesses of a tally of other states.
func (t *Tally) Add(other *Tally) {
	t.States += other.States
	t.Transitions += other.Transitions
	t.Legitimate += other.Legitimate
	t.Restless += other.Restless
	for i, n := range other.Fired {
		t.Fired[i] += n
	}
	Keep(&t.Deadlock, other.Deadlock)
	Keep(&t.Closure, other.Closure)
	for i, w := range other.Invariants {
		Keep(&t.Invariants[i], w)
	}
	for i, w := range other.StepRules {
		Keep(&t.StepRules[i], w)
	}
}

// Precedes reports whether there is a witness, and no state at that depth is to
// be preferred: the nearer to a start, and then the lesser.
func Precedes(w *engine.Witness, depth int, state []uint64) bool {
	return w != nil && cmp.Or(cmp.Compare(w.Depth, depth), packed.Compare(w.State, state)) <= 0
}

// Keep replaces a witness by a copy of a nearer one, which may be nil.
func Keep(best **engine.Witness, w *engine.Witness) {
	if w != nil && !Precedes(*best, w.Depth, w.State) {
		*best = &engine.Witness{Depth: w.Depth, State: slices.Clone(w.State), Next: slices.Clone(w.Next), Movers: w.Movers}
	}
}

// Nearest returns the best of the workers' witnesses, or nil if none has any.
func Nearest(found []*engine.Witness) (best *engine.Witness) {
	for _, w := range found {
		Keep(&best, w)
	}
	return best
}
