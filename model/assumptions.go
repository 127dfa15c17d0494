package model

import "cmp"

// Assumptions are what a protocol is designed for. Each that is not empty is the
// default of a check, and an option that overrides it brings a warning.
type Assumptions struct {
	Daemon    Daemon
	Fairness  Fairness
	Atomicity Atomicity
}

// Or fills in what is empty from other assumptions.
func (a Assumptions) Or(b Assumptions) Assumptions {
	return Assumptions{cmp.Or(a.Daemon, b.Daemon), cmp.Or(a.Fairness, b.Fairness), cmp.Or(a.Atomicity, b.Atomicity)}
}

// Overridden returns a warning for each assumption that the options of a check
// replace by another. An empty option replaces nothing.
func (a Assumptions) Overridden(options Assumptions) (warnings []string) {
	note := func(flag, assumed, used string) {
		if assumed != "" && used != "" && used != assumed {
			warnings = append(warnings, "the protocol assumes --"+flag+" "+assumed+", and is checked under --"+flag+" "+used)
		}
	}
	note("daemon", string(a.Daemon), string(options.Daemon))
	note("fairness", string(a.Fairness), string(options.Fairness))
	note("atomicity", string(a.Atomicity), string(options.Atomicity))
	return warnings
}

func (a Assumptions) validate() error {
	_, badDaemon := ParseDaemon(string(a.Daemon))
	_, badFairness := ParseFairness(string(a.Fairness))
	_, badAtomicity := ParseAtomicity(string(a.Atomicity))
	return cmp.Or(badDaemon, badFairness, badAtomicity)
}
