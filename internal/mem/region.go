package mem

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Region is an array that never moves. It takes its addresses at once, and is
// charged to the budget only as far as it is used.
type Region[T Word] struct {
	// All starts as zeros. Only what has been charged may be written.
	All     []T
	budget  *Budget
	mapped  []byte
	charged int64
}

// NewRegion returns a region of n elements. Huge pages back all but the first
// small, so that a region that stays small stays cheap. Under a ulimit it may have
// fewer, down to small, so that its addresses leave a third for other arrays.
func NewRegion[T Word](b *Budget, n, small int) (*Region[T], error) {
	fitting := spare() / 3 * 2 / sizeOf[T](1)
	n = min(n, max(int(fitting), small))
	mapped, err := b.mapZeros(sizeOf[T](n), unix.MAP_NORESERVE)
	if err != nil {
		return nil, err
	}
	if small < n {
		adviseHugePages(mapped[sizeOf[T](small):])
	}
	return &Region[T]{All: unsafe.Slice((*T)(unsafe.Pointer(&mapped[0])), n), budget: b, mapped: mapped}, nil
}

// Charge pays for n more elements.
func (r *Region[T]) Charge(n int) error {
	err := r.budget.Reserve(sizeOf[T](n))
	if err == nil {
		r.charged += sizeOf[T](n)
	}
	return err
}

// Free returns the region, which must not be used again.
func (r *Region[T]) Free() {
	r.budget.Release(r.charged)
	_ = unix.Munmap(r.mapped) // fails only for a region that is not mapped
	*r = Region[T]{budget: r.budget}
}
