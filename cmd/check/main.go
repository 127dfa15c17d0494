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
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	verdict, err := execute(ctx, os.Args)
	if err != nil {
		for line := range strings.Lines("check: " + err.Error()) {
			fmt.Fprintln(os.Stderr, words.Plain(strings.TrimSuffix(line, "\n")))
		}
	}
	os.Exit(exitCode(verdict, err))
}

const (
	exitHolds = iota
	exitViolated
	exitBadInput
	exitInconclusive
	exitMachine
)

// exitCode is the only place that gives an exit code.
func exitCode(verdict invariants.Verdict, err error) int {
	switch {
	case fault.Is(err):
		return exitMachine
	case err != nil:
		return exitBadInput
	case verdict == invariants.Holds:
		return exitHolds
	case verdict == invariants.Violated:
		return exitViolated
	}
	return exitInconclusive
}

// A command is a subcommand whose action ends in a verdict.
type command struct {
	cli.Command
	// least and most bound the number of arguments.
	least, most int
	do          func(*cli.Context) (invariants.Verdict, error)
}

const many = 1 << 30

func commands() []*command {
	return []*command{
		listCommand(), showCommand(), runCommand(), sweepCommand(), huntCommand(), proveCommand(), verifyCommand(), suiteCommand(),
		mergeCommand(), traceCommand(), replayCommand(), simulateCommand(), cleanCommand(), completionCommand(),
	}
}

// newApp returns the parser. A command that it runs sets the verdict.
func newApp(verdict *invariants.Verdict) *cli.App {
	app := &cli.App{
		Name:      "check",
		Usage:     "does a protocol recover from every fault, under every schedule?",
		UsageText: "check COMMAND [ARGUMENTS] [FLAGS]",
		Description: `Examples:
   check suite                                    the claims of Kutten and Trehan's paper
   check run kstate --graph ring:6                one protocol on one network
   check run mine.star --graph grid:2x3 --out out a script, with pages to look at
   check sweep dfs --abstract --nodes 2..4        every network of those sizes
   check prove turau --degree 4                   every network of that degree, of any size
   check hunt hoepman --graph ring:40             a counterexample on a large network
   check verify --nodes 6 --verifier published    the flaw in the paper's verifier

Exit codes:
   0 holds   1 violated   2 bad input, or too large   3 inconclusive   4 the machine failed`,
		Version:                   version.String(),
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {},
		OnUsageError:              usageError,
	}
	for _, c := range commands() {
		app.Commands = append(app.Commands, c.forParser(verdict))
	}
	names := commandNames(app.Commands)
	app.Action = func(call *cli.Context) error {
		if call.NArg() > 0 {
			return words.Unknown("command", call.Args().First(), names...)
		}
		return fmt.Errorf("no command is given; the choices are %s\n  check --help has examples", strings.Join(names, ", "))
	}
	return app
}

func (c *command) forParser(verdict *invariants.Verdict) *cli.Command {
	c.OnUsageError = usageError
	c.HideHelpCommand = true
	c.UsageText = strings.TrimSpace("check "+c.Name+" "+c.ArgsUsage) + " [FLAGS]"
	c.Action = func(call *cli.Context) (err error) {
		if call.NArg() < c.least || call.NArg() > c.most {
			return usageError(call, fmt.Errorf("usage: %s; got %s", c.UsageText, words.Plural(call.NArg(), "argument")), true)
		}
		for _, warning := range lineWarnings(call) {
			warn(warning)
		}
		*verdict, err = c.do(call)
		return err
	}
	return &c.Command
}

// warningsKey finds the warnings about the command line in a context.
type warningsKey struct{}

func lineWarnings(c *cli.Context) []string {
	warnings, _ := c.Context.Value(warningsKey{}).([]string)
	return warnings
}

func execute(ctx context.Context, line []string) (verdict invariants.Verdict, err error) {
	defer fault.Recover(&err)
	verdict = invariants.Holds // for help
	app := newApp(&verdict)
	if len(line) > 1 && line[len(line)-1] == completionFlag {
		return verdict, complete(app, line[1:len(line)-1])
	}
	a, forParser := readLine(app, line)
	err = withdrawing(line, a, func() (err error) {
		defer fault.Recover(&err)
		if a.err != nil && !a.help {
			return a.err
		}
		return app.RunContext(context.WithValue(ctx, warningsKey{}, a.warnings), forParser)
	})
	return verdict, err
}

// readLine sorts out a command line, and returns it as the parser is to get it.
func readLine(app *cli.App, line []string) (a arguments, forParser []string) {
	if len(line) < 2 {
		return a, line
	}
	name := line[1]
	if c := app.Command(name); c != nil {
		a = readArguments(c.Flags, line[2:])
		return a, slices.Concat(line[:2], a.flagsFirst())
	}
	a = readArguments(outputFlags(), line[1:]) // a line with a misspelt command has an --out too
	a.help = a.help || name == "help" || name == "h"
	return a, line
}

func usageError(call *cli.Context, err error, isSubcommand bool) error {
	if isSubcommand {
		if call.Command.Name == "run" && err.Error() == "flag provided but not defined: -nodes" {
			err = fmt.Errorf("%w\n  run takes one network, as in --graph ring:5; check sweep takes --nodes", err)
		}
		return fmt.Errorf("%w\n  see check %s --help", err, call.Command.Name)
	}
	return fmt.Errorf("%w\n  the command comes first; see check --help", err)
}
