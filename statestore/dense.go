package statestore

import (
	"math/bits"
	"sync/atomic"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// Dense is an array of cells that start at zero. Goroutines may share it, so
// long as all that set one cell give it the same value.
type Dense struct {
	words   []uint32
	perWord uint8 // log2 of the cells in a word
	width   uint8 // log2 of the bits in a cell
	most    uint32
}

// A word of a Dense has 32 bits.
const (
	logDenseWord = 5
	denseBitMask = 1<<logDenseWord - 1
)

// NewDense returns an array of cells of 8, 16 or 32 bits.
func NewDense(budget *mem.Budget, cells uint64, cellBits int) (Dense, error) {
	width := uint8(bits.TrailingZeros(uint(cellBits)))
	perWord := logDenseWord - width
	words, err := mem.Make[uint32](budget, int(cells>>perWord)+1)
	return Dense{words: words, perWord: perWord, width: width, most: uint32(1<<cellBits - 1)}, err
}

// Most returns the greatest value that a cell holds.
func (d *Dense) Most() uint32 { return d.most }

// Get returns a cell's value.
func (d *Dense) Get(rank uint64) uint32 {
	word := atomic.LoadUint32(&d.words[rank>>(d.perWord&shiftMask)])
	firstBit := (rank << (d.width & shiftMask)) & denseBitMask
	return (word >> firstBit) & d.most
}

// Set gives a cell its value.
func (d *Dense) Set(rank uint64, value uint32) {
	firstBit := (rank << (d.width & shiftMask)) & denseBitMask
	atomic.OrUint32(&d.words[rank>>(d.perWord&shiftMask)], value<<firstBit)
}

// Free returns the array to its budget.
func (d *Dense) Free(budget *mem.Budget) {
	mem.Free(budget, d.words)
	d.words = nil
}
