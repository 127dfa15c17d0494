package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/scenarios"
)

func huntCommand() *command {
	const assumed = "what the protocol assumes, else "
	return &command{least: 1, most: 1, do: performJob, Command: cli.Command{
		Name: "hunt", ArgsUsage: "PROTOCOL (--graph G | --nodes A..B | --graph FAMILY --nodes A..B)",
		Usage: "look for a counterexample on networks too large to exhaust",
		Description: `Makes hostile runs, and asks a SAT solver about ever longer executions, until the time is up.
It exits with 1 and a replayed counterexample, or else with 3 and what it ruled out; never with 0.

Examples:
   check hunt coloring --graph grid:10x10 --daemon synchronous
   check hunt hoepman --graph ring --nodes 31..60
   check hunt dfs --set verifier=published --nodes 6 --timeout 15m`,
		Flags: slices.Concat(networkFlags(), outputFlags(), []cli.Flag{
			setFlag(), givenFlag(), startFlag(), atomicityFlag(),
			text(what, "nodes", "every network with `A..B` nodes, up to 8, or every size of the family that --graph names", ""),
			text(what, "daemon", "the daemon `D`: "+oneOf(schedule.Adversaries()), assumed+"distributed"),
			text(what, "fairness", "the fairness `F`: none, weak or strong", assumed+"none"),
			&cli.StringSliceFlag{Category: what, Name: "only", Usage: "attack only the properties `NAME,...`"},
			&cli.IntFlag{Category: what, Name: "depth", Usage: "look only for counterexamples of up to `N` steps", DefaultText: "any"},
			text(machine, "solver", "the SAT solver's `COMMAND`, which reads DIMACS from its standard input, or none", "cadical"),
			&cli.DurationFlag{
				Category: machine, Name: "timeout", Usage: "stop after `TIME`, such as 10m, or 0 for never", Value: scenarios.HuntTimeout,
			},
			&cli.IntFlag{Category: machine, Name: "workers", Usage: "hunt `N` networks at once", DefaultText: "one for each processor"},
			text(machine, "memory", "size the diagrams and the formulas for `SIZE`, such as 2GiB", "60% of what the machine or its cgroup allows"),
		}),
	}}
}
