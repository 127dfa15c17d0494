package model

import (
	"math/big"
	"math/rand/v2"
)

// This file makes the sets of faulty nodes the assignments of a constant.

func (s *System) marksLiars(c Constant) bool { return s.proto.Byzantine != nil && c.Name == faultyName }

// hasTooManyLiars is given the first few of a constant's values.
func (s *System) hasTooManyLiars(c Constant, values []int) bool {
	if !s.marksLiars(c) {
		return false
	}
	liars := 0
	for _, isFaulty := range values {
		liars += isFaulty
	}
	return liars > s.proto.Byzantine.Faults
}

// dropStates leaves each variable of a faulty node its least value, which means nothing.
func (s *System) dropStates(isFaulty []int) {
	width := len(s.proto.vars)
	for i, d := range s.domains {
		if isFaulty[i/width] != 0 && s.isState(Var(i%width)) {
			s.domains[i] = only(d.lo)
		}
	}
}

// clearFaulty undoes what has been written to the faulty nodes' variables.
func (c *Config) clearFaulty() {
	for _, node := range c.Faulty() {
		for x := range Var(c.width) {
			if c.sys.isState(x) {
				c.Set(node, x, c.sys.Values(node, x).lo)
			}
		}
	}
}

// declaredAt returns a node's domain of x, were the node correct.
func (s *System) declaredAt(node int, x Var) Values {
	if s.declared == nil {
		return s.Values(node, x)
	}
	return s.declared[node*len(s.proto.vars)+int(x)]
}

func (s *System) hasFreeLiars() bool {
	return s.proto.Byzantine != nil && s.proto.given[faultyName] == nil
}

// suspects lists the nodes that may be faulty, while that is not pinned.
func (s *System) suspects() (nodes []int) {
	for node := range s.net.Nodes() {
		if s.Values(node, s.proto.faulty).hi > 0 {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// byLiars returns, for each number of faulty nodes, a sum over the sets of so many: of the product of the correct nodes' weights.
func (s *System) byLiars(weight func(node int) *big.Int) []*big.Int {
	sums := []*big.Int{big.NewInt(1)}
	for node := range s.net.Nodes() {
		isSuspect, w := s.Values(node, s.proto.faulty).hi > 0, weight(node)
		if isSuspect && len(sums) <= s.proto.Byzantine.Faults {
			sums = append(sums, new(big.Int))
		}
		for k := len(sums) - 1; k >= 0; k-- {
			sums[k].Mul(sums[k], w)
			if isSuspect && k > 0 {
				sums[k].Add(sums[k], sums[k-1])
			}
		}
	}
	return sums
}

func sumOf(numbers []*big.Int) *big.Int {
	sum := new(big.Int)
	for _, n := range numbers {
		sum.Add(sum, n)
	}
	return sum
}

func weighsOne(int) *big.Int { return big.NewInt(1) }

func (s *System) countLiarSets() *big.Int { return sumOf(s.byLiars(weighsOne)) }

// sizeWithFreeLiars is [System.Size], in which a faulty node counts as having one state.
func (s *System) sizeWithFreeLiars() *big.Int {
	size := sumOf(s.byLiars(func(node int) *big.Int {
		states := big.NewInt(1)
		for x := range Var(len(s.proto.vars)) {
			if s.isState(x) {
				states.Mul(states, big.NewInt(int64(s.Values(node, x).Len())))
			}
		}
		return states
	}))
	size.Mul(size, s.CountAssignments())
	return size.Quo(size, s.countLiarSets())
}

// drawLiars returns the values of the constant for one set, each as likely as any other.
func (s *System) drawLiars(random *rand.Rand) []int {
	sets := s.byLiars(weighsOne)
	all, luck, liars := sumOf(sets), random.Float64(), 0
	for ; liars < len(sets)-1; liars++ {
		share, _ := new(big.Rat).SetFrac(sets[liars], all).Float64()
		luck -= share
		if luck < 0 {
			break
		}
	}
	isFaulty, suspects := make([]int, s.net.Nodes()), s.suspects()
	for _, i := range random.Perm(len(suspects))[:liars] {
		isFaulty[suspects[i]] = 1
	}
	return isFaulty
}
