// Package networks makes the networks that jobs name: one from a family or a file,
// or all those of a sweep, each once up to isomorphism.
package networks

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
)

// A Spec names one network.
type Spec struct {
	// Graph is a family with its size, a "ports:" list or a file.
	Graph string
	// Seed is for the random families.
	Seed uint64
	// Format, Root and Undirected are as in [graphfile.Options].
	Format, Root string
	Undirected   bool
}

// A Loaded is a network, with what a report says of where it came from.
type Loaded struct {
	Network *model.Network
	// Root is the number that the root had before it became node 0.
	Root int
	// File is nil unless the network came from one.
	File *graphfile.Graph
	// Constants names those that the file's attributes have pinned so far.
	Constants       []string
	Notes, Warnings []string
}

// A Limit refuses a network by its number of nodes, so that one that is too large
// need not be built.
type Limit func(nodes int) error

// AnySize is the limit that refuses nothing.
func AnySize(int) error { return nil }

// MaxChecked is the largest network that the searches take.
const MaxChecked = 64

// Checkable is the limit of the searches.
func Checkable(nodes int) error {
	if nodes > MaxChecked {
		return fmt.Errorf("%w: the network has %d nodes, and an exhaustive check takes at most %d; try check hunt or check simulate",
			fault.ErrTooLarge, nodes, MaxChecked)
	}
	return nil
}

// maxPopulation is the largest network on which a population's multisets are searched.
const maxPopulation = 256

// Runnable is the limit of a single run, which may be of a population. If it is not, the searches refuse what is not [Checkable].
func Runnable(nodes int) error {
	if nodes <= maxPopulation {
		return nil
	}
	return fmt.Errorf("%w\n  a population on a complete graph may have %d", Checkable(nodes), maxPopulation)
}

// IsFile reports whether a network's name is that of a file.
func IsFile(graph string) bool {
	_, _, isFamily := familyOf(graph)
	return graph != "" && !isFamily && !strings.HasPrefix(graph, "ports:")
}

// Validate finds the mistakes in how the network is to be read.
func (s Spec) Validate() error {
	if s.Format != "" && !IsFile(s.Graph) {
		return errors.New("--graph-format goes with a --graph that is a file")
	}
	return graphfile.CheckFormat(s.Format)
}

// Load builds or reads the network.
func (s Spec) Load(limit Limit) (Loaded, error) {
	if s.Graph == "" {
		return Loaded{}, errors.New("no network is given; try --graph ring:4")
	}
	if err := s.Validate(); err != nil {
		return Loaded{}, err
	}
	if IsFile(s.Graph) {
		return s.read(limit)
	}
	g, err := s.build(limit)
	if err != nil {
		return Loaded{}, err
	}
	g, root, err := graphfile.Reroot(g, s.Root)
	return Loaded{Network: g, Root: root}, err
}

func (s Spec) build(limit Limit) (*model.Network, error) {
	if family, size, ok := familyOf(s.Graph); ok {
		return family.build(size, s.Seed, limit)
	}
	g, err := model.ParseNetwork(s.Graph, nil)
	if err != nil {
		return nil, err
	}
	return g, limit(g.Nodes())
}

func (s Spec) read(limit Limit) (Loaded, error) {
	f, err := textfile.Read(s.Graph)
	if errors.Is(err, fs.ErrNotExist) {
		var usages []string
		for _, family := range Families {
			usages = append(usages, family.Usage)
		}
		err = words.Unknown("graph family or file", s.Graph, append(usages, "ports:1,2/0,2/0,1", "or a file that exists")...)
	}
	if err != nil {
		return Loaded{}, err
	}
	g, err := graphfile.Parse(f, graphfile.Options{Format: s.Format, Root: s.Root, Undirected: s.Undirected})
	if err != nil {
		return Loaded{}, err
	}
	if err := limit(g.Network.Nodes()); err != nil {
		return Loaded{}, err
	}
	return Loaded{Network: g.Network, Root: g.Root, File: g, Notes: f.Notes, Warnings: f.Warnings}, nil
}

// Edges counts a network's edges.
func Edges(g *model.Network) int {
	arcs := 0
	for node := range g.Nodes() {
		arcs += g.Degree(node)
	}
	return arcs / 2
}
