package schedule

// A round begins with a step, and waits for the processes that are surely enabled
// before that step. It ends once it waits for none.

// StillAwaited returns the processes that a round waits for after a step. Each set
// is a word: those awaited before the step, those that moved in it, and those
// that are surely enabled after it.
func StillAwaited(awaited, moved, enabled uint64) uint64 { return awaited &^ moved & enabled }

// Rounds counts the rounds of one execution, of any number of processes.
type Rounds struct {
	// Begun counts a last, partial round too.
	Begun   int
	awaited []uint64 // a bit for each process
	waiting int      // how many of those are set
}

// NewRounds returns the count before the first step.
func NewRounds(processes int) *Rounds { return &Rounds{awaited: make([]uint64, (processes+63)/64)} }

// BeforeStep begins a round if none is under way. Only then does it ask which
// processes are surely enabled, each of which must be listed once.
func (r *Rounds) BeforeStep(enabled func() []int) {
	if r.waiting > 0 {
		return
	}
	r.Begun++
	for _, process := range enabled() {
		r.awaited[process/64] |= 1 << (process % 64)
		r.waiting++
	}
}

// Moved notes that a process has moved in the step.
func (r *Rounds) Moved(process int) { r.note(process, 1<<(process%64), ^uint64(0)) }

// Disabled notes that a process is not surely enabled after the step.
func (r *Rounds) Disabled(process int) { r.note(process, 0, ^uint64(1<<(process%64))) }

func (r *Rounds) note(process int, moved, enabled uint64) {
	word := &r.awaited[process/64]
	still := StillAwaited(*word, moved, enabled)
	if still != *word {
		r.waiting--
	}
	*word = still
}
