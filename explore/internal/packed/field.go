package packed

import "github.com/stabcheck/stabcheck/model"

// A Field is one variable of one node, stored as its digit: the position of its
// value in the domain.
type Field struct {
	Node int
	Var  model.Var
	Size uint64
	// Weight is the field's place value in a rank. It means something only if the
	// number of configurations fits a word.
	Weight uint64
	// The field is so many Bits of one Word of a state, from bit Shift up.
	Word, Shift, Bits uint8

	mask   uint64
	values model.Values
}

// Mask returns the field's bits in its word.
func (f *Field) Mask() uint64 { return f.mask }

// Get returns the field's digit in a state.
func (f *Field) Get(state []uint64) uint64 { return f.In(state[f.Word]) }

// In returns the field's digit in its own word of a state.
func (f *Field) In(word uint64) uint64 { return word & f.mask >> (f.Shift % wordBits) }

// Set is the inverse of Get.
func (f *Field) Set(state []uint64, digit uint64) {
	state[f.Word] = state[f.Word]&^f.Mask() | digit<<f.Shift
}

// Digit returns the position of a value in the domain.
func (f *Field) Digit(value int) uint64 {
	i, _ := f.values.Index(value)
	return uint64(i)
}

// Value is the inverse of Digit.
func (f *Field) Value(digit uint64) int { return f.values.At(int(digit)) }

// Increment counts through the values of some fields, like an odometer, and
// reports false when they have all wrapped to zero.
func Increment(state []uint64, fields []Field) bool {
	for i := range fields {
		f := &fields[i]
		if f.Get(state)+1 < f.Size {
			state[f.Word] += 1 << f.Shift
			return true
		}
		state[f.Word] &^= f.Mask()
	}
	return false
}
