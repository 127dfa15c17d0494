// Package permute steps through the orders of a list.
package permute

import "slices"

// Next rearranges distinct numbers into their next order. After the
// last it sorts them again and reports false.
func Next(p []int) bool {
	i := max(len(p)-2, -1)
	for i >= 0 && p[i] > p[i+1] {
		i--
	}
	slices.Reverse(p[i+1:])
	if i < 0 {
		return false
	}
	j := i + 1
	for p[j] < p[i] {
		j++
	}
	p[i], p[j] = p[j], p[i]
	return true
}

// Identity returns 0 … n-1, which is the first order.
func Identity(n int) []int {
	p := make([]int, n)
	for i := range p {
		p[i] = i
	}
	return p
}
