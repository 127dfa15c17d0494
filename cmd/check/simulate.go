package main

import (
	"context"
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/report"
	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

func simulateCommand() *command {
	return &command{least: 1, most: many, do: simulate, Command: cli.Command{
		Name: "simulate", ArgsUsage: "PROTOCOL... --graph G",
		Usage: "make seeded random runs on networks too large to enumerate",
		Description: `A sample never holds: the verdict is inconclusive (exit 3) even if every run
converges, and violated if one ends in a deadlock, or in a loop in which chance has no say.

--schedule plays the moves that you name. Spaces separate steps, and + the moves of one step.
A move is a node. If that has several, add :ACTION, @NEIGHBOUR or #N, as the error suggests.

Examples:
   check simulate dfs --graph random:1000 --daemon synchronous --labels labels.csv
   check simulate kstate --graph ring:50 --runs 100 --from faults:3 --csv
   check simulate dfs collin-dolev --graph random --nodes 8..64 --runs 5 --plot plot.svg
   check simulate kstate --graph ring:4 --start x=0,1,2,0 --schedule "0 2+3 3"`,
		Flags: slices.Concat(networkFlags(), timeFlags(), outputFlags(), []cli.Flag{
			setFlag(), givenFlag(), startFlag(), atomicityFlag(),
			text(what, "schedule", "play the `STEPS` named, such as \"0 1+2 3\", in place of random ones", ""),
			text(what, "nodes", "the `SIZES` of the family that --graph names: 8,20,50, or 8..256 by doubling", ""),
			text(what, "daemon", "the daemon `D`: random, "+oneOf(append(schedule.Names(), "starving")), "what the script assumes, else random"),
			text(what, "from", "the `START`: all (a random one), faults:K or initial", "all"),
			&cli.IntFlag{Category: what, Name: "runs", Usage: "make `N` runs of each protocol at each size", DefaultText: "1"},
			&cli.IntFlag{Category: what, Name: "max-moves", Usage: "give up a run after `N` moves", DefaultText: "100000000"},
			toggle(output, "csv", "print a row of CSV for each run"),
			text(output, "labels", "write the last configuration to `FILE`, or -, as check verify --labels reads it", ""),
			text(output, "plot", "draw rounds, moves and bits against the size, as an SVG `FILE`", ""),
		}),
	}}
}

// simulationOf reads the flags that say what to simulate.
func simulationOf(c *cli.Context) (scenarios.SimulateOptions, error) {
	set, badSet := settings(c)
	given, badGiven := givens(c)
	start, badStart := starts(c)
	if c.IsSet("schedule") && (c.String("schedule") == "" || c.Bool("csv") || c.IsSet("plot") || c.IsSet("max-moves")) {
		return scenarios.SimulateOptions{}, errors.New("--schedule takes some steps, and does not go with --csv, --plot or --max-moves")
	}
	return scenarios.SimulateOptions{
		Protocols: c.Args().Slice(), Graph: c.String("graph"), Nodes: c.String("nodes"), Root: c.String("root"), Set: set,
		GraphFormat: c.String("graph-format"), Undirected: c.Bool("undirected"), Given: given, Start: start, Schedule: c.String("schedule"),
		Runs: c.Int("runs"), KeepLabels: c.IsSet("labels"),
		Simulation: explore.Simulation{
			Daemon: c.String("daemon"), Atomicity: model.Atomicity(c.String("atomicity")), From: c.String("from"),
			Seed: c.Uint64("seed"), MaxMoves: c.Int("max-moves"),
		},
	}, errors.Join(badSet, badGiven, badStart)
}

func simulate(c *cli.Context) (invariants.Verdict, error) {
	options, err := simulationOf(c)
	if err != nil {
		return "", err
	}
	if err := checkOutputs(c); err != nil {
		return "", err
	}
	result, err := attempt(c, func(ctx context.Context, res invariants.Resources, _ scenarios.Shard) (scenarios.Result, error) {
		options.Resources = res
		return scenarios.Simulate(ctx, options)
	})
	if err != nil {
		return "", err
	}
	r := result.(*scenarios.SimulateResult)

	text := report.Text(r)
	if c.Bool("csv") {
		text = report.CSV(r)
	} else if printers(c) != nil {
		text = ""
	}
	verdict, err := present(c, r, text)
	if r.Labels != "" {
		err = errors.Join(err, emit(c.String("labels"), []byte(r.Labels)))
	}
	if c.IsSet("plot") {
		err = errors.Join(err, emit(c.String("plot"), report.Plot(r)))
	}
	return verdict, err
}
