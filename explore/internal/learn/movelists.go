package learn

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// moveLists numbers lists of moves, as the leaves from firstList on.
type moveLists struct {
	all    [][]model.Move
	leaves map[string]diagram.Node // by key
	key    []byte                  // scratch space
}

const firstList = Fails + 1

// Moves returns the moves that a leaf stands for: none for False.
func (l *Learner) Moves(leaf diagram.Node) []model.Move {
	if leaf < firstList {
		return nil
	}
	return l.lists.all[leaf-firstList]
}

// leafOf returns the leaf for what the evaluator has answered.
func (l *Learner) leafOf(moves []model.Move, err error) diagram.Node {
	switch {
	case err != nil:
		return Fails
	case len(moves) == 0:
		return diagram.False
	}
	return l.lists.leafOf(l.m, moves)
}

func (ls *moveLists) leafOf(m *diagram.Manager, moves []model.Move) diagram.Node {
	ls.key = appendKey(ls.key[:0], moves)
	if leaf, ok := ls.leaves[string(ls.key)]; ok {
		return leaf
	}
	leaf := firstList + diagram.Node(len(ls.all))
	if !leaf.IsLeaf() {
		diagram.Abort(fmt.Errorf("%w: the effects have more than %d different results", diagram.ErrLimit, diagram.MaxLeaves))
	}
	const bytesPerKeyByte = 24 // what the list, its key and their entries take
	m.Hold(bytesPerKeyByte * len(ls.key))
	moves = slices.Clone(moves)
	for i := range moves {
		moves[i] = moves[i].Clone()
	}
	ls.all = append(ls.all, moves)
	ls.leaves[string(ls.key)] = leaf
	return leaf
}

// appendKey encodes a list so that only an equal one has the same bytes.
func appendKey(key []byte, moves []model.Move) []byte {
	for _, move := range moves {
		for _, n := range [...]int{int(move.Actions), move.Read, move.Meets, move.Outcome, move.Weight, move.Total} {
			key = binary.AppendUvarint(key, uint64(n))
		}
		key = appendWrites(key, move.Writes)
		if move.Meets > 0 {
			key = appendWrites(key, move.Theirs)
		}
	}
	return key
}

func appendWrites(key []byte, writes []model.Write) []byte {
	key = binary.AppendUvarint(key, uint64(len(writes)))
	for _, w := range writes {
		key = binary.AppendUvarint(key, uint64(w.Var))
		key = binary.AppendVarint(key, int64(w.Value))
	}
	return key
}
