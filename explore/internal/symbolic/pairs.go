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

// pairsOf turns a node's effect into pairs, one move and one variable at a time.
func (s *Search) pairsOf(node int, effect diagram.Node, moves movesAt, variables []int) (pairs diagram.Node) {
	m, most := s.m, 0
	for _, leaf := range m.Leaves(effect) {
		most = max(most, len(moves(leaf)))
	}
	for position := range most {
		move := func(leaf diagram.Node) *model.Move {
			if all := moves(leaf); position < len(all) {
				return &all[position]
			}
			return nil
		}
		these := m.Map(effect, func(leaf diagram.Node) diagram.Node { return diagram.Bool(move(leaf) != nil) })
		for _, i := range slices.Backward(variables) {
			these = m.And(these, s.valuesOf(node, effect, move, i))
		}
		pairs = m.Or(pairs, these)
	}
	return pairs
}

// valuesOf returns the pairs in which variable i is as one move of an effect leaves it.
func (s *Search) valuesOf(node int, effect diagram.Node, moveAt func(leaf diagram.Node) *model.Move, i int) diagram.Node {
	const kept, firstDigit = 1, 2 // leaves
	m := s.m
	written := m.Map(effect, func(leaf diagram.Node) diagram.Node {
		move := moveAt(leaf)
		if move == nil {
			return diagram.False
		}
		writes := move.Writes
		if s.order.Variables[i].Node != node {
			writes = move.Theirs
		}
		for _, w := range writes {
			if w.Var == s.order.Variables[i].Var {
				return diagram.Node(firstDigit + s.order.Digit(i, w.Value))
			}
		}
		return kept
	})
	next := m.Variable(2*i+1, func(digit int) diagram.Node { return diagram.Node(firstDigit + digit) })
	return m.Or(m.Apply(written, next, sameLeaf), m.And(m.Is(written, kept), m.Unchanged(i)))
}

func sameLeaf(a, b diagram.Node) diagram.Node { return diagram.Bool(a == b) }
