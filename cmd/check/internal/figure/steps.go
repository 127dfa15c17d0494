package figure

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/invariants"
)

// parseSteps reads a list such as "0,3..5,last", and returns the steps in order.
func parseSteps(text string, last int) (steps []int, _ error) {
	if text == "" {
		return nil, nil
	}
	number := func(text string) (int, error) {
		if text == "last" {
			return last, nil
		}
		return strconv.Atoi(text)
	}
	for part := range strings.SplitSeq(text, ",") {
		first, second, isRange := strings.Cut(strings.TrimSpace(part), "..")
		if !isRange {
			second = first
		}
		from, badFrom := number(first)
		to, badTo := number(second)
		switch {
		case badFrom == nil && badTo == nil && max(from, to) > last:
			return nil, fmt.Errorf("--steps asks for step %d, and the trace has the steps 0..%d", max(from, to), last)
		case badFrom != nil || badTo != nil || from < 0 || to < from:
			return nil, fmt.Errorf("--steps takes a list such as 0,3..5,last, and %q is no step or range", part)
		}
		steps = append(steps, between(from, to)...)
	}
	slices.Sort(steps)
	return slices.Compact(steps), nil
}

func between(from, to int) (steps []int) {
	for step := from; step <= to; step++ {
		steps = append(steps, step)
	}
	return steps
}

// landmarks lists the steps that matter, those that matter most first.
func (f *figure) landmarks() (steps []int) {
	add := func(step int) {
		if step >= 0 && !slices.Contains(steps, step) {
			steps = append(steps, step)
		}
	}
	if f.Loop != nil {
		add(*f.Loop)
	} else {
		add(f.last())
	}
	if f.Kind == invariants.BadStep {
		add(f.last() - 1)
	}
	if len(f.RoundEnds) > 0 {
		add(slices.Max(f.RoundEnds))
	}
	add(f.GivenAt)
	add(0)
	if f.Repeats != nil {
		add(f.Repeats[0])
		add(f.Repeats[1])
	}
	if f.Loop != nil {
		add(f.last() - 1)
	}
	turn := slices.IndexFunc(f.States, func(s invariants.State) bool { return s.Legitimate != f.States[0].Legitimate })
	add(turn)
	return steps
}

// spreadSteps picks so many steps: the landmarks, and then each time the one that is farthest from those picked.
// A lasso's last step is left out, since it is the loop's first again.
func (f *figure) spreadSteps(count int) []int {
	landmarks := f.landmarks()
	picked := landmarks[:min(len(landmarks), count)]
	for len(picked) < count {
		farthest := slices.MaxFunc(between(0, slices.Max(picked)), byDistanceTo(picked))
		if slices.Contains(picked, farthest) {
			break
		}
		picked = append(picked, farthest)
	}
	return slices.Sorted(slices.Values(picked))
}

// nearSteps picks the steps around the landmarks that fill so many columns, of which each gap takes one.
func (f *figure) nearSteps(columns int) []int {
	landmarks := append(f.landmarks(), f.last())
	nearest := slices.SortedStableFunc(slices.Values(between(0, f.last())), byDistanceTo(landmarks))
	for count := min(columns, len(nearest)); ; count-- {
		steps := slices.Sorted(slices.Values(nearest[:count]))
		if count <= len(landmarks) || len(withGaps(steps)) <= columns {
			return steps
		}
	}
}

func byDistanceTo(steps []int) func(a, b int) int {
	distance := func(step int) int {
		least := max(step-steps[0], steps[0]-step)
		for _, other := range steps {
			least = min(least, max(step-other, other-step))
		}
		return least
	}
	return func(a, b int) int { return cmp.Compare(distance(a), distance(b)) }
}

// gap stands for steps that are left out.
const gap = -1

// withGaps marks where a rising list skips some numbers.
func withGaps(numbers []int) (marked []int) {
	for i, n := range numbers {
		if i > 0 && n > numbers[i-1]+1 {
			marked = append(marked, gap)
		}
		marked = append(marked, n)
	}
	return marked
}

// nextStep returns the position that follows a configuration, round the loop if there is one, or noStep.
func (f *figure) nextStep(step int) int {
	switch {
	case step < f.last():
		return step + 1
	case f.Loop != nil:
		return *f.Loop + 1
	}
	return noStep
}

// nextMoves returns the step that is taken from a configuration.
func (f *figure) nextMoves(step int) []invariants.Move {
	if next := f.nextStep(step); next != noStep {
		return f.States[next].Moves
	}
	return nil
}
