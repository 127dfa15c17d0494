// Package schedule states once who may move in a step, and what a round is.
// Replay, counting, images and sampling all derive from it, and none of them
// knows a daemon by its name.
package schedule

import (
	"fmt"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/internal/words"
)

// daemons has every daemon. The first is the default.
var daemons = []Daemon{
	{Name: "distributed"},
	{Name: "central", Most: 1},
	{Name: "locally-central", Apart: true},
	{Name: "synchronous", Forces: true},
	{Name: "uniform", Most: 1, Draws: true},
}

// A Daemon picks the nodes that move in a step: at least one, each of them
// enabled. For each it picks one process, and one of that process's choices.
type Daemon struct {
	Name string
	// Most is the greatest number of nodes that move together, or 0 for any.
	Most int
	// Apart says that no two neighbours move together.
	Apart bool
	// Forces says that every node that is surely enabled moves. It goes with
	// neither of the two above.
	Forces bool
	// Draws says that the process is not picked, but drawn by lot among all of them. If it is
	// not enabled, the step is null: it counts in expectations and probabilities alone. Most must be 1.
	Draws bool
}

// Names lists the daemons, the default first.
func Names() []string {
	names := make([]string, len(daemons))
	for i, d := range daemons {
		names[i] = d.Name
	}
	return names
}

// Adversaries is Names without the daemons that draw.
func Adversaries() (names []string) {
	for _, d := range daemons {
		if !d.Draws {
			names = append(names, d.Name)
		}
	}
	return names
}

// Named returns a daemon. The empty name is the default's.
func Named[Name ~string](name Name) (Daemon, error) {
	if name == "" {
		return daemons[0], nil
	}
	for _, d := range daemons {
		if d.Name == string(name) {
			return d, nil
		}
	}
	return Daemon{}, words.Unknown("daemon", string(name), Names()...)
}

// For is Named for a system whose moves may write several nodes. Two such moves might
// write the same node, so they take a daemon that moves one. The first is then the default.
func For[Name ~string](name Name, writesSeveral bool) (Daemon, error) {
	d, err := Named(name)
	if err != nil || !writesSeveral || d.MovesOne() {
		return d, err
	}
	single := daemons[slices.IndexFunc(daemons, Daemon.MovesOne)]
	if name == "" {
		return single, nil
	}
	return d, fmt.Errorf("interactions take place one at a time, and the %s daemon moves several nodes; try --daemon %s", d.Name, single.Name)
}

// A daemon's choice is made node by node, in any order. These two methods are its
// whole meaning.

// MayJoin reports whether an enabled node may move, if so many do already, and
// one of those is or is not its neighbour.
func (d Daemon) MayJoin(movers int, besideOne bool) bool {
	hasRoom := d.Most == 0 || movers < d.Most
	return hasRoom && !(d.Apart && besideOne)
}

// MayRest reports whether a node may stay as it is.
func (d Daemon) MayRest(isSurelyEnabled bool) bool { return !(d.Forces && isSurelyEnabled) }

// A Choice is what the nodes so far mean for the later ones, on a network of at
// most 64 nodes. Two that are equal go on in the same ways. The zero value is
// the choice before the first node, and a node that rests leaves it as it is.
type Choice struct {
	// Barred is the set of nodes that may not join.
	Barred uint64
	// Movers counts as far as the daemon does, and at least to 1.
	Movers int
}

// Allows reports whether a node may join.
func (c Choice) Allows(node int) bool { return c.Barred>>node&1 == 0 }

// Join returns the choice after a node with these neighbours has joined.
func (d Daemon) Join(c Choice, neighbors uint64) Choice {
	c.Movers++
	switch {
	case !d.MayJoin(c.Movers, false):
		c.Barred = math.MaxUint64
	case !d.MayJoin(c.Movers, true):
		c.Barred |= neighbors
	}
	c.Movers = min(c.Movers, max(d.Most, 1))
	return c
}

// Shortcuts ask for the traits below. Each follows from the fields.

// MovesOne reports whether every step is a single move.
func (d Daemon) MovesOne() bool { return d.Most == 1 }

// BarsNobody reports whether a node may join whoever else moves.
func (d Daemon) BarsNobody() bool { return d.Most == 0 && !d.Apart }

// BarsOnlyNeighbors reports whether a node may join unless a neighbour moves.
func (d Daemon) BarsOnlyNeighbors() bool { return d.Most == 0 && d.Apart }

// AllowsParts reports whether any of a step's moves, alone or together, are a step too.
func (d Daemon) AllowsParts() bool { return !d.Forces }

// KeepsApart reports whether no mover of a step can see another.
func (d Daemon) KeepsApart() bool { return d.Apart || d.MovesOne() }

// Singly returns the daemon whose steps are this one's single moves. It must allow parts.
func (d Daemon) Singly() Daemon { return Daemon{Name: d.Name, Most: 1} }

// Includes reports whether, on every network, each step of the other daemon is one of d.
func (d Daemon) Includes(other Daemon) bool {
	hasRoom := d.Most == 0 || other.Most != 0 && other.Most <= d.Most
	return hasRoom && (!d.Apart || other.KeepsApart()) && (!d.Forces || other.Forces)
}
