package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/outdir"
	"github.com/stabcheck/stabcheck/invariants"
)

func cleanCommand() *command {
	return &command{least: 1, most: many, do: clean, Command: cli.Command{
		Name: "clean", ArgsUsage: "DIR...",
		Usage: "remove what --out wrote, and nothing else",
		Description: `For a job that may never start, whose earlier result must not pass for a new one.
A result that a failed command moved aside is removed too.

Example:
   check clean results/shard-* results/merged`,
	}}
}

func clean(c *cli.Context) (_ invariants.Verdict, err error) {
	for _, dir := range c.Args().Slice() {
		err = errors.Join(err, outdir.Clear(dir))
	}
	return invariants.Holds, err
}
