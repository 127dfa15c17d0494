package labelling

import "math/bits"

// A tupleSet has a bit for each of a cell's tuples.
type tupleSet []uint64

const wordBits = 64

func newTupleSet(tuples int) tupleSet { return make(tupleSet, (tuples+wordBits-1)/wordBits) }

func (s tupleSet) add(n int) { s[n/wordBits] |= 1 << (n % wordBits) }

// intersect overwrites the set with what two others share, and reports whether that is anything.
func (s tupleSet) intersect(a, b tupleSet) bool {
	var some uint64
	for w := range s {
		s[w] = a[w] & b[w]
		some |= s[w]
	}
	return some != 0
}

// all gives the members in ascending order.
func (s tupleSet) all(yield func(n int) bool) {
	for w, word := range s {
		for word != 0 {
			lowest := bits.TrailingZeros64(word)
			word &^= 1 << lowest
			if !yield(w*wordBits + lowest) {
				return
			}
		}
	}
}
