package reorder

import (
	"iter"
	"slices"
)

// symmetries yields automorphisms of the graph that pass a test, each as the image of every node.
// If all pass, those generate the group. For each node, from the last, it tries one that fixes the nodes
// before it and takes it to each place where those yielded so far do not.
func (f *proof) symmetries(passes func(images []int) bool) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		nodes := f.base.Network().Nodes()
		var found [][]int
		for node := nodes - 1; node >= 0; node-- {
			for image := node + 1; image < nodes; image++ {
				if slices.Contains(orbit(node, found), image) {
					continue
				}
				images := f.automorphism(node, image)
				if images == nil || !passes(images) {
					continue
				}
				found = append(found, images)
				if !yield(images) {
					return
				}
			}
		}
	}
}

// orbit lists where some permutations, again and again, take a node.
func orbit(node int, permutations [][]int) []int {
	reached := []int{node}
	for i := 0; i < len(reached); i++ {
		for _, images := range permutations {
			if next := images[reached[i]]; !slices.Contains(reached, next) {
				reached = append(reached, next)
			}
		}
	}
	return reached
}

// automorphism returns one that takes a node to an image and fixes those before it, or nil.
func (f *proof) automorphism(node, image int) []int {
	g := f.base.Network()
	around := make([][]int, g.Nodes())
	for v := range around {
		around[v] = neighbors(g, v)
	}
	var extend func(images []int, next int) []int
	extend = func(images []int, next int) []int {
		v := len(images)
		f.m.Spend(v + 1)
		if len(around[v]) != len(around[next]) || slices.Contains(images, next) {
			return nil
		}
		for u, placed := range images {
			if slices.Contains(around[v], u) != slices.Contains(around[next], placed) {
				return nil
			}
		}
		images = append(images, next)
		if len(images) == len(around) {
			return images
		}
		for candidate := range around {
			if whole := extend(images, candidate); whole != nil {
				return whole
			}
		}
		return nil
	}
	fixed := make([]int, node, len(around))
	for v := range fixed {
		fixed[v] = v
	}
	return extend(fixed, image)
}
