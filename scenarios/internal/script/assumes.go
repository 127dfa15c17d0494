package script

import (
	"cmp"
	"errors"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/model"
)

// assumed is a script's call of assumes.
type assumed struct {
	model.Assumptions
	at syntax.Position
}

// all is empty if there was no call.
func (a *assumed) all() model.Assumptions {
	if a == nil {
		return model.Assumptions{}
	}
	return a.Assumptions
}

// A sweep has one daemon for all its networks, and must know it before the first.
var errSameAssumptions = errors.New("assumes must say the same for every n and every parameter, so put it first")

func (b *body) assumes(a arguments) error {
	var daemon, fairness, atomicity string
	if err := a.unpack("daemon??", &daemon, "fairness??", &fairness, "atomicity??", &atomicity); err != nil {
		return err
	}
	switch {
	case len(a.positional) > 0 || daemon+fairness+atomicity == "":
		return errors.New(`assumes takes daemon, fairness or atomicity by name, as in assumes(daemon = "central")`)
	case b.assumed != nil:
		return errors.New("assumes is called twice; give one call all the assumptions")
	}
	b.assumed = &assumed{at: a.at, Assumptions: model.Assumptions{
		Daemon: model.Daemon(daemon), Fairness: model.Fairness(fairness), Atomicity: model.Atomicity(atomicity),
	}}
	_, badDaemon := model.ParseDaemon(daemon)
	_, badFairness := model.ParseFairness(fairness)
	_, badAtomicity := model.ParseAtomicity(atomicity)
	return cmp.Or(badDaemon, badFairness, badAtomicity)
}

// largestProbe is the last size of ring that is tried for a script that refuses the first.
const largestProbe = 16

// findAssumption returns the first that a rehearsal makes.
func (s *script) findAssumption(probe *body) *assumed {
	return s.rehearseUntil(probe, "assumes", func(b *body) bool { return b.assumed != nil }).assumed
}

// rehearseUntil returns the probe. If a requirement stopped that short of a word's call, other sizes are tried.
func (s *script) rehearseUntil(probe *body, word string, isCalled func(*body) bool) *body {
	if !s.program.Mentions(word) || s.probeErr == nil {
		return probe
	}
	b := probe
	for nodes := 2; !isCalled(b) && nodes <= largestProbe; nodes++ {
		b = &body{script: s, setting: probeSetting, rehearsal: true}
		b.setting.Nodes = nodes
		b.param = func(p parameter) (string, error) { return p.fallback, nil }
		_ = b.run() // a real network will meet the error again
	}
	return b
}
