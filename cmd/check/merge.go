package main

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/outdir"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

func mergeCommand() *command {
	return &command{least: 1, most: many, do: merge, Command: cli.Command{
		Name: "merge", ArgsUsage: "RESULT...",
		Usage: "join the results of shards",
		Description: `A RESULT is what --json printed, or a directory that --out wrote.
With a shard missing or unfinished, the whole does not hold.

Example:
   check sweep dfs --abstract --nodes 2..3 --shard 0/2 --out a
   check sweep dfs --abstract --nodes 2..3 --shard 1/2 --out b
   check merge a b`,
		Flags: slices.Concat(outputFlags(), tableFlags(), []cli.Flag{text(what, "graphs",
			"the graph6 `FILE` of a sweep, or -, if its shards do not say how many networks it has", "the file that the sweep named")}),
	}}
}

func merge(c *cli.Context) (invariants.Verdict, error) {
	for _, path := range c.Args().Slice() {
		if err := outdir.Withdrawn(path); err != nil {
			return "", err
		}
	}
	return performSweep(c, func(context.Context, invariants.Resources, scenarios.Shard) (scenarios.Result, error) {
		return scenarios.MergeWithGraphs(c.String("graphs"), c.Args().Slice()...)
	})
}
