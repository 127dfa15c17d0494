package figure

import (
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// mostVars are shown unless the user picks them.
const mostVars = 5

// A selection has variables and constants, by their declared names.
type selection struct {
	shown, hidden []string
	isPicked      bool
}

// selectVars takes the named variables or, with no names, those that change most often.
func (f *figure) selectVars(names []string) (selection, error) {
	var all []string
	for _, slots := range f.Slots {
		for _, s := range slots {
			if !slices.Contains(all, s.Variable) {
				all = append(all, s.Variable)
			}
		}
	}
	for _, name := range names {
		if !slices.Contains(all, name) {
			return selection{}, words.Unknown("variable", name, all...)
		}
	}
	s := selection{isPicked: len(names) > 0}
	if !s.isPicked {
		names = f.liveliest(all)
	}
	for _, name := range all {
		if slices.Contains(names, name) {
			s.shown = append(s.shown, name)
		} else {
			s.hidden = append(s.hidden, name)
		}
	}
	if s.hidden != nil && !s.isPicked {
		f.warn("the figure leaves out %s; choose with --vars", list(s.hidden))
	}
	return s, nil
}

func (f *figure) liveliest(names []string) []string {
	if f.Flaw != nil {
		return names
	}
	changes := map[string]int{}
	for step := range f.last() {
		before, after := f.States[step].Values, f.States[step+1].Values
		for node, slots := range f.Slots {
			for _, s := range slots {
				if before[node][s.Column] != after[node][s.Column] {
					changes[s.Variable]++
				}
			}
		}
	}
	ranked := slices.SortedStableFunc(slices.Values(names), func(a, b string) int { return changes[b] - changes[a] })
	return ranked[:min(len(ranked), mostVars)]
}

// shownAt lists a node's slots of the variables that are shown.
func (f *figure) shownAt(node int) []viewer.Slot {
	return slices.DeleteFunc(slices.Clone(f.Slots[node]), func(s viewer.Slot) bool { return !slices.Contains(f.vars.shown, s.Variable) })
}

// value writes a slot of a node's row, as briefly as a paper would.
func (f *figure) value(s viewer.Slot, row []int) string {
	switch {
	case f.Vars[s.Column].Kind != model.BoolKind || f.HasNoValue(s):
		return f.short(f.Value(s, row))
	case row[s.Column] == 0:
		return "F"
	}
	return "T"
}
