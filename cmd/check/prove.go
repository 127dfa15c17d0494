package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

func proveCommand() *command {
	return &command{least: 1, most: 1, do: performJob, Command: cli.Command{
		Name: "prove", ArgsUsage: "PROTOCOL --degree D",
		Usage: "prove a script for every network of bounded degree, whatever its size",
		Description: `Finds a potential that every move lowers, and checks it exactly. The rules must not depend on n.
Exits with 0 only if every claim is proved, except that the script's own bounds may be left open.
Failing a proof, it sweeps the small networks for a counterexample.

Examples:
   check prove hsu-huang --degree 3
   check prove turau --degree 4 --out out
   check replay out`,
		Flags: slices.Concat([]cli.Flag{
			&cli.IntFlag{Category: what, Name: "degree", Usage: "no node has more than `D` neighbours", DefaultText: "none"},
			text(what, "daemon", "the daemon `D`: distributed, central or locally-central", "what the protocol is meant for"),
			setFlag(),
			text(what, "nodes", "look for a counterexample on the networks of `A..B` nodes", "those that take a few seconds"),
			text(machine, "memory", "keep the search for a counterexample within `SIZE`", "60% of what the machine or its cgroup allows"),
		}, timeFlags(), outputFlags()),
	}}
}

// proofsIn lists the proofs in a result that claim anything.
func proofsIn(result scenarios.Result) (proofs []*scenarios.ProofResult) {
	switch r := result.(type) {
	case *scenarios.ProofResult:
		if r.Verdict == invariants.Holds || provedBy(r) != "" {
			proofs = append(proofs, r)
		}
	case *scenarios.SuiteResult:
		for _, row := range r.Checks {
			proofs = append(proofs, proofsIn(row.Result)...)
		}
	}
	return proofs
}

// provedBy words what a result says is proved, and is empty if nothing is.
func provedBy(r *scenarios.ProofResult) string {
	var proved []string
	for _, p := range r.Properties {
		if p.Verdict == invariants.Holds {
			proved = append(proved, p.Name)
		}
	}
	switch {
	case r.Moves != "" && r.InExpectation:
		proved = append(proved, r.Moves+" expected moves")
	case r.Moves != "":
		proved = append(proved, r.Moves+" moves")
	case proved == nil:
		return ""
	}
	return fmt.Sprintf("proves %s, for degrees up to %d under the %s daemon", strings.Join(proved, ", "), r.Degree, r.Daemon)
}
