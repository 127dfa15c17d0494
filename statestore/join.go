package statestore

import (
	"math"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A hashJoin matches a partition's waiting states with its stored ones. It builds
// a table of the waiting ones, and probes that with each stored state in turn.
type hashJoin struct {
	words int
	// entries are the distinct waiting states. Each header is now a count of edges,
	// or matched once the state has been found among the stored ones.
	entries  []uint64
	distinct int
	slots    []uint32 // open-addressed positions in entries, plus one
	shift    uint     // takes a quickHash to a slot

	run    []uint64 // the stored states that probe the table
	counts []uint32 // the partition's ledger
	out    []uint64 // the states that join the level being filled
}

const matched = math.MaxUint64

// These odd multipliers spread a word's bits.
const (
	goldenRatio = 0x9e3779b97f4a7c15
	finalMix    = 0xd6e8feb86659fd93
)

// quickHash is the hash within a join. Every stored state passes through it at
// every level, so it is far cheaper than xxhash.
func quickHash(state []uint64) (h uint64) {
	for _, word := range state {
		hi, lo := bits.Mul64(h^word, goldenRatio)
		h = hi ^ lo
	}
	return h * finalMix
}

// find returns a state's entry, or if it has none the slot where it belongs.
func (j *hashJoin) find(state []uint64) (entry []uint64, slot int) {
	slot = int(quickHash(state) >> (j.shift & shiftMask))
	for j.slots[slot] != 0 {
		entry = j.entries[j.slots[slot]-1:][:j.words+1]
		if slices.Equal(entry[1:], state) {
			return entry, slot
		}
		slot = (slot + 1) & (len(j.slots) - 1)
	}
	return nil, slot
}

// slotBits returns the log2 of the slots for n entries. Sparse slots let most stored
// states pass on the first probe, but gain nothing once they outgrow the cache.
func slotBits(n int) int {
	const (
		halfFull = 1 // bits beyond those of n
		sparse   = 4
		cached   = 17
	)
	least := bits.Len(uint(n))
	return max(least+halfFull, min(least+sparse, cached))
}

// build merges the entries, in place, and makes the table.
func (j *hashJoin) build(budget *mem.Budget, entries []uint64) error {
	size := j.words + 1
	width := slotBits(len(entries) / size)
	j.slots, j.out = j.slots[:0], j.out[:0]
	if err := mem.Grow(budget, &j.slots, 1<<width); err != nil {
		return err
	}
	j.slots = j.slots[:1<<width]
	clear(j.slots)
	j.shift = uint(wordBits - width)
	j.entries = entries[:0]
	for next := range slices.Chunk(entries, size) {
		edges, state := next[0]&edgeBit, next[1:]
		entry, slot := j.find(state)
		if entry != nil {
			entry[0] += edges
			continue
		}
		j.slots[slot] = uint32(len(j.entries) + 1)
		j.entries = append(j.entries, edges)
		j.entries = append(j.entries, state...)
	}
	j.distinct = len(j.entries) / size
	return mem.Grow(budget, &j.out, j.distinct*j.words)
}

// probe adds or takes away the waiting edges into the states of j.run.
func (j *hashJoin) probe(counts []uint32, peeling bool) error {
	for i, count := range counts {
		if peeling && count == 0 {
			continue
		}
		state := j.run[i*j.words:][:j.words]
		entry, _ := j.find(state)
		switch {
		case entry == nil:
			continue
		case peeling && entry[0] > uint64(count):
			return errLostEdge
		case peeling:
			counts[i] -= uint32(entry[0])
			if counts[i] == 0 {
				j.out = append(j.out, state...)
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
func (j *hashJoin) keepUnmatched(peeling bool) error {
	for entry := range slices.Chunk(j.entries, j.words+1) {
		if entry[0] == matched {
			continue
		}
		if peeling {
			return errLostEdge
		}
		j.out = append(j.out, entry[1:]...)
		j.counts = append(j.counts, uint32(entry[0]))
	}
	return nil
}

func (j *hashJoin) free(budget *mem.Budget) {
	mem.Free(budget, j.slots)
	mem.Free(budget, j.counts)
	mem.Free(budget, j.out)
	*j = hashJoin{words: j.words}
}
