package trees

// A Cell is a [Miss], a leaf, or a branch.
//
// A leaf has its top bit set, and its answer in the low half. A branch has the
// position of its children in the low half, and above that which bits of the
// state pick one. So, read as signed, leaves are negative and branches positive.
type Cell uint64

// Miss is the cell of what has not been learnt.
const Miss Cell = 0

const (
	leafBit     = 1 << 63
	wordShift   = 32
	offsetShift = 40
	maskShift   = 48
	branchBits  = 6 // a wider variable takes several branches
)

// Answer returns what a leaf holds. That of a miss is 0.
func (c Cell) Answer() uint32 { return uint32(c) }

// IsYes reads the leaf of a function that says yes or no.
func (c Cell) IsYes() bool { return c&1 != 0 }

func leafOf(answer uint32) Cell { return leafBit | Cell(answer) }

// branchOn returns a branch that has no children yet.
func branchOn(word uint64, shift, bits uint8) Cell {
	return Cell(word<<wordShift | uint64(shift)<<offsetShift | (1<<bits-1)<<maskShift)
}

func (c Cell) isBranch() bool { return int64(c) > 0 }

// branchSign is negative for a branch alone: only a positive number has a clear sign
// bit and a negation with a set one. Unlike isBranch it needs no jump, which the
// processor could not predict.
func (c Cell) branchSign() int64 { return int64(-c &^ c) }

// branchMask is all ones for a branch, and else 0.
func (c Cell) branchMask() Cell { return Cell(c.branchSign() >> 63) }

// word returns which word of a state a branch looks at.
func (c Cell) word() uint8 { return uint8(c >> wordShift) }

// bits returns the bits of its word that a branch looks at.
func (c Cell) bits() uint64 { return uint64(c>>maskShift) << (c >> offsetShift & 63) }

// child returns the position of a branch's child, given the word that it looks at.
func (c Cell) child(word uint64) uint64 {
	shift, mask := uint64(c>>offsetShift&63), uint64(c>>maskShift)
	return uint64(uint32(c)) + word>>shift&mask
}

// Lookup returns a tree's leaf for a state, or a miss.
func (f *Forest) Lookup(tree int, state []uint64) Cell {
	cell := f.cells[tree]
	for cell.isBranch() {
		cell = f.cells[cell.child(state[cell.word()])]
	}
	return cell
}

// Batch is the most states in one call of LookupAll.
const Batch = 256

// LookupAll is Lookup for many states, laid end to end. They go down the tree
// side by side, so that no step waits for a load or for a mispredicted jump.
func (f *Forest) LookupAll(tree int, states []uint64, leaves []Cell) {
	var room [Batch]uint32
	cells, words := f.cells, f.layout.Words
	descending := room[:len(leaves)]
	for i := range descending {
		descending[i] = uint32(i)
		leaves[i] = cells[tree]
	}
	if !cells[tree].isBranch() {
		return
	}
	for len(descending) > 0 {
		n := 0
		for _, i := range descending {
			branch := leaves[i]
			cell := cells[branch.child(states[int(i)*words+int(branch.word())])]
			leaves[i] = cell
			room[n%Batch] = i
			n += int(uint64(cell.branchSign()) >> 63) // which keeps i only if it has further to go
		}
		descending = descending[:n]
	}
}

// LookupEach is Lookup in the first trees at once, for a state of one word. Like
// LookupAll, it goes down them side by side. A tree that has ended stays where it is.
func (f *Forest) LookupEach(word uint64, leaves []Cell) {
	cells := f.cells
	copy(leaves, cells)
	for {
		var signs int64
		for i, cell := range leaves {
			isBranch := cell.branchMask()
			child := cells[cell.child(word)&uint64(isBranch)]
			next := child&isBranch | cell&^isBranch
			leaves[i] = next
			signs |= next.branchSign()
		}
		if signs >= 0 {
			return
		}
	}
}
