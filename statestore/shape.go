package statestore

import "math"

const (
	wordBytes = 8
	wordBits  = 64
	halfBits  = wordBits / 2
	// shiftMask tells the compiler that a shift is within a word, which spares a test.
	shiftMask = wordBits - 1
)

// A shape is the layout of a record: a state, with the count of edges into it
// in the high half of the last word. That word is an extra one unless the state
// leaves the half free.
type shape struct {
	words, stride int
	lastMask      uint64 // the bits of the state's last word that are the state's
}

const oneEdge = 1 << halfBits

func newShape(words, spare int) shape {
	if spare >= halfBits {
		return shape{words: words, stride: words, lastMask: oneEdge - 1}
	}
	return shape{words: words, stride: words + 1, lastMask: math.MaxUint64}
}

func (s *shape) holds(record, state []uint64) bool {
	last := s.words - 1
	diff := (record[last] & s.lastMask) ^ state[last]
	for i, word := range state[:last] {
		diff |= record[i] ^ word
	}
	return diff == 0
}

func (s *shape) appendState(buf, record []uint64) []uint64 {
	last := s.words - 1
	buf = append(buf, record[:last]...)
	return append(buf, record[last]&s.lastMask)
}

func edgesInto(record []uint64) uint32 { return uint32(record[len(record)-1] >> halfBits) }
