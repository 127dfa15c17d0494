// Package playbook reads the steps of a schedule that a user has written, and makes them.
package playbook

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// mostListed keeps an error about a large network readable.
const mostListed = 24

// A Player makes steps of one system under one daemon.
type Player struct {
	sys    *model.System
	eval   *model.Evaluator
	daemon schedule.Daemon
}

// NewPlayer returns a player.
func NewPlayer(sys *model.System, name model.Daemon) (*Player, error) {
	daemon, err := schedule.Named(name)
	return &Player{sys, sys.NewEvaluator(), daemon}, err
}

// An option is a move that is enabled.
type option struct {
	node int
	model.Move
	isSure bool // no lie can disable its node
	// spellings are the ways to name it, of which some may name others too. The first is the node alone.
	spellings []string
}

// Step makes the moves that a text names.
func (p *Player) Step(c *model.Config, text string) (explore.Step, error) {
	enabled, err := p.options(c)
	if err != nil {
		return explore.Step{}, err
	}
	var movers []option
	for name := range strings.SplitSeq(text, "+") {
		mover, err := p.find(enabled, name)
		if err != nil {
			return explore.Step{}, err
		}
		if err := p.mayJoin(movers, mover); err != nil {
			return explore.Step{}, err
		}
		movers = append(movers, mover)
	}
	isNeglected := func(o option) bool {
		return !p.daemon.MayRest(o.isSure) && !slices.ContainsFunc(movers, o.isAtSameNode)
	}
	if slices.ContainsFunc(enabled, isNeglected) {
		return explore.Step{}, fmt.Errorf("the %s daemon moves every enabled node; %s", p.daemon.Name, whoIsEnabled(enabled))
	}
	slices.SortFunc(movers, func(a, b option) int { return a.node - b.node })
	step := explore.Step{Config: c.Clone()}
	for _, m := range movers {
		step.Config.Apply(m.node, m.Move)
		mover := explore.Mover{Node: m.node, Actions: m.Actions, Read: m.Read, Weight: m.Weight, Total: m.Total, Meets: m.Meets}
		step.Movers = append(step.Movers, mover)
	}
	return step, nil
}

func (o option) isAtSameNode(other option) bool { return o.node == other.node }

func (p *Player) options(c *model.Config) (all []option, err error) {
	g := p.sys.Network()
	for node := range g.Nodes() {
		moves, isSure, err := p.eval.Moves(c, node)
		if err != nil {
			return nil, err
		}
		uses := map[string]int{}
		for _, m := range moves {
			name, action := g.Name(node), ":"+strings.ReplaceAll(p.sys.MoveName(m.Actions), "+", ",")
			plain := []string{name, name + action}
			if port := max(m.Read, m.Meets) - 1; port >= 0 {
				other := "@" + g.Name(g.Neighbor(node, port))
				plain = append(plain, name+other, name+action+other)
			}
			o := option{node, m.Clone(), isSure, plain}
			for _, spelling := range slices.Backward(plain) {
				uses[spelling]++
				o.spellings = append(o.spellings, spelling+"#"+strconv.Itoa(uses[spelling]))
			}
			all = append(all, o)
		}
	}
	return all, nil
}

func named(options []option, name string) []option {
	return slices.DeleteFunc(slices.Clone(options), func(o option) bool { return !slices.Contains(o.spellings, name) })
}

func (p *Player) find(enabled []option, name string) (option, error) {
	found := named(enabled, name)
	switch {
	case name == "":
		return option{}, errors.New("a + must stand between two moves, with no spaces")
	case len(found) == 0:
		return option{}, fmt.Errorf("%s is not enabled; %s", name, whoIsEnabled(enabled))
	case len(found) == 1:
		return found[0], nil
	}
	var choices []string
	for _, o := range found {
		choices = append(choices, fmt.Sprintf("%s (%s)", o.plainestName(enabled), p.effect(o)))
	}
	return option{}, fmt.Errorf("%s could be any of %d moves; name one of %s", name, len(found), firstFew(choices))
}

// plainestName returns the first spelling that names no other move.
func (o option) plainestName(enabled []option) string {
	at := slices.IndexFunc(o.spellings, func(spelling string) bool { return len(named(enabled, spelling)) == 1 })
	return o.spellings[max(at, 0)]
}

// effect says what a move writes.
func (p *Player) effect(o option) string {
	var parts []string
	add := func(whose string, writes []model.Write) {
		for _, w := range writes {
			x := p.sys.Variable(w.Var)
			parts = append(parts, whose+x.Name+"="+x.Format(w.Value))
		}
	}
	add("", o.Writes)
	add("the other's ", o.Theirs)
	if parts == nil {
		return "no change"
	}
	return strings.Join(parts, " ")
}

func whoIsEnabled(enabled []option) string {
	if len(enabled) == 0 {
		return "no node is enabled"
	}
	var names []string
	for _, o := range enabled[:min(len(enabled), mostListed+1)] {
		name := o.plainestName(enabled)
		if name == o.spellings[0] {
			name = o.spellings[1] // which says what the node would do
		}
		names = append(names, name)
	}
	return "the enabled moves are " + firstFew(names)
}

func firstFew(items []string) string {
	if len(items) > mostListed {
		return strings.Join(items[:mostListed], ", ") + ", …"
	}
	return strings.Join(items, ", ")
}

// mayJoin says why a node may not move together with some others, or is nil.
func (p *Player) mayJoin(movers []option, o option) error {
	g, isBesideOne := p.sys.Network(), false
	for port := range g.Degree(o.node) {
		isBesideOne = isBesideOne || slices.ContainsFunc(movers, option{node: g.Neighbor(o.node, port)}.isAtSameNode)
	}
	switch name := g.Name(o.node); {
	case slices.ContainsFunc(movers, o.isAtSameNode):
		return fmt.Errorf("node %s can make only one move in a step", name)
	case !p.daemon.MayJoin(len(movers), false):
		return fmt.Errorf("the %s daemon does not move so many nodes in a step", p.daemon.Name)
	case !p.daemon.MayJoin(len(movers), isBesideOne):
		return fmt.Errorf("the %s daemon does not move node %s together with a neighbour", p.daemon.Name, name)
	}
	return nil
}
