package model

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/internal/words"
)

// A Daemon says which enabled nodes move in a step. All of them read the old
// configuration.
type Daemon string

// The daemons. Package internal/schedule defines what each may pick.
const (
	Distributed Daemon = "distributed" // any non-empty subset
	Central     Daemon = "central"     // any one
	Synchronous Daemon = "synchronous" // all
	// LocallyCentral picks any non-empty subset in which no two are neighbours.
	LocallyCentral Daemon = "locally-central"
	// Uniform draws one process by lot, enabled or not, and then picks among its choices.
	// Claims have their meaning with coins. The null steps count only in expectations and probabilities.
	Uniform Daemon = "uniform"
)

// ParseDaemon reads a daemon's name. The empty name is [Distributed].
func ParseDaemon(name string) (Daemon, error) {
	d, err := schedule.Named(name)
	return Daemon(d.Name), err
}

// Fairness says which infinite executions count.
type Fairness string

// The kinds of fairness.
const (
	Unfair Fairness = "none"
	Weak   Fairness = "weak"   // a node that is enabled for ever moves
	Strong Fairness = "strong" // a node that is enabled infinitely often moves
	// Global says that a configuration which can follow one that occurs infinitely often does so too.
	Global Fairness = "global"
)

// ParseFairness reads the name of a kind of fairness. The empty name is [Unfair].
func ParseFairness(name string) (Fairness, error) {
	return choose("fairness", name, Unfair, Weak, Strong, Global)
}

// choose returns name if it is among the choices, and the first if it is empty.
func choose[T ~string](what, name string, choices ...T) (T, error) {
	if name == "" {
		return choices[0], nil
	}
	if slices.Contains(choices, T(name)) {
		return T(name), nil
	}
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = string(c)
	}
	return "", words.Unknown(what, name, names...)
}
