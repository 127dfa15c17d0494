package statestore

import (
	"github.com/cespare/xxhash/v2"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// batchSize is the number of states that go to a partition at once: enough to
// overlap their cache misses, and few enough that all the batches stay in cache.
const batchSize = 128

func hash(state []uint64) uint64 { return xxhash.Sum64(mem.Cast[byte](state)) }

func partOf(hash uint64) int { return int(hash >> (64 - partBits)) }

// An entry is a header word and then a state. The header is the state's hash,
// except that its lowest bit says whether the entry stands for an edge.
const edgeBit = 1

// A Writer batches one goroutine's states by partition.
type Writer struct {
	set     *Set
	batches [Parts][]uint64
}

// NewWriter returns a writer to the set.
func (s *Set) NewWriter() *Writer { return &Writer{set: s} }

// Put hands over states, laid end to end. With edges, each is the end of an edge.
func (w *Writer) Put(states []uint64, edges bool) error {
	var flag uint64
	if edges {
		flag = edgeBit
	}
	words := w.set.shape.words
	full := batchSize * (words + 1)
	for ; len(states) > 0; states = states[words:] {
		h := hash(states[:words])
		part := partOf(h)
		batch := append(w.batches[part], h&^edgeBit|flag)
		for _, word := range states[:words] {
			batch = append(batch, word)
		}
		w.batches[part] = batch
		if len(batch) >= full {
			if err := w.flush(part); err != nil {
				return err
			}
		}
	}
	return nil
}

// Flush hands the set all that is batched.
func (w *Writer) Flush() error {
	for part, batch := range w.batches {
		if len(batch) > 0 {
			if err := w.flush(part); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *Writer) flush(part int) error {
	batch := w.batches[part]
	w.batches[part] = batch[:0]
	return w.set.change(func(b backend) error { return b.put(part, batch, w.set.at.next()) })
}
