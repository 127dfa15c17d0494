package pinning

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// Starting narrows the starts of the pinned system to the values that --start lists.
func (b Binding) Starting(start Given) (Binding, error) {
	if len(start) == 0 {
		return b, nil
	}
	b.Notes = slices.Clip(b.Notes)
	values := map[string][]int{}
	for _, name := range slices.Sorted(maps.Keys(start)) {
		found, err := b.startOf(name, start[name])
		if err != nil {
			return b, fmt.Errorf("--start: %w", err)
		}
		values[name] = found
	}
	started, err := b.Pinned.StartingAt(values)
	if err != nil {
		return b, fmt.Errorf("--start: %w", err)
	}
	b.Pinned = started
	return b, nil
}

// startOf reads one variable's list. As with --given, another root leaves each value where it was.
func (b *Binding) startOf(name string, list []string) ([]int, error) {
	places, err := b.Pinned.StartPlaces(name)
	if err != nil {
		return nil, err
	}
	values := make([]int, len(list))
	if len(list) != len(places) {
		return values, nil // the model refuses the count
	}
	order := make([]int, len(places))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(b.swap(places[i].Node), b.swap(places[j].Node)) })
	var shown []string
	for k, i := range order {
		x := b.Pinned.Variable(places[i].Var)
		values[i], err = parseValue(x, list[k])
		if err != nil {
			return nil, err
		}
		shown = append(shown, fmt.Sprintf("%s at %s", x.Format(values[i]), b.Network.Name(places[i].Node)))
	}
	b.Notes = appendNew(b.Notes, fmt.Sprintf("%s starts as --start says: %s", name, firstFew(shown)))
	return values, nil
}

// StartLists returns what --start must say for the network in its "ports:" form.
func (b Binding) StartLists() Given {
	start := Given{}
	for name, values := range b.Pinned.Started() {
		places, _ := b.Pinned.StartPlaces(name) // which Starting has seen to succeed
		for i, at := range places {
			start[name] = append(start[name], b.Pinned.Variable(at.Var).Format(values[i]))
		}
	}
	return start
}

// startPins has a pin for each variable whose start is pinned. Two nodes
// have one number in it if they have the same values, port by port.
func (b Binding) startPins() (pins []networks.Pin) {
	started := b.Pinned.Started()
	for _, name := range slices.Sorted(maps.Keys(started)) {
		places, _ := b.Pinned.StartPlaces(name)
		numbers := make([]int, b.Network.Nodes())
		for node, own := range byNode(started[name], places, len(numbers)) {
			numbers[node] = firstRun(started[name], own)*len(numbers) + len(own)
		}
		pins = append(pins, networks.Pin{Values: numbers})
	}
	return pins
}

func byNode(values []int, places []model.Place, nodes int) [][]int {
	own := make([][]int, nodes)
	for i, at := range places {
		own[at.Node] = append(own[at.Node], values[i])
	}
	return own
}

// firstRun returns where a list first has some values in a row, as it must somewhere.
func firstRun(list, run []int) (at int) {
	for !slices.Equal(list[at:at+len(run)], run) {
		at++
	}
	return at
}
