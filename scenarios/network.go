package scenarios

import (
	"iter"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// Network returns the network that a family, a "ports:" list or a file names.
// The seed is for the random families.
func Network(spec string, seed uint64) (*model.Network, error) {
	l, err := networks.Spec{Graph: spec, Seed: seed}.Load(networks.AnySize)
	return l.Network, err
}

// A Family is a way to name networks, such as "ring:N".
type Family struct{ Usage, Summary string }

// Families lists the families. Except in a ring, ports follow node numbers.
func Families() (all []Family) {
	for _, f := range networks.Families {
		all = append(all, Family{f.Usage, f.Summary})
	}
	return all
}

// RootedGraphs yields each connected rooted graph of n nodes once, up to
// isomorphism, those with fewer edges first. Ports follow node numbers. The
// size must be in 1..8.
func RootedGraphs(n int) (iter.Seq[*model.Network], error) {
	if err := networks.Enumerable(n); err != nil {
		return nil, err
	}
	return func(yield func(*model.Network) bool) {
		for _, code := range networks.OfSize(n) {
			if !yield(code.Network()) {
				return
			}
		}
	}, nil
}

// PortOrders yields each network on a rooted graph once, up to isomorphism.
// The graph must have at most 8 nodes.
func PortOrders(g *model.Network) (iter.Seq[*model.Network], error) {
	return networks.Rooted{Network: g}.PortOrders()
}

// An Input says how a network's file was read.
type Input struct {
	// Format is a value of --graph-format.
	Format string `json:"format"`
	Nodes  int    `json:"nodes"`
	Edges  int    `json:"edges"`
	// Constants names those that the file's attributes pinned.
	Constants []string `json:"constants,omitempty"`
}

// inputOf is nil unless the network came from a file.
func inputOf(l networks.Loaded) *Input {
	if l.File == nil {
		return nil
	}
	return &Input{l.File.Format, l.Network.Nodes(), networks.Edges(l.Network), l.Constants}
}
