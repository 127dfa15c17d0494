package learn

import (
	"fmt"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

const (
	// mostOrdered is the most nodes for which the search for a good order is worth its time.
	mostOrdered = 128
	// maxLocalVariables keeps the learning of all nodes, which is quadratic, within reach.
	maxLocalVariables = 1 << 15
)

// NewLocalOrder is NewOrder for diagrams that each read few nodes. Their order
// matters less, so on a large network it is that of the nodes' numbers.
func NewLocalOrder(sys *model.System) (*Order, error) {
	if sys.Network().Nodes() <= mostOrdered && Refusal(sys) == nil {
		return NewOrder(sys)
	}
	return NewPlainOrder(sys)
}

// NewPlainOrder lists the variables by the nodes' numbers.
func NewPlainOrder(sys *model.System) (*Order, error) {
	nodes, vars := sys.Network().Nodes(), sys.Vars()
	if count := nodes * len(vars); count > maxLocalVariables {
		return nil, fmt.Errorf("%w: the nodes have %d variables in all, and the limit is %d", fault.ErrTooLarge, count, maxLocalVariables)
	}
	o := &Order{width: len(sys.Protocol().Variables())}
	for node := range nodes {
		o.Nodes = append(o.Nodes, node)
		for _, x := range vars {
			if size := sys.Values(node, x).Len(); size > diagram.MaxDigits {
				return nil, fmt.Errorf("%w: %s has %d values, and the limit is %d", fault.ErrTooLarge, sys.Variable(x).Name, size, diagram.MaxDigits)
			}
		}
	}
	o.listVariables(sys)
	o.makeIndex()
	return o, nil
}
