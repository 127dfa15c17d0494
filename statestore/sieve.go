package statestore

import (
	"math"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A sieve holds the distinct waiting states of a partition, while the stored
// ones stream past it.
type sieve struct {
	words int
	// entries are the distinct states. Each header is now a count of edges,
	// or matched once the state has been found among the stored ones.
	entries  []uint64
	distinct int
	slots    []uint32 // open-addressed positions in entries, plus one
	shift    uint     // takes a scatter to a slot

	run    []uint64 // the stored states being sifted
	counts []uint32 // the partition's ledger
	out    []uint64 // the states that join the level being filled
}

const matched = math.MaxUint64

// scatter is the hash within a sieve. Every stored state passes through it at
// every level, so it is far cheaper than xxhash.
func scatter(state []uint64) (h uint64) {
	for _, word := range state {
		hi, lo := bits.Mul64(h^word, 0x9e3779b97f4a7c15)
		h = hi ^ lo
	}
	return h * 0xd6e8feb86659fd93
}

// find returns a state's entry, or if it has none the slot where it belongs.
func (s *sieve) find(state []uint64) (entry []uint64, slot int) {
	for slot = int(scatter(state) >> (s.shift & 63)); s.slots[slot] != 0; slot = (slot + 1) & (len(s.slots) - 1) {
		if entry = s.entries[s.slots[slot]-1:][:s.words+1]; slices.Equal(entry[1:], state) {
			return entry, slot
		}
	}
	return nil, slot
}

// fill merges the entries, in place.
func (s *sieve) fill(budget *mem.Budget, entries []uint64) error {
	size := s.words + 1
	// Sparse slots let most stored states pass on the first probe.
	width := max(bits.Len(uint(len(entries)/size))+1, min(bits.Len(uint(len(entries)/size))+4, 17))
	s.slots, s.out = s.slots[:0], s.out[:0]
	if err := mem.Grow(budget, &s.slots, 1<<width); err != nil {
		return err
	}
	s.slots, s.shift = s.slots[:1<<width], uint(64-width)
	clear(s.slots)
	s.entries = entries[:0]
	for next := range slices.Chunk(entries, size) {
		edges := next[0] & edgeBit
		if entry, slot := s.find(next[1:]); entry != nil {
			entry[0] += edges
		} else {
			s.slots[slot] = uint32(len(s.entries) + 1)
			s.entries = append(append(s.entries, edges), next[1:]...)
		}
	}
	s.distinct = len(s.entries) / size
	return mem.Grow(budget, &s.out, s.distinct*s.words)
}

// sift adds or takes away the waiting edges into the states of s.run.
func (s *sieve) sift(counts []uint32, peeling bool) error {
	for i, count := range counts {
		if peeling && count == 0 {
			continue
		}
		state := s.run[i*s.words:][:s.words]
		entry, _ := s.find(state)
		switch {
		case entry == nil:
			continue
		case peeling && entry[0] > uint64(count):
			return errLostEdge
		case peeling:
			if counts[i] -= uint32(entry[0]); counts[i] == 0 {
				s.out = append(s.out, state...)
			}
		case entry[0]+uint64(count) >= math.MaxUint32:
			return errManyEdges
		default:
			counts[i] += uint32(entry[0])
		}
		entry[0] = matched
	}
	return nil
}

// keepUnmatched takes the states that no stored one matched as new.
func (s *sieve) keepUnmatched(peeling bool) error {
	for entry := range slices.Chunk(s.entries, s.words+1) {
		if entry[0] == matched {
			continue
		}
		if peeling {
			return errLostEdge
		}
		s.out, s.counts = append(s.out, entry[1:]...), append(s.counts, uint32(entry[0]))
	}
	return nil
}
