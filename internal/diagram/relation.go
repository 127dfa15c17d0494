package diagram

// A Relation says how some variables change in a step. It is for managers whose
// levels come in pairs: level 2i is variable i now, and level 2i+1, of the same
// size, is that variable after the step.
//
// It is a sparse copy of a diagram over both, which the collector does not move.
// Most of a variable's values go to one other, so an image visits only those pairs.
type Relation struct {
	// A vertex is its place in code: a height, a kind, and then for each digit
	// either a vertex (reads) or the end of its pairs (writes). The pairs, each a
	// digit and a vertex, follow.
	code   []Node
	root   Node
	op     operation
	toNext bool
}

// The two vertices that are not in the code, and the kinds of the others.
const (
	never  Node = 0
	always Node = 1

	reads  Node = 0
	writes Node = 1
)

// A Direction says where a Relation finds the values after the step.
type Direction int

// The directions.
const (
	// Backward takes a set over the present levels.
	Backward Direction = iota
	// BackwardFromNext is Backward for a set that has the relation's variables at
	// their next levels. It may have them at the present ones too, and those mean
	// the values before the step. That is how several relations make one step.
	BackwardFromNext
	// Forward turns the relation round, so that an image is what a set leads to.
	Forward
)

// NewRelation copies a set of pairs that has the next level only of the listed
// variables, in ascending order. The other variables keep their values.
func (m *Manager) NewRelation(pairs Node, variables []int, direction Direction) *Relation {
	r := &Relation{code: make([]Node, 2), op: m.newOp(), toNext: direction == BackwardFromNext}
	unchanged := make([]Node, len(variables)+1)
	unchanged[len(variables)] = True
	for k := len(variables) - 1; k >= 0; k-- {
		unchanged[k] = m.And(m.Unchanged(variables[k]), unchanged[k+1])
	}
	type key struct {
		Node
		k int // the variables before this one are done
	}
	done := map[key]Node{}
	var copyOf func(n Node, k int) Node
	copyOf = func(n Node, k int) Node {
		switch vertex, ok := done[key{n, k}]; {
		case ok || n == False:
			return vertex
		case n == unchanged[k] && (!r.toNext || k == len(variables)):
			return always
		}
		var code []Node
		if k == len(variables) || m.Level(n) < 2*variables[k] {
			code = []Node{m.cells[n], reads}
			for _, c := range m.Children(n) {
				code = append(code, copyOf(c, k))
			}
		} else {
			height := m.heightOf(2 * variables[k])
			size := m.sizes[height]
			code = append([]Node{height, writes}, make([]Node, size)...)
			for result := range size {
				for operand := range size {
					now, next := result, operand
					if direction == Forward {
						now, next = operand, result
					}
					if c := m.child(m.child(n, height, now), height-1, next); c != False {
						code = append(code, Node(operand), copyOf(c, k+1))
					}
				}
				m.Spend(size)
				code[header+result] = Node(len(code))
			}
		}
		m.Spend(len(code) + 16)
		m.Hold(4 * len(code))
		vertex := Node(len(r.code))
		r.code = append(r.code, code...)
		done[key{n, k}] = vertex
		return vertex
	}
	r.root = copyOf(pairs, 0)
	return r
}

// Hold charges the budget for memory that lasts as long as the manager.
func (m *Manager) Hold(bytes int) {
	if err := m.budget.Reserve(int64(bytes)); err != nil {
		Abort(err)
	}
	m.held += int64(bytes)
}

// Unchanged returns the pairs in which a variable keeps its value.
func (m *Manager) Unchanged(variable int) Node {
	return m.Variable(2*variable, func(now int) Node {
		return m.Variable(2*variable+1, func(next int) Node { return Bool(now == next) })
	})
}

// Shift moves a set from the present levels to the next ones, or back.
func (m *Manager) Shift(a Node) Node {
	if a.IsLeaf() {
		return a
	}
	if result, ok := m.cached(opShift, a, 0); ok {
		return result
	}
	height := (m.cells[a] - 1) ^ 1 + 1 // the other one of its pair: 1 and 2, 3 and 4, and so on
	out := m.push(height)
	for i, c := range m.Children(a) {
		out[i] = m.Shift(c)
	}
	return m.remember(opShift, a, 0, m.pop(height, out))
}

// Image returns the members from which a relation leads into a set.
func (m *Manager) Image(set Node, r *Relation) Node { return m.image(set, r, r.root) }

func (m *Manager) image(set Node, r *Relation, vertex Node) Node {
	switch {
	case set == False || vertex == never:
		return False
	case vertex == always:
		return set
	}
	if result, ok := m.cached(r.op, set, vertex); ok {
		return result
	}
	code := r.code[vertex:]
	height := max(code[0], m.cells[set])
	out := m.push(height)
	operand := [1]Node{set}
	children, stride := m.cofactors(operand[:], height)
	switch {
	case height > code[0]:
		var last, result Node
		for i := range out {
			if children[i] != last {
				last, result = children[i], m.image(children[i], r, vertex)
			}
			out[i] = result
		}
	case code[1] == reads:
		var last, lastVertex, result Node
		for i := range out {
			if c, v := children[i&stride], code[header+i]; c != last || v != lastVertex {
				last, lastVertex, result = c, v, m.image(c, r, v)
			}
			out[i] = result
		}
	default:
		at := header + len(out)
		var last, lastVertex, result Node
		for i := range out {
			union := False
			for end := int(code[header+i]); at < end; at += 2 {
				c := children[int(code[at])&stride]
				if r.toNext {
					c = m.child(children[i&stride], height-1, int(code[at]))
				}
				if v := code[at+1]; c != last || v != lastVertex {
					last, lastVertex, result = c, v, m.image(c, r, v)
				}
				if union == False {
					union = result
				} else {
					union = m.Or(union, result)
				}
			}
			out[i] = union
		}
	}
	return m.remember(r.op, set, vertex, m.pop(height, out))
}
