package main

import (
	"fmt"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

// unmetAssumptions is a line for a built-in protocol that fails under a daemon
// or a fairness for which it claims nothing. Otherwise it is empty.
func unmetAssumptions(result scenarios.Result) string {
	var used scenarios.Listing
	switch r := result.(type) {
	case *scenarios.RunResult:
		used = scenarios.Listing{Name: r.Protocol, Daemon: r.Daemon, Fairness: r.Fairness}
	case *scenarios.SweepResult:
		used = scenarios.Listing{Name: r.Protocol, Daemon: r.Daemon, Fairness: r.Fairness}
	}
	needs, place := listingOf(used.Name)
	if place < 0 || result.Outcome() != invariants.Violated {
		return ""
	}
	flags := ""
	isCovered := needs.Daemon == model.Distributed || needs.Daemon == model.LocallyCentral && used.Daemon == model.Central
	if needs.Daemon != used.Daemon && !isCovered {
		flags += fmt.Sprintf(" --daemon %s", needs.Daemon)
	}
	if needs.Fairness != model.Unfair && used.Fairness == model.Unfair && used.Daemon != model.Synchronous {
		flags += fmt.Sprintf(" --fairness %s", needs.Fairness)
	}
	if flags == "" {
		return ""
	}
	return fmt.Sprintf("%s is meant for%s\n", needs.Name, flags)
}
