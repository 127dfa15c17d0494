package trees

import "github.com/stabcheck/stabcheck/explore/internal/packed"

// Chart writes what a tree has learnt into a column of a table that has a row for each rank.
// An entry is one more than the answer, and is left alone where the tree misses.
// A state must be one word, and the answers must fit.
func (f *Forest) Chart(tree int, column []uint16, rowLength int) {
	c := charter{cells: f.cells, fields: f.layout.Fields, column: column, rowLength: uint64(rowLength)}
	var open uint64
	for i := range c.fields {
		open |= c.fields[i].Mask()
	}
	c.fill(f.cells[tree], region{open: open})
}

// A charter goes down a tree with whole regions of states, which costs much less than a lookup for each.
type charter struct {
	cells     []Cell
	fields    []packed.Field
	column    []uint16
	rowLength uint64
}

// A region is the states that agree with its first but for some fields, in which the first has zeros.
type region struct {
	first, rank uint64
	open        uint64 // the bits of those fields
}

func (c *charter) fill(cell Cell, r region) {
	for cell.isBranch() && cell.bits()&r.open == 0 {
		cell = c.cells[cell.child(r.first)]
	}
	switch {
	case cell == Miss:
	case cell.isBranch():
		c.split(cell, r, c.fieldAmong(cell.bits()&r.open))
	case r.open == 0:
		c.column[r.rank*c.rowLength] = uint16(cell.Answer()) + 1
	default:
		c.split(cell, r, c.fieldAmong(r.open))
	}
}

// split fills the parts of a region in which an open field has each of its values.
func (c *charter) split(cell Cell, r region, field *packed.Field) {
	r.open &^= field.Mask()
	if r.open == 0 && !cell.isBranch() {
		for digit := range field.Size {
			c.column[(r.rank+digit*field.Weight)*c.rowLength] = uint16(cell.Answer()) + 1
		}
		return
	}
	for digit := range field.Size {
		c.fill(cell, region{r.first | digit<<field.Shift, r.rank + digit*field.Weight, r.open})
	}
}

// fieldAmong returns the highest field that has one of some bits.
func (c *charter) fieldAmong(some uint64) *packed.Field {
	i := len(c.fields) - 1
	for some>>c.fields[i].Shift == 0 {
		i--
	}
	return &c.fields[i]
}
