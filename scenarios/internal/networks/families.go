package networks

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
)

// A Family is a way to name networks, such as "ring:N".
type Family struct {
	Usage, Summary string

	least int // nodes
	// join adds the edges of a network of n nodes.
	join func(s *sketch, n int)
}

// Families lists the families. Except in a ring, ports follow node numbers.
var Families = []Family{
	{"path:N", "a line, with the root at one end", 1, (*sketch).line},
	{"ring:N", "a cycle; port 0 leads to the predecessor", 3, (*sketch).ring},
	{"star:N", "the root, joined to all others", 1, (*sketch).star},
	{"wheel:N", "a star whose leaves form a ring", 4, (*sketch).wheel},
	{"complete:N", "all edges", 1, (*sketch).clique},
	{"grid:RxC", "R rows of C nodes, with the root in a corner", 1, (*sketch).grid},
	{"binary:N", "a balanced binary tree", 1, (*sketch).binaryTree},
	{"lollipop:N", "a clique of half the nodes, with the root, and a tail", 2, (*sketch).lollipop},
	{"tree:N", "a random tree, by --seed", 1, (*sketch).randomTree},
	{"random:N", "a random tree and N/2 more random edges, by --seed", 1, (*sketch).sparse},
}

func (f Family) name() string {
	name, _, _ := strings.Cut(f.Usage, ":")
	return name
}

func familyOf(spec string) (f Family, size string, ok bool) {
	name, size, _ := strings.Cut(spec, ":")
	for _, f := range Families {
		if f.name() == name {
			return f, size, true
		}
	}
	return Family{}, "", false
}

// edges bounds the number of edges on n nodes, exactly where that can pass the limit.
func (f Family) edges(n int) int {
	switch f.name() {
	case "complete":
		return pairs(n)
	case "lollipop":
		return pairs(n/2) + n - n/2
	}
	return 2 * n
}

func pairs(n int) int { return n * (n - 1) / 2 }

// measure reads a size, and refuses one that the family lacks or that is past the limits.
func (f Family) measure(size string) (nodes, columns int, err error) {
	rowsText, columnsText, isGrid := strings.Cut(size, "x")
	rows, err := strconv.Atoi(rowsText)
	columns = 1
	if isGrid && err == nil {
		columns, err = strconv.Atoi(columnsText)
	}
	tooLarge := fmt.Errorf("%s:%s is past the limit of %s nodes and %s edges",
		f.name(), size, words.Count(graphfile.MaxNodes), words.Count(graphfile.MaxEdges))
	switch {
	case errors.Is(err, strconv.ErrRange), err == nil && float64(rows)*float64(columns) > graphfile.MaxNodes:
		return 0, 0, tooLarge
	case err != nil || isGrid != (f.name() == "grid") || columns < 1 || rows < f.least:
		return 0, 0, fmt.Errorf("there is no network %s:%s; write %s, with at least %s", f.name(), size, f.Usage,
			words.Plural(f.least, "node"))
	case f.edges(rows*columns) > graphfile.MaxEdges:
		return 0, 0, tooLarge
	}
	return rows * columns, columns, nil
}

// familyStream sets the random networks apart from whatever else is drawn with the same seed.
const familyStream = 0x9a9

func (f Family) build(size string, seed uint64, limit Limit) (*model.Network, error) {
	n, columns, err := f.measure(size)
	if err != nil {
		return nil, err
	}
	if err := limit(n); err != nil {
		return nil, err
	}
	s := &sketch{ports: make([][]int, n), columns: columns, random: rand.New(rand.NewPCG(seed, familyStream))}
	f.join(s, n)
	if !s.isOrdered {
		for _, row := range s.ports {
			slices.Sort(row)
		}
	}
	return model.NewNetwork(s.ports, nil)
}

// AtSizes lists a network's name at each size of a simulation. The sizes, which may
// also follow a family's name, are a list "8,20,50", or a range "8..256" that doubles.
func AtSizes(spec, sizes string) (specs []string, err error) {
	family, ownSizes, isFamily := familyOf(spec)
	switch {
	case sizes != "" && (!isFamily || ownSizes != ""):
		return nil, errors.New("--nodes goes with the name of a family alone, as in --graph ring --nodes 8..64")
	case sizes == "" && !strings.ContainsAny(ownSizes, ".,"):
		return []string{spec}, nil
	}
	for part := range strings.SplitSeq(sizes+ownSizes, ",") {
		from, to, err := ParseSizes(part)
		if err != nil {
			return nil, err
		}
		if _, _, err := family.measure(strconv.Itoa(to)); err != nil {
			return nil, err
		}
		for n := from; n < to; n *= 2 {
			specs = append(specs, fmt.Sprint(family.name(), ":", n))
		}
		specs = append(specs, fmt.Sprint(family.name(), ":", to))
	}
	return specs, nil
}

// A sketch is a graph being drawn.
type sketch struct {
	ports     [][]int
	isOrdered bool // the ports are as they should be, and are not to be sorted
	edges     int
	columns   int
	random    *rand.Rand
}

func (s *sketch) edge(u, v int) {
	s.ports[u] = append(s.ports[u], v)
	s.ports[v] = append(s.ports[v], u)
	s.edges++
}

func (s *sketch) path(from, to int) {
	for v := from + 1; v < to; v++ {
		s.edge(v-1, v)
	}
}

func (s *sketch) tree(n int, parent func(v int) int) {
	for v := 1; v < n; v++ {
		s.edge(parent(v), v)
	}
}

func (s *sketch) line(n int)       { s.path(0, n) }
func (s *sketch) star(n int)       { s.tree(n, func(int) int { return 0 }) }
func (s *sketch) binaryTree(n int) { s.tree(n, func(v int) int { return (v - 1) / 2 }) }
func (s *sketch) randomTree(n int) { s.tree(n, s.random.IntN) }

func (s *sketch) ring(n int) {
	for v := range n {
		s.ports[v] = []int{(v + n - 1) % n, (v + 1) % n}
	}
	s.isOrdered = true
}

func (s *sketch) wheel(n int) {
	s.star(n)
	s.path(1, n)
	s.edge(1, n-1)
}

func (s *sketch) clique(n int) {
	for v := range n {
		for u := range v {
			s.edge(u, v)
		}
	}
}

func (s *sketch) lollipop(n int) {
	s.clique(n / 2)
	s.path(n/2-1, n)
}

func (s *sketch) grid(n int) {
	for v := range n {
		if v%s.columns > 0 {
			s.edge(v-1, v)
		}
		if v >= s.columns {
			s.edge(v-s.columns, v)
		}
	}
}

func (s *sketch) sparse(n int) {
	s.randomTree(n)
	for s.edges < min(n-1+n/2, pairs(n)) {
		u, v := s.random.IntN(n), s.random.IntN(n)
		if u != v && !slices.Contains(s.ports[u], v) {
			s.edge(u, v)
		}
	}
}
