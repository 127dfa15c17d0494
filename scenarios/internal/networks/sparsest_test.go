package networks

import (
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/model"
)

func TestSparsestNamesEachNetworkOnce(t *testing.T) {
	all, err := Sparsest("2..4", func(*model.Network) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	names := slices.Collect(all)
	if distinct := slices.Compact(slices.Sorted(all)); len(names) != 1+7+428 || len(distinct) != len(names) {
		t.Errorf("there are %d names, of which %d differ", len(names), len(distinct))
	}
	first, last := must(model.ParseNetwork(names[0], nil)), must(model.ParseNetwork(names[len(names)-1], nil))
	if Edges(first) != 1 || Edges(last) != 6 {
		t.Errorf("they go from %s to %s", first, last)
	}
}

func TestAFamilyHasEverySize(t *testing.T) {
	for family, want := range map[string][]string{"ring": {"ring:3", "ring:4", "ring:5", "ring:6"}, "grid": {"grid:2x2", "grid:2x3"}} {
		names, err := OfFamily(family, "2..6")
		if err != nil || !slices.Equal(slices.Collect(names), want) {
			t.Errorf("%s: got %v, %v", family, slices.Collect(names), err)
		}
	}
}
