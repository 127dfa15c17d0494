package statestore

import (
	"github.com/cespare/xxhash/v2"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// batchSize is the number of states that go to a partition at once: enough to
// overlap their cache misses, and few enough that all the batches stay in cache.
// Not being a power of two, it spreads their starts over the cache's sets.
const batchSize = 127

func hash(state []uint64) uint64 { return xxhash.Sum64(mem.Cast[byte](state)) }

func partOf(hash uint64) int { return int(hash >> (wordBits - partBits)) }

// An entry is a header word and then a state. The header is the state's hash,
// except that its lowest bit says whether the entry stands for an edge.
const edgeBit = 1

// A Writer batches one goroutine's states by partition.
type Writer struct {
	set     *Set
	entries []uint64 // the batches, side by side
	filled  [Parts]int
}

// NewWriter returns a writer to the set.
func (s *Set) NewWriter() *Writer {
	return &Writer{set: s, entries: make([]uint64, Parts*batchSize*(s.shape.words+1))}
}

// Put hands over states, laid end to end. With edges, each is the end of an edge.
func (w *Writer) Put(states []uint64, edges bool) error {
	var flag uint64
	if edges {
		flag = edgeBit
	}
	words, full := w.set.shape.words, len(w.entries)/Parts
	for ; len(states) >= words; states = states[words:] {
		h := hash(states[:words])
		part := partOf(h)
		entry := w.entries[part*full+w.filled[part]:][:words+1]
		// A state of one or two words needs no call of copy.
		first, last := states[0], states[words-1]
		entry[0] = h&^edgeBit | flag
		entry[1], entry[words] = first, last
		if words > 2 {
			copy(entry[1:], states)
		}
		w.filled[part] += words + 1
		if w.filled[part] == full {
			if err := w.flush(part); err != nil {
				return err
			}
		}
	}
	return nil
}

// Flush hands the set all that is batched.
func (w *Writer) Flush() error {
	for part, filled := range w.filled {
		if filled > 0 {
			if err := w.flush(part); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Writer) flush(part int) error {
	batch := w.entries[part*(len(w.entries)/Parts):][:w.filled[part]]
	w.filled[part] = 0
	return w.set.change(func(b backend) error { return b.put(part, batch, w.set.at.next()) })
}
