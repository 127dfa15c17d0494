// Package prove proves a script's claims for every network of bounded degree. It splits the
// networks into classes, gets a potential for each from package search or from a certificate,
// and takes every verdict from package checker.
package prove

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/stars"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/sizeless"
)

// A Request says what to prove.
type Request struct {
	// Protocol is as every other command loads it.
	Protocol model.Definition
	Library  sizeless.Library
	Set      map[string]string
	Degree   int
	// Daemon may be empty for the one that the script assumes, or else for Fallback.
	Daemon, Fallback model.Daemon
}

// A Subject is a request that a proof can cover.
type Subject struct {
	Daemon  model.Daemon
	Assumes model.Assumptions
	// Notes say what narrows the claim, or what the proof does without.
	Notes, Warnings []string

	script  *sizeless.Script
	classes []*class
	// singly says that a step is a series of single moves.
	singly bool
}

// A class is the networks whose greatest degree is in least..most. The protocol is the same on all of them.
type class struct {
	least, most int
	protocol    *model.Protocol
	params      map[string]string
}

// Open refuses what no proof can cover.
func Open(r Request) (*Subject, error) {
	if r.Degree < 1 {
		return nil, errors.New("a proof needs the greatest degree, of 1 or more, as in --degree 3")
	}
	if r.Degree > stars.MaxDegree {
		return nil, fmt.Errorf("%w: the degree of a proof may be at most %d", fault.ErrTooLarge, stars.MaxDegree)
	}
	script, err := sizeless.Load(r.Protocol.Name, r.Set, r.Library)
	if err != nil {
		return nil, err
	}
	if err := sameParams(r.Protocol, script.Definition); err != nil {
		return nil, err
	}
	s := &Subject{script: script}
	for degree := range r.Degree + 1 {
		if err := s.addDegree(r, degree); err != nil {
			return nil, err
		}
	}
	if len(s.classes) == 0 {
		return nil, fmt.Errorf("protocol %s applies to no network with degrees up to %d", r.Protocol.Name, r.Degree)
	}
	for _, c := range s.classes {
		if err := s.admit(c.protocol); err != nil {
			return nil, err
		}
	}
	for _, place := range script.Requires {
		s.Notes = append(s.Notes, "only the networks that pass the require at "+place)
	}
	return s, s.chooseDaemon(r)
}

// sameParams refuses a script whose parameters change when its sizes are erased. The default of a choice
// is worked out once, from the defaults before it, whatever those are then set to.
func sameParams(real, erased model.Definition) error {
	for _, p := range erased.Params {
		isSame := func(q model.Param) bool {
			return p.Name == q.Name && p.Min == q.Min && slices.Equal(p.Choices, q.Choices)
		}
		if !slices.ContainsFunc(real.Params, isSame) {
			const why = "%s: a proof for every size cannot cover this: the parameter %s is declared by way of the size; give it a fixed default"
			return fmt.Errorf(why, real.Name, p.Name)
		}
	}
	return nil
}

// addDegree adds the networks with one greatest degree, if the protocol applies to any.
func (s *Subject) addDegree(r Request, degree int) error {
	hub, err := hubOf(degree)
	if err != nil {
		return err
	}
	if degree <= 1 { // the only such network, so the script's own require can be asked
		_, err = r.Protocol.On(hub, r.Set)
	}
	var c *class
	if err == nil {
		c, err = s.classOf(hub, r.Set)
	}
	if errors.Is(err, model.ErrNotApplicable) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("with max_degree = %d: %w", degree, err)
	}
	if last := len(s.classes) - 1; last >= 0 && s.classes[last].least > 0 && !s.script.UsesMaxDegree {
		c.least, s.classes = s.classes[last].least, s.classes[:last]
	}
	s.classes = append(s.classes, c)
	return nil
}

// hubOf returns the network of a root and so many leaves.
func hubOf(leaves int) (*model.Network, error) {
	ports := make([][]int, 1+leaves)
	for leaf := 1; leaf <= leaves; leaf++ {
		ports[0], ports[leaf] = append(ports[0], leaf), []int{0}
	}
	return model.NewNetwork(ports, nil)
}

// classOf runs the script that has no sizes, and keeps its protocol as it was before it was bound.
func (s *Subject) classOf(hub *model.Network, set map[string]string) (*class, error) {
	c := &class{least: hub.Degree(0), most: hub.Degree(0)}
	d := s.script.Definition
	d.Build = func(setting model.Setting) (p *model.Protocol, err error) {
		c.protocol, err = s.script.Definition.Build(setting)
		return c.protocol, err
	}
	system, err := d.On(hub, set)
	if err != nil {
		return nil, err
	}
	for _, constant := range system.Constants() {
		if constant.Distinct && !slices.Contains(s.script.Identifiers, constant.Name) {
			const unseen = `%s: a proof must see from the text that %s is an identifier; write const(%[2]q, range(n), distinct = True)`
			return nil, fmt.Errorf(unseen, d.Name, constant.Name)
		}
	}
	c.params = system.Origin().Params
	return c, nil
}

func (s *Subject) admit(p *model.Protocol) error {
	switch {
	case !isLocal(p.Legitimate):
		return fmt.Errorf("%s: a proof for every size cannot cover this: legitimate may have only all_nodes(f) and terminal(), "+
			"which each node can check", s.script.Global)
	case len(p.Interactions) > 0:
		return fmt.Errorf("protocol %s has interactions, and a proof covers only actions", p.Name)
	case cmp.Or(p.Assumes.Atomicity, model.Composite) != model.Composite:
		return fmt.Errorf("protocol %s assumes %s atomicity, and a proof covers only composite", p.Name, p.Assumes.Atomicity)
	}
	const fromAll = "the script's starts are not used: the proof is from every configuration"
	if !p.Starts.IsEmpty() && !slices.Contains(s.Notes, fromAll) {
		s.Notes = append(s.Notes, fromAll)
	}
	for _, warning := range p.Warnings {
		if !slices.Contains(s.Warnings, warning) {
			s.Warnings = append(s.Warnings, warning)
		}
	}
	s.Assumes = p.Assumes.Or(s.Assumes)
	return nil
}

// isLocal reports whether a predicate holds just where it does at every node.
func isLocal(p model.Predicate) bool {
	return p.Whole == nil && !slices.ContainsFunc(p.Counts, func(c model.Count) bool { return c.Exactly != 0 })
}

func (s *Subject) chooseDaemon(r Request) error {
	daemon, err := schedule.Named(cmp.Or(r.Daemon, s.Assumes.Daemon, r.Fallback))
	if err != nil {
		return err
	}
	if daemon.Draws {
		return fmt.Errorf("a proof cannot use that the %s daemon draws by lot; one under --daemon %s covers its steps",
			daemon.Name, model.Central)
	}
	if !daemon.AllowsParts() {
		return fmt.Errorf("a proof cannot use that the %s daemon forces nodes to move; one under --daemon %s covers it too",
			daemon.Name, model.Distributed)
	}
	s.Daemon, s.singly = model.Daemon(daemon.Name), daemon.KeepsApart()
	s.Warnings = append(s.Warnings, s.Assumes.Overridden(model.Assumptions{Daemon: s.Daemon})...)
	return nil
}

// specOf says what a class's nodes can see.
func (s *Subject) specOf(c *class, conditions []stars.Condition) stars.Spec {
	isReadAsNumber := func(v model.Variable) bool { return v.Kind == model.PortKind && s.script.Reads(v.Name) }
	return stars.Spec{
		Protocol: c.protocol, Least: min(c.least, 1), Most: c.most, Conditions: conditions,
		SeesRoot:  s.script.Mentions("is_root"),
		SeesPorts: s.script.Mentions("back") || slices.ContainsFunc(c.protocol.Variables(), isReadAsNumber),
	}
}
