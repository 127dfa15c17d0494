package statestore

import (
	"sync"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// An arena cuts the tables' memory from a few large slabs, which huge pages can
// back. Slots that a table has outgrown become records, so little is wasted and
// no record is ever copied.
type arena struct {
	mu     sync.Mutex
	budget *mem.Budget
	chunk  int // words in a chunk of records
	slabs  [][]uint64
	total  int        // words in all slabs
	rest   []uint64   // of the newest slab
	spare  [][]uint64 // recycled blocks, each the size of a chunk
}

// slabSize returns the words of the next slab, which adds half to the arena.
func (a *arena) slabSize() int {
	const (
		least, most    = 1 << 16, 1 << 22
		slabsPerBudget = 16 // at the least
	)
	return min(max(a.total/2, least), most, int(a.budget.Limit()/wordBytes/slabsPerBudget))
}

// take returns a block of n words, with any contents.
func (a *arena) take(n int) ([]uint64, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if last := len(a.spare) - 1; last >= 0 && n == a.chunk {
		block := a.spare[last]
		a.spare = a.spare[:last]
		return block, nil
	}
	if len(a.rest) < n {
		blocks := max(a.slabSize()/n, 1)
		slab, err := mem.Make[uint64](a.budget, blocks*n)
		if err != nil {
			return nil, err
		}
		a.recycle(a.rest)
		a.slabs = append(a.slabs, slab)
		a.total += len(slab)
		a.rest = slab
	}
	block := a.rest[:n:n]
	a.rest = a.rest[n:]
	return block, nil
}

// give takes back a block.
func (a *arena) give(block []uint64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.recycle(block)
}

func (a *arena) recycle(block []uint64) {
	for ; len(block) >= a.chunk; block = block[a.chunk:] {
		a.spare = append(a.spare, block[:a.chunk:a.chunk])
	}
}

func (a *arena) free() {
	for _, slab := range a.slabs {
		mem.Free(a.budget, slab)
	}
	a.slabs, a.rest, a.spare = nil, nil, nil
}
