package main

import (
	"fmt"
	"math"
	"os"

	"github.com/stabcheck/stabcheck/bench/internal/peers"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

// A match is one piece of work, for Stabcheck and for NuSMV or PRISM.
type match struct {
	protocol, graph, small string
	daemon                 model.Daemon
	// only names what the peer decides, or is empty if that includes the expected steps.
	only string
	peer opponent
}

// An opponent writes a peer's model in a directory.
type opponent func(dir string, g *model.Network, daemon model.Daemon) (*peers.Tool, error)

func nuSMV(build func(*model.Network) *peers.SMV) opponent {
	return func(dir string, g *model.Network, daemon model.Daemon) (*peers.Tool, error) {
		return build(g).NuSMV(dir, daemon)
	}
}

func boundedColoring(dir string, g *model.Network, daemon model.Daemon) (*peers.Tool, error) {
	return peers.ColoringSMV(g).BoundedNuSMV(dir, daemon)
}

func prism(build func(nodes int) *peers.PRISM, engine string) opponent {
	return func(dir string, g *model.Network, _ model.Daemon) (*peers.Tool, error) {
		return build(g.Nodes()).Expectation(dir, engine)
	}
}

func surelyHerman(dir string, g *model.Network, _ model.Daemon) (*peers.Tool, error) {
	return peers.HermanPRISM(g.Nodes()).ProbabilityOne(dir, "-mtbdd")
}

const (
	stabilizes = "closure,convergence"
	silences   = "closure,convergence,silence"
	// toolSpeedup is the target against each.
	toolSpeedup = 2
)

var matches = []match{
	{"kstate", "ring:10", "ring:4", model.Central, stabilizes, nuSMV(peers.KStateSMV)},
	{"three-state", "ring:14", "ring:5", model.Central, stabilizes, nuSMV(peers.ThreeStateSMV)},
	{"least-id", "path:4", "path:3", model.Distributed, silences, nuSMV(peers.LeastIDSMV)},
	{"hsu-huang", "ring:20", "ring:5", model.Central, silences, nuSMV(peers.HsuHuangSMV)},
	{"unison", "ring:7", "ring:4", model.Distributed, stabilizes, nuSMV(peers.UnisonSMV)},
	{"independent-set", "grid:5x5", "grid:2x3", model.LocallyCentral, silences, nuSMV(peers.IndependentSetSMV)},
	{"four-state", "path:14", "path:4", model.Distributed, stabilizes, nuSMV(peers.FourStateSMV)},
	{"independent-set", "ring:40", "ring:6", model.LocallyCentral, silences, nuSMV(peers.IndependentSetSMV)},
	{"turau", "path:9", "path:4", model.Distributed, silences, nuSMV(peers.TurauSMV)},
	{"coloring", "grid:3x4", "grid:2x2", model.Synchronous, "convergence", boundedColoring},
	{"herman", "ring:15", "ring:5", model.Synchronous, "", prism(peers.HermanPRISM, "-hybrid")},
	{"beauquier", "ring:9", "ring:5", model.Central, "", prism(peers.BeauquierPRISM, "-sparse")},
	{"random-coloring", "ring:8", "ring:4", model.Distributed, "", prism(peers.RandomColoringPRISM, "-sparse")},
	{"herman", "ring:21", "ring:7", model.Synchronous, "convergence", surelyHerman},
}

// againstTools leaves out the matches whose peer is not on the PATH, and says so.
func (b *bench) againstTools() error {
	fmt.Println("\n| protocol | network | daemon | store | seconds | peer | its seconds | ratio |\n|---|---|---|---|--:|---|--:|--:|")
	for _, m := range matches {
		if b.small {
			m.graph = m.small
		}
		if err := b.play(m); err != nil {
			return fmt.Errorf("%s on %s: %w", m.protocol, m.graph, err)
		}
	}
	return nil
}

func (b *bench) play(m match) error {
	g, err := scenarios.Network(m.graph, 0)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp(b.dir, m.protocol)
	if err != nil {
		return err
	}
	t, err := m.peer(dir, g, m.daemon)
	if err != nil {
		return err
	}
	row := fmt.Sprintf("| `%s` | `%s` | %s |", m.protocol, m.graph, m.daemon)
	if err := peers.Missing(t.Program()); err != nil {
		fmt.Printf("%s | | %v | | |\n", row, err)
		return nil
	}
	line := fmt.Sprintf("run %s --graph %s --daemon %s", m.protocol, m.graph, m.daemon)
	if m.only != "" {
		line += " --only " + m.only
	}
	s, err := race(b.runs, b.verdictOf(line), tool(t))
	if err != nil {
		return err
	}
	ours, theirs := s[0], s[1]
	// PRISM ends its iteration when that changes little, and so is not always as near as it says.
	const tolerance = 1e-3
	if ours.Verdict != theirs.Verdict || math.Abs(ours.ExpectedSteps-theirs.ExpectedSteps) > tolerance*ours.ExpectedSteps {
		return fmt.Errorf("it %s with %g expected steps, and by %s it %s with %g",
			ours.Verdict, ours.ExpectedSteps, t.Program(), theirs.Verdict, theirs.ExpectedSteps)
	}
	ratio := theirs.seconds / ours.seconds
	fmt.Printf("%s %s | %.2f | %s | %.2f | %.1f |\n", row, ours.Store, ours.seconds, t.Program(), theirs.seconds, ratio)
	b.atLeast(fmt.Sprintf("%s on %s: %s's time over ours", m.protocol, m.graph, t.Program()), ratio, toolSpeedup)
	return nil
}

func tool(t *peers.Tool) contender {
	return func() (sample, error) {
		s, output, err := timed(t.Command())
		if err != nil {
			return s, err
		}
		holds, expected, err := t.Read(output)
		s.Verdict, s.ExpectedSteps = invariants.Violated, expected
		if holds {
			s.Verdict = invariants.Holds
		}
		return s, err
	}
}
