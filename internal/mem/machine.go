package mem

import (
	"fmt"
	"math"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
)

const (
	// fallback stands in for the size of a machine that will not tell it.
	fallback = 2 << 30
	// unlimited is what is left under no limit.
	unlimited = math.MaxInt64

	leastDefault = 1 << 20
	// HeapArena is the step by which Go's heap takes addresses.
	HeapArena = 64 << 20
)

// DefaultLimit returns 60% of the memory that the process may use, which
// leaves room for the runtime, the page cache and other programs.
var DefaultLimit = sync.OnceValue(func() int64 {
	share := min(physical(), mappable()) / 5 * 3
	return max(min(share, spare()), leastDefault)
})

// Headroom returns how much of a ulimit is kept for Go's heap, since the runtime
// ends the process when that cannot grow. Under a tight limit it is less, so that
// small checks still run.
var Headroom = sync.OnceValue(func() int64 { return min(3*HeapArena, mappable()/2) })

// spare returns how much more may be mapped without taking the headroom.
func spare() int64 { return mappable() - Headroom() }

// mapZeros maps memory of the process's own. A ulimit is one more budget, which ends at the headroom.
func (b *Budget) mapZeros(size int64, flags int) ([]byte, error) {
	left := spare()
	if size > left {
		b.mu.Lock()
		defer b.mu.Unlock()
		return nil, &Exceeded{Need: b.used + size, Limit: b.used + max(left, 0), ByUlimit: true}
	}
	region, err := unix.Mmap(-1, 0, int(size), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE|flags)
	if err != nil {
		return nil, fault.Machine(fmt.Errorf("the machine would not give %s of memory; try a smaller --memory: %w", words.Bytes(size), err))
	}
	return region, nil
}
