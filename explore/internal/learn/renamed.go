package learn

import (
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// Renamed returns the order for a system that has the same variables and values
// under other names. Each keeps its level and its digit, so what is learnt about
// the two can be compared. The values need not ascend, so Digit does not apply.
// If the order has pointers, each node must keep its number.
func (o *Order) Renamed(place func(model.Place) model.Place, value func(model.Place, int) int) *Order {
	renamed := &Order{Nodes: o.Nodes, pointers: o.pointers, width: o.width, Variables: slices.Clone(o.Variables)}
	for i, v := range o.Own() {
		values := make([]int, len(v.Values))
		for digit, x := range v.Values {
			values[digit] = value(v.Place, x)
		}
		renamed.Variables[i] = Variable{Place: place(v.Place), Values: values}
	}
	renamed.makeIndex()
	return renamed
}
