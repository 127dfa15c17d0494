package viewer

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/invariants"
)

// A process is a node's actions, its read of a port, or its meeting through a port.
type process struct{ node, reads, meets int }

func processOf(m invariants.Move) process {
	const none = -1
	p := process{m.Node, none, none}
	if m.Port != nil {
		p.reads = *m.Port
	}
	if m.Meets != nil {
		p.meets = *m.Meets
	}
	return p
}

// A numbering gives each process a number when it is first met.
type numbering map[process]int

func (n numbering) of(moves []invariants.Move) (numbers []int) {
	for _, m := range moves {
		p := processOf(m)
		if _, isKnown := n[p]; !isKnown {
			n[p] = len(n)
		}
		numbers = append(numbers, n[p])
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// surelyEnabled leaves out the nodes that a lie can keep from moving.
func surelyEnabled(s invariants.State) []invariants.Move {
	return slices.DeleteFunc(slices.Clone(s.Enabled), func(m invariants.Move) bool {
		return slices.ContainsFunc(s.Disabling, func(l invariants.Lie) bool { return l.Node == m.Node })
	})
}

// roundEnds lists the steps after which another round begins, if the trace is measured in rounds.
func roundEnds(t *invariants.Trace) (steps []int) {
	isInRounds := t.Measure == "rounds" || t.Measure == "" && (t.Property == "rounds" || t.Property == "rounds-bound")
	if t.Kind != invariants.WorstCase || !isInRounds {
		return nil
	}
	numbers, enabled, moved := numbering{}, make([][]int, len(t.States)), make([][]int, len(t.States))
	for step, s := range t.States {
		enabled[step], moved[step] = numbers.of(surelyEnabled(s)), numbers.of(s.Moves)
	}
	rounds := schedule.NewRounds(len(numbers))
	for step := max(t.GivenAt, 0); step+1 < len(t.States); step++ {
		begun := rounds.Begun
		rounds.BeforeStep(func() []int { return enabled[step] })
		if begun > 0 && rounds.Begun > begun {
			steps = append(steps, step)
		}
		for _, p := range moved[step+1] {
			rounds.Moved(p)
		}
		for _, p := range enabled[step] {
			if _, isEnabled := slices.BinarySearch(enabled[step+1], p); !isEnabled {
				rounds.Disabled(p)
			}
		}
	}
	return steps
}
