package dense

import (
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
)

// Where each step is one move, loading a state is most of the work of its survey.
// But over a run of ranks only the lowest field changes, so a node that does not see
// that field is looked up once. This shortcut uses only the nodes' view caches, and
// gives way to the general code at the first miss.

const longestRun = 16

// runs counts one worker's runs of states.
type runs struct {
	*survey.Worker
	lowest *packed.Field // nil if the shortcut does not apply
	// These are the outcomes of the nodes that do not see the change, and for each
	// state those of the nodes that do.
	steady, changing []*moves.Outcome
}

func newRuns(v *survey.Worker) *runs {
	r := &runs{Worker: v}
	if v.HasPlainSteps() && !v.FromStart && len(v.Layout.Fields) > 0 {
		r.lowest = &v.Layout.Fields[0]
	}
	return r
}

// record surveys up to so many states from the first on, and returns how many.
func (r *runs) record(first, most uint64) (length uint64) {
	if r.lowest == nil || r.IsWide() || r.IsFull() {
		return 0
	}
	length = min(most, r.lowest.Size-r.lowest.In(first), longestRun)
	var enabled [longestRun]uint8 // among the nodes that see the change
	var steadilyEnabled int
	var transitions uint64
	steady, changing, lowest := r.steady[:0], r.changing[:0], r.lowest.Mask()
	for node := range r.Views {
		cache := &r.Views[node]
		for i := range length {
			view := cache.Get(first + i)
			if view == nil {
				return 0
			}
			if cache.Mask&lowest == 0 {
				steady = append(steady, view.Outcome)
				steadilyEnabled += view.Active
				transitions += length * view.Count
				break
			}
			changing = append(changing, view.Outcome)
			enabled[i] += uint8(view.Active)
			transitions += view.Count
		}
	}
	for _, o := range steady {
		o.Hits += length
	}
	for _, o := range changing {
		o.Hits++
	}
	r.steady, r.changing = steady, changing
	r.States += length
	r.Transitions += transitions
	for i, others := range enabled[:length] {
		word, n := first+uint64(i), steadilyEnabled+int(others)
		if legitimate := r.Legitimacy.Holds([]uint64{word}, n); legitimate || n == 0 {
			state := []uint64{word}
			r.Load(state, 0)
			r.Inspect(state, 0, legitimate)
		}
	}
	return length
}
