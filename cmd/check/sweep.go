package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/invariants"
)

func sweepCommand() *command {
	return &command{least: 1, most: 1, do: sweep, Command: cli.Command{
		Name: "sweep", ArgsUsage: "PROTOCOL ([--graph FAMILY] --nodes A..B | --graphs FILE)",
		Usage: "check one protocol on every network of some sizes, or on a family as it grows",
		Description: `Gives the worst case for each size, or the smallest network that fails.

Examples:
   check sweep dfs --abstract --nodes 2..4
   check sweep token-tree --nodes 2..6 --rounds
   check sweep kstate --graph ring --nodes 3..7 --latex --plot plot.tex
   nauty-geng -c 5 | check sweep dfs --abstract --graphs -`,
		Flags: slices.Concat([]cli.Flag{
			text(what, "nodes", "every rooted graph with `A..B` nodes, up to 8; with --graph, that family's sizes, such as 3..8,10", ""),
			text(what, "graph", "only the networks of one `FAMILY`, such as ring; check list shows them", ""),
			text(what, "graphs", "every graph in a graph6 `FILE`, or - for the standard input, at every root", ""),
			text(what, "ports", "the port `ORDERS` of each rooted graph: all, sample:K or given",
				"given with --graph or --graphs, else all"),
			seedFlag(), shardFlag(),
		}, checkFlags(), searchFlags(), tableFlags()),
	}}
}

func sweep(c *cli.Context) (invariants.Verdict, error) {
	job, err := jobOf(c)
	if err != nil {
		return "", err
	}
	return performSweep(c, job.Run)
}
