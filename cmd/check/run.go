package main

import (
	"slices"

	"github.com/urfave/cli/v2"
)

func runCommand() *command {
	return &command{least: 1, most: 1, do: performJob, Command: cli.Command{
		Name: "run", ArgsUsage: "PROTOCOL --graph G",
		Usage: "check one protocol on one network",
		Description: `Decides closure, convergence and the protocol's own claims, and finds the worst steps.
PROTOCOL is a name from check list, or a script whose name ends in .star.

Examples:
   check run kstate --graph ring:6 --daemon central --rounds
   check run dfs --graph ring:4 --abstract
   check run examples/stairs.star --graph path:4 --only from-above --start dist=0,3,3,3
   check run dfs --graph ring:5 --from faults:1 --daemon central --set reset=min-plus-one --out out`,
		Flags: slices.Concat(networkFlags(), checkFlags(), searchFlags()),
	}}
}
