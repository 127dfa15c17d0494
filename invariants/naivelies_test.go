package invariants_test

import "slices"

// This is the naive checker's part on Byzantine nodes.

// withLiars gives each assignment every set of faulty nodes.
func (s *spec) withLiars(all []config) []config {
	if s.byzantine == nil {
		return all
	}
	for node := range s.ports {
		if node > 0 || !s.byzantine.SparesRoot {
			all = vary(all, 2, func(c *config, value int8) { c[node][faulty] = value })
		}
	}
	return slices.DeleteFunc(all, func(c config) bool {
		liars := 0
		for _, values := range c {
			liars += int(values[faulty])
		}
		return liars > s.byzantine.Faults
	})
}

// lies returns all that a node could take the configuration to be.
func (n *naive) lies(c config, node int) []config {
	seen := []config{c}
	for _, u := range n.ports[node] {
		if c[u][faulty] == 1 {
			seen = n.varyNode(seen, u)
		}
	}
	return seen
}

// amongLiars returns each choice that some lie gives a node, once, and whether every lie gives it one.
func (n *naive) amongLiars(c config, node int) (results []option, isSure bool) {
	if c[node][faulty] == 1 {
		return nil, false
	}
	var choices [][]option
	isSure = true
	for _, seen := range n.lies(c, node) {
		options := n.actions(seen, node, false)
		isSure = isSure && len(options) > 0
		for len(options) > 0 {
			sides := 1
			for sides < len(options) && options[sides].further {
				sides++
			}
			if !slices.ContainsFunc(choices, func(other []option) bool { return slices.Equal(other, options[:sides]) }) {
				choices = append(choices, options[:sides])
			}
			options = options[sides:]
		}
	}
	return slices.Concat(choices...), isSure
}

// isSure reports whether a node that has a move can be forced to make one.
func (n *naive) isSure(c config, node int) bool {
	if n.byzantine == nil {
		return true
	}
	_, isSure := n.amongLiars(c, node)
	return isSure
}
