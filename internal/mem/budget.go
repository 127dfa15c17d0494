// Package mem hands out large arrays against a budget. They live outside Go's
// heap, so that freeing one returns it at once and huge pages can back it.
package mem

import (
	"fmt"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/stabcheck/stabcheck/internal/words"
)

// smallest is the size below which an array comes from Go's heap.
const smallest = 128 << 10

// leastGrown is the least capacity that Grow gives.
const leastGrown = 16

// A Budget counts the bytes in use. Goroutines may share it.
type Budget struct {
	mu     sync.Mutex
	limit  int64
	used   int64
	mapped map[unsafe.Pointer][]byte
}

// Exceeded is the error for a request that does not fit.
type Exceeded struct {
	Need, Limit int64
	// ByUlimit is set if the budget had room, and the process's own limit had none.
	ByUlimit bool
}

func (e *Exceeded) Error() string {
	if e.ByUlimit {
		return "it needs more memory than ulimit allows; raise that, or try a smaller --memory"
	}
	return fmt.Sprintf("it needs at least %s of memory, and the budget is %s", words.Bytes(e.Need), words.Bytes(e.Limit))
}

// NewBudget returns a budget of limit bytes.
func NewBudget(limit int64) *Budget {
	return &Budget{limit: limit, mapped: map[unsafe.Pointer][]byte{}}
}

// Limit returns the size of the budget.
func (b *Budget) Limit() int64 { return b.limit }

// Available returns how much is not reserved.
func (b *Budget) Available() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.limit - b.used
}

// Reserve counts n bytes that the caller holds by other means.
func (b *Budget) Reserve(n int64) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if n > b.limit-b.used {
		return &Exceeded{Need: b.used + n, Limit: b.limit}
	}
	b.used += n
	return nil
}

// Release undoes Reserve.
func (b *Budget) Release(n int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.used -= n
}

// Close frees every array that is still held.
func (b *Budget) Close() {
	for _, region := range b.mapped {
		_ = unix.Munmap(region) // fails only for a region that is not mapped
	}
	clear(b.mapped)
}

// Word is what an array may hold: the collector does not look inside one.
type Word interface {
	~uint8 | ~uint32 | ~uint64 | ~float64
}

func sizeOf[T Word](n int) int64 { return int64(n) * int64(unsafe.Sizeof(T(0))) }

// Make returns n zeros.
func Make[T Word](b *Budget, n int) ([]T, error) {
	size := sizeOf[T](n)
	if err := b.Reserve(size); err != nil {
		return nil, err
	}
	if size < smallest {
		return make([]T, n), nil
	}
	region, err := b.mapZeros(size, 0)
	if err != nil {
		b.Release(size)
		return nil, err
	}
	adviseHugePages(region)
	start := unsafe.Pointer(&region[0])
	b.mu.Lock()
	defer b.mu.Unlock()
	b.mapped[start] = region
	return unsafe.Slice((*T)(start), n), nil
}

// Free returns an array from Make or Grow, which must not be used again.
func Free[T Word](b *Budget, array []T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.used -= sizeOf[T](cap(array))
	start := unsafe.Pointer(unsafe.SliceData(array))
	if region, ok := b.mapped[start]; ok {
		delete(b.mapped, start)
		_ = unix.Munmap(region) // as in Close
	}
}

// Grow makes room to append n more elements to *array.
func Grow[T Word](b *Budget, array *[]T, n int) error {
	old := *array
	if len(old)+n <= cap(old) {
		return nil
	}
	larger, err := Make[T](b, max(len(old)+n, cap(old)+cap(old)/2, leastGrown))
	if err != nil {
		return err
	}
	*array = larger[:copy(larger, old)]
	Free(b, old)
	return nil
}

// Push appends to an array that Grow manages.
func Push[T Word](b *Budget, array *[]T, values ...T) error {
	if err := Grow(b, array, len(values)); err != nil {
		return err
	}
	*array = append(*array, values...)
	return nil
}

// Cast views an array as one of another element type.
func Cast[To, From Word](array []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(array))), sizeOf[From](len(array))/sizeOf[To](1))
}
