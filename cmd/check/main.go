// Check is Stabcheck's command line. "check help" lists its commands.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/addresses"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

func main() {
	addresses.Restore()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	verdict, err := execute(ctx, os.Args)
	if err != nil {
		for line := range strings.Lines("check: " + err.Error()) {
			fmt.Fprintln(os.Stderr, words.Plain(strings.TrimSuffix(line, "\n")))
		}
	}
	os.Exit(exitCode(verdict, err))
}

// exitCode is the only place that knows the exit codes.
func exitCode(verdict invariants.Verdict, err error) int {
	switch {
	case fault.Is(err):
		return 4
	case err != nil:
		return 2
	case verdict == invariants.Holds:
		return 0
	case verdict == invariants.Violated:
		return 1
	}
	return 3
}

// A command is a subcommand whose action ends in a verdict.
type command struct {
	cli.Command
	// least and most bound the number of arguments.
	least, most int
	do          func(*cli.Context) (invariants.Verdict, error)
}

const many = 1 << 30

func execute(ctx context.Context, args []string) (verdict invariants.Verdict, err error) {
	defer fault.Recover(&err)
	verdict = invariants.Holds // for help
	app := &cli.App{
		Name:      "check",
		Usage:     "does a protocol recover from every fault, under every schedule?",
		UsageText: "check COMMAND [ARGUMENTS] [FLAGS]",
		Description: `Examples:
   check suite                                    the claims of Kutten and Trehan's paper
   check run kstate --graph ring:6                one protocol on one network
   check run mine.star --graph grid:2x3 --out out a script, with pages to look at
   check sweep dfs --abstract --nodes 2..4        every network of those sizes
   check verify --nodes 6 --verifier published    the flaw in the paper's verifier

Exit codes:
   0 holds   1 violated   2 bad input, or too large   3 inconclusive   4 the machine failed`,
		Version:                   version.String(),
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {},
		OnUsageError:              usageError,
	}
	var names []string
	for _, c := range []*command{listCommand(), showCommand(), runCommand(), sweepCommand(), verifyCommand(), suiteCommand(), mergeCommand(), traceCommand(), replayCommand(), simulateCommand(), cleanCommand()} {
		c.OnUsageError, c.HideHelpCommand = usageError, true
		c.UsageText = strings.Join(strings.Fields(fmt.Sprintf("check %s %s [FLAGS]", c.Name, c.ArgsUsage)), " ")
		c.Action = func(call *cli.Context) (err error) {
			if call.NArg() < c.least || call.NArg() > c.most {
				return usageError(call, fmt.Errorf("usage: %s; got %s", c.UsageText, words.Plural(call.NArg(), "argument")), true)
			}
			verdict, err = c.do(call)
			return err
		}
		app.Commands, names = append(app.Commands, &c.Command), append(names, c.Name)
	}
	app.Action = func(call *cli.Context) error {
		if call.NArg() > 0 {
			return words.Unknown("command", call.Args().First(), names...)
		}
		return fmt.Errorf("no command is given; the choices are %s\n  check --help has examples", strings.Join(names, ", "))
	}
	// A line with a misspelt command has an --out too.
	a, parsed := readArguments(outputFlags(), args[1:]), args
	if len(args) > 1 {
		a.help = a.help || args[1] == "help" || args[1] == "h"
		if c := app.Command(args[1]); c != nil {
			a = readArguments(c.Flags, args[2:])
			parsed = slices.Concat(args[:2], a.flagsFirst())
		}
	}
	err = withdrawing(args, a, func() (err error) {
		defer fault.Recover(&err)
		if a.err != nil && !a.help {
			return a.err
		}
		return app.RunContext(ctx, parsed)
	})
	return verdict, err
}

func usageError(call *cli.Context, err error, isSubcommand bool) error {
	if isSubcommand {
		switch call.Command.Name + ": " + err.Error() {
		case "run: flag provided but not defined: -nodes":
			err = fmt.Errorf("%w\n  run takes one network, as in --graph ring:5; check sweep takes --nodes", err)
		case "sweep: flag provided but not defined: -graph":
			err = fmt.Errorf("%w\n  sweep takes --nodes or --graphs; for several sizes of one family, use a suite's matrix.graph", err)
		}
		return fmt.Errorf("%w\n  see check %s --help", err, call.Command.Name)
	}
	return fmt.Errorf("%w\n  the command comes first; see check --help", err)
}
