package symbolic

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// choicesOf splits some moves by the daemon's choice. Each part has the outcomes of one coin, or one move.
func choicesOf(moves []model.Move) (choices [][]model.Move) {
	for i, m := range moves {
		if m.Outcome == 0 {
			choices = append(choices, nil)
		}
		last := len(choices) - 1
		choices[last] = moves[i-m.Outcome : i+1]
	}
	return choices
}

// A movesAt gives the moves that a leaf of an effect stands for.
type movesAt func(leaf diagram.Node) []model.Move

// pairsOf turns a node's effect into pairs, which have next values for some variables.
func (s *Search) pairsOf(node int, effect diagram.Node, moves movesAt, variables []int) diagram.Node {
	unchanged := make([]diagram.Node, len(variables))
	for k, i := range variables {
		unchanged[k] = s.m.Unchanged(i)
	}
	return s.m.Substitute(effect, func(leaf diagram.Node) (pairs diagram.Node) {
		for _, move := range moves(leaf) {
			these := diagram.True
			for k, i := range slices.Backward(variables) {
				next := unchanged[k]
				if digit, isWritten := s.digitWritten(node, move, i); isWritten {
					next = s.m.Variable(2*i+1, func(d int) diagram.Node { return diagram.Bool(d == digit) })
				}
				these = s.m.And(next, these)
			}
			pairs = s.m.Or(pairs, these)
		}
		return pairs
	})
}

// digitWritten returns what a node's move writes to variable i.
func (s *Search) digitWritten(node int, move model.Move, i int) (digit int, isWritten bool) {
	v, writes := s.order.Variables[i], move.Writes
	if v.Node != node {
		writes = move.Theirs
	}
	for _, w := range writes {
		if w.Var == v.Var {
			return s.order.Digit(i, w.Value), true
		}
	}
	return 0, false
}
