package execution

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// A Measure is a way to count the length of an execution.
type Measure string

// The measures.
const (
	Steps  Measure = "steps"
	Moves  Measure = "moves"
	Rounds Measure = "rounds"
)

// Lengths returns, for each state, the length of the execution up to there.
func (st *Stepper) Lengths(e Execution, measure Measure) []int {
	lengths, rounds := make([]int, len(e)), schedule.NewRounds(len(st.table))
	for i := 1; i < len(e); i++ {
		switch measure {
		case Steps:
			lengths[i] = i
		case Moves:
			lengths[i] = lengths[i-1] + len(e[i].Picks)
		case Rounds:
			countStep(rounds, e[i-1], e[i])
			lengths[i] = rounds.Begun
		}
	}
	return lengths
}

func countStep(rounds *schedule.Rounds, before, after *State) {
	rounds.BeforeStep(func() []int { return before.Enabled })
	for _, p := range after.Picks {
		rounds.Moved(p.Process)
	}
	for _, process := range before.Enabled {
		if _, isEnabled := slices.BinarySearch(after.Enabled, process); !isEnabled {
			rounds.Disabled(process)
		}
	}
}

// IsFair reports whether a loop, whose last state is its first again, may repeat for ever.
func IsFair(loop Execution, fairness model.Fairness) bool {
	if fairness == model.Unfair {
		return true
	}
	hasMoved, enabledIn := map[int]bool{}, map[int]int{} // by process
	for _, s := range loop[1:] {
		for _, p := range s.Picks {
			hasMoved[p.Process] = true
		}
		for _, process := range s.Enabled {
			enabledIn[process]++
		}
	}
	for process, states := range enabledIn {
		mustMove := fairness == model.Strong || states == len(loop)-1
		if mustMove && !hasMoved[process] {
			return false
		}
	}
	return true
}

// HasToss reports whether a coin falls in some step.
func (e Execution) HasToss() bool {
	return slices.ContainsFunc(e[1:], func(s *State) bool { return slices.ContainsFunc(s.Picks, Pick.IsToss) })
}

// Visits remembers configurations, and notices those that come again.
type Visits struct {
	states        []*State
	byFingerprint map[uint64][]int
}

// Add numbers a state, from 0. It returns the numbers of the earlier ones with the same configuration, in ascending order.
func (v *Visits) Add(s *State) (earlier []int) {
	if v.byFingerprint == nil {
		v.byFingerprint = map[uint64][]int{}
	}
	for _, i := range v.byFingerprint[s.fingerprint] {
		if v.states[i].Config.Equal(s.Config) {
			earlier = append(earlier, i)
		}
	}
	v.byFingerprint[s.fingerprint] = append(v.byFingerprint[s.fingerprint], len(v.states))
	v.states = append(v.states, s)
	return earlier
}

// Has reports whether a state's configuration has been added.
func (v *Visits) Has(s *State) bool {
	return slices.ContainsFunc(v.byFingerprint[s.fingerprint], func(i int) bool { return v.states[i].Config.Equal(s.Config) })
}

// WithoutDetours returns an execution between the same two configurations, which visits none twice.
func (e Execution) WithoutDetours() (direct Execution) {
	var visits Visits
	firstVisit := make([]int, len(e))
	for i, s := range e {
		firstVisit[i] = append(visits.Add(s), i)[0]
	}
	for i := len(e) - 1; i >= 0; i = firstVisit[i] - 1 {
		direct = append(direct, e[firstVisit[i]])
	}
	slices.Reverse(direct)
	return direct
}
