package mem

import "unsafe"

// uncharged is the size up to which a scratch array is not worth counting.
const uncharged = 2 * smallest

// fewestRecords fill whole cache lines, which the arrays of two goroutines must not share.
const fewestRecords = 64

// Scratch is an array of records that hold no pointers, and that a goroutine
// fills again and again. It is charged to a budget only once it is large.
type Scratch[Record comparable] struct {
	// Items may be resliced, and appended to within its capacity.
	Items   []Record
	charged []uint64 // behind Items, or nil
}

// Reserve makes room for n records in all, and keeps those that are there.
func (s *Scratch[Record]) Reserve(b *Budget, n int) error {
	if n <= cap(s.Items) {
		return nil
	}
	return s.grow(b, n)
}

func (s *Scratch[Record]) grow(b *Budget, n int) error {
	size := int(unsafe.Sizeof(*new(Record)))
	if 2*n*size <= uncharged && s.charged == nil {
		s.Items = append(make([]Record, 0, max(2*n, fewestRecords)), s.Items...)
		return nil
	}
	if len(s.Items) == 0 {
		s.Free(b) // so that the old and the new need not fit together
	}
	n = max(n, cap(s.Items)+cap(s.Items)/2)
	words, err := Make[uint64](b, (n*size+7)/8)
	if err != nil {
		return err
	}
	larger := unsafe.Slice((*Record)(unsafe.Pointer(&words[0])), n)
	larger = larger[:copy(larger, s.Items)]
	s.Free(b)
	s.Items, s.charged = larger, words
	return nil
}

// Free empties the array, and returns its memory to the budget.
func (s *Scratch[Record]) Free(b *Budget) {
	Free(b, s.charged)
	s.Items, s.charged = nil, nil
}
