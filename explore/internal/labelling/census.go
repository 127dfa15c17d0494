package labelling

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// Census is the twin of explore.Census, which says what the fields mean.
type Census struct {
	Networks   big.Int
	AtLeast    [model.Marked + 1]big.Int
	Wrong      *model.Config
	WrongGrade model.Grade
}

// maxOrderedDegree bounds the degree of a node whose port orders are all tried.
const maxOrderedDegree = 8

// TakeCensus searches every labelling of a network or, with allOrders, of its
// graph under every port order.
//
// A node's verdict depends on its own port order alone. So the labellings are
// searched once, under the checks that ignore order; then for each, the orders
// are counted node by node, and multiplied.
func TakeCensus(ctx context.Context, scheme *model.Scheme, g *model.Network, allOrders bool) (*Census, error) {
	sys, err := scheme.On(g)
	if err != nil {
		return nil, err
	}
	t := &censusTaker{ctx: ctx, scheme: scheme, sys: sys, eval: sys.NewEvaluator(), vars: sys.Vars()}
	for _, x := range t.vars {
		v := sys.Variable(x)
		if v.Role != "" {
			const why = "scheme %s: a label is a plain variable, and %s is a constant or has a value for each port"
			return nil, fmt.Errorf(why, scheme.Protocol, cmp.Or(v.Of, v.Name))
		}
		t.isPort = append(t.isPort, v.Kind == model.PortKind)
	}
	pruning := model.Predicate{Everywhere: slices.Clone(scheme.Implied)}
	for _, check := range scheme.Checks {
		if check.AnyOrder || !allOrders {
			pruning.Everywhere = append(pruning.Everywhere, check)
		} else {
			t.ordered = append(t.ordered, check)
		}
	}
	t.Networks.SetInt64(1)
	t.WrongGrade = model.ImproperLabels
	for node := range g.Nodes() {
		orders, err := listOrders(g.Degree(node), allOrders)
		if err != nil {
			return nil, err
		}
		t.orders = append(t.orders, orders)
		t.Networks.Mul(&t.Networks, big.NewInt(int64(len(orders))))
	}
	return &t.Census, Solve(ctx, sys, pruning, nil, t.count)
}

type censusTaker struct {
	Census
	ctx     context.Context
	scheme  *model.Scheme
	sys     *model.System
	eval    *model.Evaluator
	vars    []model.Var
	isPort  []bool        // by position in vars
	ordered []model.Check // those that depend on the order of the ports
	orders  [][]ordering  // by node
}

// An ordering is the network with one node's ports rearranged.
type ordering struct {
	ports  []int         // the old port at each new one
	config *model.Config // scratch space on that network, made when first needed
}

// listOrders returns all the orders of a node's ports, or only the one that they have.
func listOrders(degree int, all bool) ([]ordering, error) {
	if all && degree > maxOrderedDegree {
		const why = "a node of degree %d has too many port orders to try; the limit is degree %d"
		return nil, fmt.Errorf("%w: "+why, fault.ErrTooLarge, degree, maxOrderedDegree)
	}
	ports := permute.Identity(degree)
	orders := []ordering{{ports: slices.Clone(ports)}}
	for all && permute.Next(ports) {
		orders = append(orders, ordering{ports: slices.Clone(ports)})
	}
	return orders, nil
}

// reordered returns a configuration on the network with some nodes' ports rearranged.
func (t *censusTaker) reordered(orders map[int][]int) (*model.Config, error) {
	g := t.sys.Network()
	h, err := g.Reordered(func(node int, neighbors []int) {
		for p, old := range orders[node] {
			neighbors[p] = g.Neighbor(node, old)
		}
	})
	if err != nil {
		return nil, err
	}
	sys, err := t.scheme.On(h)
	if err != nil {
		return nil, err
	}
	return sys.NewConfig(), nil
}

// carry copies a node's values, with its pointers following the rearranged ports.
func (t *censusTaker) carry(to, from *model.Config, node int, ports []int) {
	for i, x := range t.vars {
		value := from.Get(node, x)
		if t.isPort[i] && value >= 0 {
			value = slices.Index(ports, value)
		}
		to.Set(node, x, value)
	}
}

// grade returns whether a node accepts in one of its orders, and if so the grade.
func (t *censusTaker) grade(c *model.Config, node int, o *ordering) (grade model.Grade, accepts bool, err error) {
	if o.config == nil {
		o.config, err = t.reordered(map[int][]int{node: o.ports})
		if err != nil {
			return 0, false, err
		}
	}
	o.config.CopyFrom(c)
	t.carry(o.config, c, node, o.ports)
	for _, check := range t.ordered {
		if ok, err := t.eval.At(check.Name, o.config, node, check.Holds); !ok {
			return 0, false, err
		}
	}
	_, err = t.eval.On("the judge", o.config, func(c *model.Config) bool {
		grade = t.scheme.Judge(c, node).Grade
		return true
	})
	return min(max(grade, model.WrongTree), model.Marked), true, err
}

// A nodeCensus counts the port orders in which one node accepts a labelling.
type nodeCensus struct {
	atLeast    [model.Marked + 1]int64 // by grade
	worst      model.Grade
	worstPorts []int // the first order of that grade
}

func (t *censusTaker) countAt(c *model.Config, node int) (nodeCensus, error) {
	found := nodeCensus{worst: model.Marked + 1}
	for i := range t.orders[node] {
		if err := t.ctx.Err(); err != nil {
			return found, err
		}
		o := &t.orders[node][i]
		grade, accepts, err := t.grade(c, node, o)
		if err != nil {
			return found, err
		}
		if !accepts {
			continue
		}
		for g := model.WrongTree; g <= grade; g++ {
			found.atLeast[g]++
		}
		if grade < found.worst {
			found.worst, found.worstPorts = grade, o.ports
		}
	}
	return found, nil
}

// count adds one labelling, in all its port orders.
func (t *censusTaker) count(c *model.Config) error {
	var products [model.Marked + 1]big.Int
	for g := range products {
		products[g].SetInt64(1)
	}
	worstOrders, lowest := map[int][]int{}, model.Marked
	for node := range t.orders {
		found, err := t.countAt(c, node)
		if err != nil {
			return err
		}
		if found.atLeast[model.WrongTree] == 0 {
			return nil // the node rejects it in every order
		}
		worstOrders[node] = found.worstPorts
		lowest = min(lowest, found.worst)
		for g, n := range found.atLeast {
			products[g].Mul(&products[g], big.NewInt(n))
		}
	}
	for g := range products {
		t.AtLeast[g].Add(&t.AtLeast[g], &products[g])
	}
	if lowest >= t.WrongGrade {
		return nil
	}
	wrong, err := t.reordered(worstOrders)
	if err != nil {
		return err
	}
	for node, ports := range worstOrders {
		t.carry(wrong, c, node, ports)
	}
	t.Wrong, t.WrongGrade = wrong, lowest
	return nil
}
