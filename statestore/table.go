package statestore

import (
	"errors"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A shape is the layout of a record: a state, with the count of edges into it
// in the high half of the last word. That word is an extra one unless the state
// leaves the half free.
type shape struct {
	words, stride int
	lastMask      uint64 // the bits of the state's last word that are the state's
}

const oneEdge = 1 << 32

func newShape(words, spare int) shape {
	if spare >= 32 {
		return shape{words, words, oneEdge - 1}
	}
	return shape{words, words + 1, math.MaxUint64}
}

func (s *shape) holds(record, state []uint64) bool {
	last := s.words - 1
	diff := record[last]&s.lastMask ^ state[last]
	for i, word := range state[:last] {
		diff |= record[i] ^ word
	}
	return diff == 0
}

func (s *shape) appendState(buf, record []uint64) []uint64 {
	return append(append(buf, record[:s.words-1]...), record[s.words-1]&s.lastMask)
}

func edgesInto(record []uint64) uint32 { return uint32(record[len(record)-1] >> 32) }

var (
	errManyEdges = errors.New("a configuration has more than 2^32 predecessors, which is past the limit")
	errLostEdge  = errors.New("an edge was taken away that had not been counted; is the protocol pure?")
)

const (
	chunkBits = 10
	chunkSize = 1 << chunkBits // records
)

// A table is one partition in memory. Records lie in the order of arrival, so a
// record's number is its identity and a level is a range of numbers.
type table struct {
	mu sync.Mutex
	shape
	chunks [][]uint64
	n      uint32
	// slots is open-addressed. A slot holds a record's number plus one in the
	// bits that address the slots, and more of its hash in the others, so that a
	// probe seldom touches the wrong record.
	slots []uint32

	// levels has, for each level in which the partition grew, its depth in the
	// high half and its first record in the low.
	levels      []uint64
	ready, next []uint32 // the peeled level being read, and the one being filled
	sink        uint64   // keeps the compiler from dropping guess's loads
	_           [64]byte
}

func (t *table) record(id uint32) []uint64 {
	at := int(id%chunkSize) * t.stride
	return t.chunks[id>>chunkBits][at : at+t.stride]
}

// home is the part of a hash that places a state among the slots.
func home(hash uint64) uint32 { return uint32(hash >> 8) }

// find returns a state's record, or if it has none the slot where it belongs.
func (t *table) find(hash uint64, state []uint64) (record []uint64, id, slot uint32) {
	mask, h := uint32(len(t.slots)-1), home(hash)
	for slot = h & mask; t.slots[slot] != 0; slot = (slot + 1) & mask {
		if id := (t.slots[slot] ^ h&^mask) - 1; id < mask {
			if record := t.record(id); t.holds(record, state) {
				return record, id, slot
			}
		}
	}
	return nil, 0, slot
}

// add appends a record. Room must have been made.
func (t *table) add(hash uint64, state []uint64, slot uint32) []uint64 {
	record := t.record(t.n)
	record[t.stride-1] = 0
	copy(record, state)
	t.n++
	t.slots[slot] = home(hash)&^uint32(len(t.slots)-1) | t.n
	return record
}

// guess finds for each entry of a batch the record that is most likely its own,
// and brings that into the cache. The loads of one pass do not wait for one
// another, so their misses overlap, as those of whole lookups would not.
func (t *table) guess(entries []uint64, ids *[batchSize]uint32) []uint32 {
	slots, mask := t.slots, uint32(len(t.slots)-1)
	guesses := ids[:len(entries)/(t.words+1)]
	var sum uint64
	for i := range guesses {
		guesses[i] = home(entries[i*(t.words+1)])
	}
	for _, h := range guesses {
		sum += uint64(slots[h&mask] + slots[(h+8)&mask]) // a probe may run on into the next cache line
	}
	for i, h := range guesses {
		slot := h & mask
		for slots[slot]^h&^mask > mask && slots[slot] != 0 {
			slot = (slot + 1) & mask
		}
		guesses[i] = max(slots[slot]&mask, 1) - 1
	}
	chunks, stride := t.chunks, uint32(t.stride)
	for _, id := range guesses {
		sum += chunks[id>>chunkBits][id%chunkSize*stride]
	}
	t.sink = sum
	return guesses
}

// insert applies a batch while the set grows.
func (t *table) insert(entries []uint64) error {
	size := t.words + 1
	for i, id := range t.guess(entries, new([batchSize]uint32)) {
		header, state := entries[i*size], entries[i*size+1:(i+1)*size]
		record := t.record(id)
		if id >= t.n || !t.holds(record, state) {
			var slot uint32
			if record, _, slot = t.find(header, state); record == nil {
				record = t.add(header, state, slot)
			}
		}
		if edgesInto(record) == math.MaxUint32 {
			return errManyEdges
		}
		record[len(record)-1] += header & edgeBit * oneEdge
	}
	return nil
}

// release applies a batch while the set is peeled. Room must have been made in next.
func (t *table) release(entries []uint64) error {
	size, next, n := t.words+1, t.next[:cap(t.next)], len(t.next)
	for i, id := range t.guess(entries, new([batchSize]uint32)) {
		state := entries[i*size+1 : (i+1)*size]
		record := t.record(id)
		if !t.holds(record, state) {
			record, id, _ = t.find(entries[i*size], state)
		}
		if record == nil || edgesInto(record) == 0 {
			return errLostEdge
		}
		record[len(record)-1] -= oneEdge
		next[n] = id
		n += int(1 - min(edgesInto(record), 1)) // a branch here could not be predicted
	}
	t.next = next[:n]
	return nil
}

// makeRoom prepares for more records.
func (t *table) makeRoom(a *arena, more int) error {
	need := int(t.n) + more
	for len(t.chunks)*chunkSize < need {
		chunk, err := a.take(a.chunk)
		if err != nil {
			return err
		}
		t.chunks = append(t.chunks, chunk)
	}
	if need <= len(t.slots)/4*3 {
		return nil
	}
	size := max(len(t.slots), 64)
	for need > size/4*3 {
		size *= 2
	}
	if size > 1<<31 {
		return errors.New("the search has more than 10^11 states, which is past the limit")
	}
	block, err := a.take(size / 2)
	if err != nil {
		return err
	}
	clear(block)
	a.give(mem.Cast[uint64](t.slots))
	t.slots = mem.Cast[uint32](block)
	t.rehash()
	return nil
}

func (t *table) rehash() {
	mask := uint32(len(t.slots) - 1)
	var state []uint64
	var homes [batchSize]uint32
	for from := uint32(0); from < t.n; from += batchSize {
		batch := homes[:min(batchSize, t.n-from)]
		for i := range batch {
			state = t.appendState(state[:0], t.record(from+uint32(i)))
			batch[i] = home(hash(state))
		}
		for i, h := range batch {
			slot := h & mask
			for t.slots[slot] != 0 {
				slot = (slot + 1) & mask
			}
			t.slots[slot] = h&^mask | (from + uint32(i) + 1)
		}
	}
}

// startLevel is called before records are added at a depth.
func (t *table) startLevel(budget *mem.Budget, depth int) error {
	if last := len(t.levels) - 1; last >= 0 && int(t.levels[last]>>32) == depth {
		return nil
	}
	return mem.Push(budget, &t.levels, uint64(depth)<<32|uint64(t.n))
}

// span returns the records of one level of growth.
func (t *table) span(depth int) (from, to uint32) {
	start := func(depth int) uint32 {
		if i, _ := slices.BinarySearch(t.levels, uint64(max(depth, 0))<<32); i < len(t.levels) {
			return uint32(t.levels[i])
		}
		return t.n
	}
	return start(depth), start(depth + 1)
}

func (t *table) depthOf(id uint32) int {
	return int(t.levels[sort.Search(len(t.levels), func(i int) bool { return uint32(t.levels[i]) > id })-1] >> 32)
}
