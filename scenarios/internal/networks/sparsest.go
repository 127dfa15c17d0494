package networks

import (
	"errors"
	"fmt"
	"iter"
	"math/bits"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/model"
)

// These name networks, as --graph does, in the order in which a hunt takes them.

// Sparsest names every network of some sizes once, up to isomorphism, if its graph passes a test.
// Graphs with fewer edges come first. A dense graph has very many port orders, so
// each graph's first order takes turns with all the further ones.
func Sparsest(sizes string, passes func(*model.Network) bool) (iter.Seq[string], error) {
	graphs, _, err := OfSizes(sizes)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(graphs, func(a, b Code) int { return bits.OnesCount32(a.edges) - bits.OnesCount32(b.edges) })
	list := func(isFurther bool) iter.Seq[string] {
		return func(yield func(string) bool) {
			for _, code := range graphs {
				if g := code.Network(); passes(g) && !someOrders(g, isFurther, yield) {
					return
				}
			}
		}
	}
	return inTurns(list(false), list(true)), nil
}

// someOrders yields a graph's first port order, or all the further ones. It reports whether more are wanted.
func someOrders(g *model.Network, isFurther bool, yield func(string) bool) bool {
	orders, _ := Rooted{Network: g}.PortOrders() // which takes any size that can be enumerated
	isFirst := true
	for network := range orders {
		if !isFurther {
			return yield(network.String())
		}
		if !isFirst && !yield(network.String()) {
			return false
		}
		isFirst = false
	}
	return true
}

func inTurns(some, others iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		next, stop := iter.Pull(some)
		defer stop()
		for other := range others {
			if name, ok := next(); ok && !yield(name) {
				return
			}
			if !yield(other) {
				return
			}
		}
		for name, ok := next(); ok; name, ok = next() {
			if !yield(name) {
				return
			}
		}
	}
}

// OfFamily names a family's networks of every size in "N" or "A..B". Those of
// the grids are all that have two rows or more, and no more rows than columns.
func OfFamily(name, sizes string) (iter.Seq[string], error) {
	family, ownSize, isFamily := familyOf(name)
	if !isFamily || ownSize != "" {
		return nil, errors.New("--nodes goes with the name of a family alone, as in --graph ring --nodes 8..64")
	}
	from, to, err := ParseSizes(sizes)
	if err != nil {
		return nil, err
	}
	isGrid, greatest := family.name() == "grid", strconv.Itoa(to)
	if isGrid {
		greatest += "x1"
	}
	if _, _, err := family.measure(greatest); err != nil {
		return nil, err
	}
	return func(yield func(string) bool) {
		for n := max(from, family.least); n <= to; n++ {
			if !isGrid && !yield(fmt.Sprint(family.name(), ":", n)) {
				return
			}
			for rows := 2; isGrid && rows*rows <= n; rows++ {
				if n%rows == 0 && !yield(fmt.Sprint("grid:", rows, "x", n/rows)) {
					return
				}
			}
		}
	}, nil
}
