package diagram

import (
	"fmt"
	"math/big"
)

// Numbers is a handle on a diagram whose leaves are natural numbers, of any size.
// Its operations belong inside a [Manager.Try].
type Numbers struct {
	_ [0]func() // as in Set
	h *handle
}

func (f Numbers) held() *handle { return f.h }

// numbers gives each number a leaf. False is 0 and True is 1, so a set counts its members.
type numbers struct {
	values []*big.Int // by leaf
	leaves map[string]Node
	// These name the operations in the cache.
	plus, times, max operation
}

func (m *Manager) arithmetic() *numbers {
	if m.numbers == nil {
		m.numbers = &numbers{leaves: map[string]Node{}, plus: m.newOp(), times: m.newOp(), max: m.newOp()}
		m.leafOf(big.NewInt(0))
		m.leafOf(big.NewInt(1))
	}
	return m.numbers
}

func (m *Manager) leafOf(n *big.Int) Node {
	table, key := m.arithmetic(), string(n.Bytes())
	leaf, ok := table.leaves[key]
	if ok {
		return leaf
	}
	leaf = Node(len(table.values))
	if !leaf.IsLeaf() {
		Abort(fmt.Errorf("%w: a count takes more than %d different numbers", ErrLimit, MaxLeaves))
	}
	table.values = append(table.values, n)
	table.leaves[key] = leaf
	return leaf
}

// NumbersOf returns a diagram with each leaf replaced by a number. Call it inside
// the [Manager.Do] in which the diagram was made.
func (m *Manager) NumbersOf(a Node, number func(leaf Node) int) Numbers {
	return Numbers{h: m.hold(m.Map(a, func(leaf Node) Node { return m.leafOf(big.NewInt(int64(number(leaf)))) }))}
}

// Ones returns the function that is 1 in the set, and 0 elsewhere.
func (x Set) Ones() Numbers { return Numbers{h: x.h.m.hold(x.Node())} }

// Lasting is as [Set.Lasting] says.
func (f Numbers) Lasting() Numbers { return Numbers{h: f.h.copyToLast()} }

func (f Numbers) with(g Numbers, op operation, leaves func(a, b *big.Int) *big.Int) Numbers {
	m := f.h.m
	return Numbers{h: m.made(func() Node {
		return m.apply(op, f.h.edge(), g.h.edge(), func(x, y Node) Node {
			return m.leafOf(leaves(m.numbers.values[x], m.numbers.values[y]))
		})
	})}
}

// Plus returns the sum.
func (f Numbers) Plus(g Numbers) Numbers {
	return f.with(g, f.h.m.arithmetic().plus, func(a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) })
}

// Times returns the product.
func (f Numbers) Times(g Numbers) Numbers {
	return f.with(g, f.h.m.arithmetic().times, func(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) })
}

// Max returns the greater of the two, everywhere.
func (f Numbers) Max(g Numbers) Numbers {
	return f.with(g, f.h.m.arithmetic().max, func(a, b *big.Int) *big.Int {
		if a.Cmp(b) < 0 {
			return b
		}
		return a
	})
}

// Sum adds up the function's values within a set, over all digits of the counted
// levels. The two must depend on no others.
func (f Numbers) Sum(within Set, counted func(level int) bool) (sum *big.Int) {
	m := f.h.m
	values := m.arithmetic().values
	m.Do(func() { sum = m.sum(m.Where(within.Node(), f.h.edge()), counted, values) })
	return sum
}

func (m *Manager) sum(a Node, counted func(level int) bool, values []*big.Int) *big.Int {
	// Each node's sum is over all levels, and so is the mean of its children's.
	all := big.NewInt(1)
	for level := range m.Levels() {
		if counted(level) {
			all.Mul(all, big.NewInt(int64(m.Digits(level))))
		}
	}
	sums := map[Node]*big.Int{}
	m.Walk(a, func(n Node) {
		sum := new(big.Int)
		sums[n] = sum
		if n.IsLeaf() {
			sum.Mul(all, values[n])
			return
		}
		children := m.Children(n)
		for _, c := range children {
			sum.Add(sum, sums[c])
		}
		sum.Quo(sum, big.NewInt(int64(len(children))))
	})
	return sums[a]
}
