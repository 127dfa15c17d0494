package checker

import (
	"context"
	"slices"

	"github.com/stabcheck/stabcheck/scenarios/internal/prove/stars"
)

// A Test picks views. Its region is the configurations in which every node has such a view.
type Test func(stars.View) bool

// Disabled is the test of the configurations in which executions end.
func Disabled(v stars.View) bool { return len(v.Moves) == 0 }

// Holds is the test of some of a table's conditions, given as bits.
func Holds(conditions uint64) Test {
	return func(v stars.View) bool { return v.Holds&conditions == conditions }
}

// Within returns nothing if one region lies within another on every network. Otherwise it returns the stars that may show that it does not.
func Within(t *stars.Table, inner, outer Test) (doubts []string) {
	for _, v := range possible(t, inner) {
		if !outer(v) {
			doubts = append(doubts, t.StarName(v.Star))
		}
	}
	return doubts
}

// Closed returns nothing if no step leaves a region. Otherwise it returns a step that may.
func Closed(ctx context.Context, t *stars.Table, region Test, singly bool) (doubts []string, err error) {
	mayFail := make([]bool, len(t.Stars))
	for _, v := range t.Views {
		mayFail[v.Star] = mayFail[v.Star] || !region(v)
	}
	for step := range t.Steps(possible(t, region), singly) {
		leaves := false
		t.After(step, func(star int, _ int64) { leaves = leaves || mayFail[star] })
		if leaves {
			return []string{t.StepName(step)}, nil
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

// possible returns the views that pass a test, less some that no configuration of its region can have.
func possible(t *stars.Table, region Test) []stars.View {
	views := slices.DeleteFunc(slices.Clone(t.Views), func(v stars.View) bool { return !region(v) })
	for before := -1; before != len(views); {
		before = len(views)
		views = matched(t, views)
		views = connectedToRoot(t, views)
		for kind := range t.Identifiers {
			views = finite(t, views, func(e stars.Edge) bool { return e.Greater>>kind&1 == 1 })
			views = finite(t, views, func(e stars.Edge) bool { return e.Greater>>kind&1 == 0 })
		}
	}
	return views
}

// farEnds has each edge whose far end some view can be.
type farEnds map[stars.Edge]bool

func (ends farEnds) add(t *stars.Table, v stars.View) {
	for _, e := range t.Stars[v.Star].Edges {
		ends[t.Reverse(e)] = true
	}
}

// matched keeps the views each of whose edges has a far end.
func matched(t *stars.Table, views []stars.View) []stars.View {
	ends := farEnds{}
	for _, v := range views {
		ends.add(t, v)
	}
	return slices.DeleteFunc(views, func(v stars.View) bool {
		return slices.ContainsFunc(t.Stars[v.Star].Edges, func(e stars.Edge) bool { return !ends[e] })
	})
}

// connectedToRoot keeps the views from which some path can lead to the root.
func connectedToRoot(t *stars.Table, views []stars.View) []stars.View {
	return grow(t, views, func(star int, ends farEnds) bool {
		return t.MayBeRoot(star) || slices.ContainsFunc(t.Stars[star].Edges, func(e stars.Edge) bool { return ends[e] })
	})
}

// finite keeps the views from which the paths along some edges can all end. Those edges must form no cycle in any network.
func finite(t *stars.Table, views []stars.View, leadsOn func(stars.Edge) bool) []stars.View {
	return grow(t, views, func(star int, ends farEnds) bool {
		return !slices.ContainsFunc(t.Stars[star].Edges, func(e stars.Edge) bool { return leadsOn(e) && !ends[e] })
	})
}

// grow returns the least set of views that has each one which a rule admits, given the far ends that the set supplies.
func grow(t *stars.Table, views []stars.View, admits func(star int, ends farEnds) bool) (admitted []stars.View) {
	ends := farEnds{}
	for before := -1; before != len(admitted); {
		before = len(admitted)
		var waiting []stars.View
		for _, v := range views {
			if admits(v.Star, ends) {
				admitted = append(admitted, v)
				ends.add(t, v)
			} else {
				waiting = append(waiting, v)
			}
		}
		views = waiting
	}
	return admitted
}
