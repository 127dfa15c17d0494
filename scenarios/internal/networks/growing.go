package networks

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// growing builds a family's network at each size of a sweep, smallest first, and names them for a
// job. The sizes, which may also follow the family's name, are a list such as "3..6,8" or "2x2,2x3".
func growing(spec, sizes string, seed uint64) (graphs []*model.Network, name string, err error) {
	family, ownSizes, isFamily := familyOf(spec)
	switch {
	case !isFamily:
		return nil, "", fmt.Errorf("a sweep's --graph is a family, and check run takes any one network: %w",
			words.Unknown("family", spec, FamilyNames()...))
	case (sizes == "") == (ownSizes == ""):
		return nil, "", errors.New("a sweep takes a family's name and its sizes once, as in --graph ring --nodes 3..6")
	}
	each, err := family.everySize(sizes + ownSizes)
	if err != nil {
		return nil, "", err
	}
	for _, size := range each {
		g, err := family.build(size, seed, Checkable)
		if err != nil {
			return nil, "", err
		}
		graphs = append(graphs, g)
	}
	return graphs, family.name() + ":" + strings.Join(each, ","), nil
}

// everySize spells out a list of sizes, each once and in order, so that two spellings are one job.
func (f Family) everySize(list string) ([]string, error) {
	nodesAt := map[string]int{}
	for part := range strings.SplitSeq(list, ",") {
		if f.name() == "grid" {
			nodes, columns, err := f.measure(part)
			if err != nil {
				return nil, fmt.Errorf("%w; a sweep takes a list, as in --nodes 2x2,2x3", err)
			}
			nodesAt[fmt.Sprintf("%dx%d", nodes/columns, columns)] = nodes
			continue
		}
		from, to, err := ParseSizes(part)
		if err != nil {
			return nil, err
		}
		if err := Checkable(to); err != nil {
			return nil, err
		}
		for n := from; n <= to; n++ {
			nodesAt[strconv.Itoa(n)] = n
		}
	}
	sizes := slices.Sorted(maps.Keys(nodesAt))
	slices.SortStableFunc(sizes, func(a, b string) int { return nodesAt[a] - nodesAt[b] })
	return sizes, nil
}

// FamilyNames lists the names of the [Families].
func FamilyNames() (names []string) {
	for _, f := range Families {
		names = append(names, f.name())
	}
	return names
}
