package statestore

import (
	"errors"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/stabcheck/stabcheck/internal/mem"
)

var (
	errManyEdges = errors.New("a configuration has more than 2^32 predecessors, which is past the limit")
	errLostEdge  = errors.New("an edge was taken away that had not been counted; is the protocol pure?")
)

const (
	chunkBits = 10
	chunkSize = 1 << chunkBits // records

	leastSlots, mostSlots = 64, 1 << 31
	slotsPerWord          = 2
	cacheLine             = 64 // bytes
	// longProbe is how many slots ahead are fetched too, since a probe may run on into the next cache line.
	longProbe = 8
	// homeShift passes over a hash's low byte, which an entry's header does not keep whole.
	homeShift = 8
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

	levels      []levelStart // of those in which the partition grew
	ready, next []uint32     // the peeled level being read, and the one being filled
	sink        uint64       // keeps the compiler from dropping prefetch's loads
	_           [cacheLine]byte
}

func (t *table) record(id uint32) []uint64 {
	at := int(id%chunkSize) * t.stride
	return t.chunks[id>>chunkBits][at : at+t.stride]
}

// home is the part of a hash that places a state among the slots.
func home(hash uint64) uint32 { return uint32(hash >> homeShift) }

// tagged returns the slot of a record, given its number plus one, its home, and the mask that addresses the slots.
func tagged(number, home, mask uint32) uint32 { return home&^mask | number }

// untagged undoes tagged. For a slot whose tag is another home's, the result exceeds the mask.
func untagged(slot, home, mask uint32) uint32 { return slot ^ (home &^ mask) }

// find returns a state's record, or if it has none the slot where it belongs.
func (t *table) find(hash uint64, state []uint64) (record []uint64, id, slot uint32) {
	mask, h := uint32(len(t.slots)-1), home(hash)
	for slot = h & mask; t.slots[slot] != 0; slot = (slot + 1) & mask {
		id := untagged(t.slots[slot], h, mask) - 1
		if id >= mask {
			continue
		}
		if record := t.record(id); t.holds(record, state) {
			return record, id, slot
		}
	}
	return nil, 0, slot
}

// add appends a record. Room must have been made.
func (t *table) add(state []uint64, home, slot uint32) []uint64 {
	record := t.record(t.n)
	record[t.stride-1] = 0
	copy(record, state)
	t.n++
	t.slots[slot] = tagged(t.n, home, uint32(len(t.slots)-1))
	return record
}

// prefetch finds for each entry of a batch the record that is most likely its own,
// and brings that into the cache. The loads of one pass do not wait for one
// another, so their misses overlap, as those of whole lookups would not.
func (t *table) prefetch(entries []uint64, ids *[batchSize]uint32) []uint32 {
	slots, mask := t.slots, uint32(len(t.slots)-1)
	guesses := ids[:len(entries)/(t.words+1)]
	var sum uint64
	for i := range guesses {
		guesses[i] = home(entries[i*(t.words+1)])
	}
	for _, h := range guesses {
		sum += uint64(slots[h&mask] + slots[(h+longProbe)&mask])
	}
	for i, h := range guesses {
		slot := h & mask
		for untagged(slots[slot], h, mask) > mask && slots[slot] != 0 {
			slot = (slot + 1) & mask
		}
		guesses[i] = max(slots[slot]&mask, 1) - 1 // for an empty slot, any record will do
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
	for i, id := range t.prefetch(entries, new([batchSize]uint32)) {
		header, state := entries[i*size], entries[i*size+1:(i+1)*size]
		record := t.record(id)
		if id >= t.n || !t.holds(record, state) {
			var slot uint32
			record, _, slot = t.find(header, state)
			if record == nil {
				record = t.add(state, home(header), slot)
			}
		}
		if edgesInto(record) == math.MaxUint32 {
			return errManyEdges
		}
		record[len(record)-1] += (header & edgeBit) * oneEdge
	}
	return nil
}

// release applies a batch while the set is peeled. Room must have been made in next.
func (t *table) release(entries []uint64) error {
	size := t.words + 1
	next, n := t.next[:cap(t.next)], len(t.next)
	for i, id := range t.prefetch(entries, new([batchSize]uint32)) {
		state := entries[i*size+1 : (i+1)*size]
		record := t.record(id)
		if !t.holds(record, state) {
			record, id, _ = t.find(entries[i*size], state)
		}
		if record == nil || edgesInto(record) == 0 {
			return errLostEdge
		}
		record[len(record)-1] -= oneEdge
		// The record is always written, and kept if it has no edge left: a branch could not be predicted.
		next[n] = id
		hasEdges := min(edgesInto(record), 1)
		n += int(1 - hasEdges)
	}
	t.next = next[:n]
	return nil
}

// capacity is how many records so many slots take: three quarters.
func capacity(slots int) int { return slots / 4 * 3 }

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
	if need <= capacity(len(t.slots)) {
		return nil
	}
	size := max(len(t.slots), leastSlots)
	for need > capacity(size) {
		size *= 2
	}
	if size > mostSlots {
		return errors.New("the search has more than 10^11 states, which is past the limit")
	}
	block, err := a.take(size / slotsPerWord)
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
			t.slots[slot] = tagged(from+uint32(i)+1, h, mask)
		}
	}
}

// A levelStart has a level's depth in its high half, and its first record in the low.
type levelStart uint64

func newLevelStart(depth int, first uint32) levelStart {
	return levelStart(depth)<<halfBits | levelStart(first)
}

func (l levelStart) depth() int    { return int(l >> halfBits) }
func (l levelStart) first() uint32 { return uint32(l) }

// startLevel is called before records are added at a depth.
func (t *table) startLevel(budget *mem.Budget, depth int) error {
	if len(t.levels) > 0 && t.levels[len(t.levels)-1].depth() == depth {
		return nil
	}
	return mem.Push(budget, &t.levels, newLevelStart(depth, t.n))
}

// span returns the records of one level of growth.
func (t *table) span(depth int) (from, to uint32) {
	start := func(depth int) uint32 {
		i, _ := slices.BinarySearch(t.levels, newLevelStart(max(depth, 0), 0))
		if i == len(t.levels) {
			return t.n
		}
		return t.levels[i].first()
	}
	return start(depth), start(depth + 1)
}

func (t *table) depthOf(id uint32) int {
	next := sort.Search(len(t.levels), func(i int) bool { return t.levels[i].first() > id })
	return t.levels[next-1].depth()
}
