package labelling

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// A cell is some variables of one node, which are assigned together.
type cell struct {
	node   int
	vars   []model.Var
	tuples [][]int // the values that pass the conditions on this cell alone
	// waiting has the conditions to run once the cell is assigned: its own, and
	// then those deferred to it.
	waiting []*condition
	own     int
	later   []link
	// possible[i] has the tuples that fit the first i assigned neighbours.
	possible []tupleSet
}

// A link leads to an adjacent cell that is assigned later.
type link struct {
	to         int
	conditions []*condition
	fits       []tupleSet // by own tuple, the far tuples that pass; filled on demand
}

// makeCells takes the nodes one by one, and their variables likewise. But checks
// on edges prune best with each node's numbers as one cell, and with the pointers,
// which the numbers then usually determine, left to the end.
func (s *solver) makeCells(like *model.Config, hasEdgeChecks bool) {
	nodes := solvingOrder(s.sys.Network())
	for _, x := range s.sys.Vars() {
		s.width = max(s.width, int(x)+1)
	}
	s.unassigned = slices.Repeat([]int{noCell}, len(nodes)*s.width)

	free := s.freeVars(like)
	if !hasEdgeChecks && len(free) > 0 {
		for _, node := range nodes {
			for _, x := range free {
				s.addCell(node, []model.Var{x})
			}
		}
		return
	}
	var numbers, pointers []model.Var
	for _, x := range free {
		if s.sys.Variable(x).Kind == model.PortKind {
			pointers = append(pointers, x)
		} else {
			numbers = append(numbers, x)
		}
	}
	for _, node := range nodes {
		s.addCell(node, numbers)
	}
	s.firstPointers = len(s.cells)
	for _, node := range nodes {
		s.addCell(node, pointers)
	}
}

// freeVars returns the variables that vary. If there is a like, it gives the others its values.
func (s *solver) freeVars(like *model.Config) (free []model.Var) {
	for _, x := range s.sys.Vars() {
		switch {
		case like == nil && s.sys.Variable(x).Role.IsConstant():
			// It is pinned.
		case like != nil && !slices.Contains(s.sys.Protocol().Stale, x):
			for node := range s.sys.Network().Nodes() {
				s.config.Set(node, x, like.Get(node, x))
			}
		default:
			free = append(free, x)
		}
	}
	return free
}

func (s *solver) addCell(node int, vars []model.Var) {
	s.cells = append(s.cells, cell{node: node, vars: vars})
	s.setAssigned(len(s.cells)-1, false)
}

// setAssigned says whether conditions may read a cell.
func (s *solver) setAssigned(i int, isAssigned bool) {
	c, blocker := &s.cells[i], i
	if isAssigned {
		blocker = noCell
	}
	for _, x := range c.vars {
		s.unassigned[c.node*s.width+int(x)] = blocker
	}
}

func (s *solver) assign(c *cell, tuple []int) {
	for i, x := range c.vars {
		s.config.Set(c.node, x, tuple[i])
	}
}

// listTuples finds the values of a cell that no condition refutes while all others are unassigned.
func (s *solver) listTuples(i int, conditions []*condition) error {
	c := &s.cells[i]
	count := 1
	for _, x := range c.vars {
		count *= s.sys.Values(c.node, x).Len()
		if count > maxCellValues {
			name := s.sys.Network().Name(c.node)
			return fmt.Errorf("%w: node %s has more than %s states to try", fault.ErrTooLarge, name, words.Count(maxCellValues))
		}
	}
	if err := s.ctx.Err(); err != nil {
		return err
	}
	s.setAssigned(i, true)
	tuple := make([]int, len(c.vars))
	for rank := range count {
		if err := s.poll(); err != nil {
			return err
		}
		for k, x := range slices.Backward(c.vars) {
			values := s.sys.Values(c.node, x)
			tuple[k] = values.At(rank % values.Len())
			rank /= values.Len()
		}
		s.assign(c, tuple)
		if !s.isRefuted(conditions) {
			c.tuples = append(c.tuples, slices.Clone(tuple))
		}
	}
	s.setAssigned(i, false)

	all := newTupleSet(len(c.tuples))
	for n := range c.tuples {
		all.add(n)
	}
	c.possible = []tupleSet{all}
	return nil
}

// linkCells joins the cells of numbers at the ends of each edge that has conditions.
func (s *solver) linkCells(conditions map[arc][]*condition) {
	for i := range s.firstPointers {
		near := &s.cells[i]
		for j := i + 1; j < s.firstPointers; j++ {
			far := &s.cells[j]
			both := slices.Concat(conditions[arc{near.node, far.node}], conditions[arc{far.node, near.node}])
			if len(both) > 0 {
				near.later = append(near.later, link{to: j, conditions: both, fits: make([]tupleSet, len(near.tuples))})
			}
		}
	}
}

// firstCellFor returns where a node's conditions first run. If the pointers come last,
// that is when it and its neighbours have their numbers. Otherwise it is its first variable.
func (s *solver) firstCellFor(node int) int {
	first := slices.IndexFunc(s.cells, func(c cell) bool { return c.node == node })
	near := neighborhood(s.sys.Network(), node)
	for j := first + 1; j < s.firstPointers; j++ {
		if slices.Contains(near, s.cells[j].node) {
			first = j
		}
	}
	return first
}
