// Package sweepplan works out, before any search, which networks a sweep checks,
// which it skips, and which of them one search covers.
package sweepplan

import (
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/scenarios/internal/pinning"
)

// A Sweep is what is to be checked on each of many networks.
type Sweep struct {
	Protocol model.Definition
	Params   map[string]string
	Given    pinning.Given
	Start    pinning.Given
	Options  invariants.Options
	// MayMergeRoots allows a plan with [Plan.MergesRoots], for a job that is not split into shards.
	MayMergeRoots bool
	// Networks is set by Open.
	Networks *networks.Set
}

// Open finds the networks, as [networks.Open] does, and has the pinned values tell them apart.
func (s *Sweep) Open(from networks.Selection) (err error) {
	s.Protocol = buildingOnce(s.Protocol)
	s.Networks, err = networks.Open(from)
	if err == nil && s.TellsApartByValues() {
		s.Networks.PinsOn = s.pinsOn
	}
	return err
}

// TellsApartByValues reports whether the pinned values can break a symmetry by
// which networks are left out.
func (s Sweep) TellsApartByValues() bool {
	return s.Networks.Ports != networks.GivenPorts && !(s.Given.IsUniform() && s.Start.IsUniform())
}

// Conditions returns what every network is checked under.
func (s Sweep) Conditions() model.Assumptions {
	return model.Assumptions{Daemon: s.Options.Daemon, Fairness: s.Options.Fairness, Atomicity: s.Options.Atomicity}
}

func (s Sweep) pin(g *model.Network) (pinning.Binding, error) {
	b, err := pinning.Bind(s.Protocol, networks.Loaded{Network: g}, s.Params, s.Given)
	if err != nil && b.Declared != nil {
		return b, fmt.Errorf("--given must fit every network of a sweep, and does not fit %s: %w", g, err)
	}
	if err != nil {
		return b, err
	}
	b, err = b.Starting(s.Start)
	if err != nil {
		return b, fmt.Errorf("%w; it must fit every network of a sweep, and does not fit %s", err, g)
	}
	return b, nil
}

func (s Sweep) pinsOn(g *model.Network) []networks.Pin {
	b, err := s.pin(g)
	if err != nil {
		return nil // the plan meets the same error, and skips the graph or fails
	}
	return b.Pins()
}

// Bind places the protocol on one of the networks.
func (s Sweep) Bind(g *model.Network) (*model.System, error) {
	sys, err := s.bindComposite(g)
	if err != nil {
		return nil, err
	}
	return sys.Under(s.Options.Atomicity)
}

func (s Sweep) bindComposite(g *model.Network) (*model.System, error) {
	b, err := s.pin(g)
	return b.Pinned, err
}

// First returns the first connected network of a set, or nil if it has none.
func First(set *networks.Set) (first *model.Network, err error) {
	errFound := errors.New("found")
	err = set.Each(context.Background(), func(m networks.Member) error {
		if m.Network == nil {
			return nil
		}
		first = m.Network
		return errFound
	})
	if err == errFound {
		return first, nil
	}
	return nil, err
}
