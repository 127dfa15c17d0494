package suitefile

import (
	"fmt"
	"maps"
	"slices"

	"github.com/stabcheck/stabcheck/internal/words"
)

// A Matrix lists values for some keys of a check, which is run with every combination.
type Matrix struct {
	Protocol  []string          `toml:"protocol"`
	Graph     []string          `toml:"graph"`
	Daemon    []string          `toml:"daemon"`
	Fairness  []string          `toml:"fairness"`
	Atomicity []string          `toml:"atomicity"`
	From      []string          `toml:"from"`
	Set       map[string][]Text `toml:"set"`
}

// A Cell is what a matrix can vary of a check.
type Cell struct {
	Name, Protocol, Graph, Daemon, Fairness, Atomicity, From string

	Set map[string]string
}

// Cells returns every combination, each as a change of the base. More than room are an error.
func (m Matrix) Cells(base Cell, room int) ([]Cell, error) {
	cells := []Cell{base}
	for _, axis := range []struct {
		key    string
		values []string
		field  func(*Cell) *string
	}{
		{"protocol", m.Protocol, func(c *Cell) *string { return &c.Protocol }},
		{"graph", m.Graph, func(c *Cell) *string { return &c.Graph }},
		{"daemon", m.Daemon, func(c *Cell) *string { return &c.Daemon }},
		{"fairness", m.Fairness, func(c *Cell) *string { return &c.Fairness }},
		{"atomicity", m.Atomicity, func(c *Cell) *string { return &c.Atomicity }},
		{"from", m.From, func(c *Cell) *string { return &c.From }},
	} {
		switch {
		case axis.values == nil:
			continue
		case len(axis.values) == 0 || *axis.field(&base) != "":
			return nil, fmt.Errorf("matrix.%s must list some values, and %[1]s must not be set beside it", axis.key)
		case len(cells)*len(axis.values) > room:
			return nil, fmt.Errorf("the suite has more than the limit of %s checks", words.Count(MaxChecks))
		}
		cells = product(cells, axis.values, func(c *Cell, value string) {
			*axis.field(c) = value
			if axis.key == "protocol" { // a report shows the other keys by itself
				c.Name += ": " + value
			}
		})
	}
	for _, name := range slices.Sorted(maps.Keys(m.Set)) {
		values := m.Set[name]
		if len(values) == 0 || base.Set[name] != "" || len(cells)*len(values) > room {
			return nil, fmt.Errorf("matrix.set.%s must list some values, within %s checks in all, and set.%[1]s must not be set beside it",
				name, words.Count(MaxChecks))
		}
		cells = product(cells, values, func(c *Cell, value Text) {
			c.Name += fmt.Sprintf(", %s=%s", name, value)
			set := map[string]string{name: string(value)}
			maps.Copy(set, c.Set)
			c.Set = set
		})
	}
	return cells, nil
}

func product[T any](cells []Cell, values []T, set func(*Cell, T)) (all []Cell) {
	for _, c := range cells {
		for _, value := range values {
			cell := c
			set(&cell, value)
			all = append(all, cell)
		}
	}
	return all
}
