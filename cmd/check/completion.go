package main

import (
	"embed"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/figure"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

//go:embed shells
var shellScripts embed.FS

var shells = []string{"bash", "zsh", "fish"}

func completionCommand() *command {
	return &command{least: 1, most: 1, do: printCompletion, Command: cli.Command{
		Name: "completion", ArgsUsage: "SHELL",
		Usage: "print the script that completes these commands in " + oneOf(shells),
		Description: `Put one of these lines into the shell's start-up file:
   eval "$(check completion bash)"
   eval "$(check completion zsh)"
   check completion fish | source`,
	}}
}

func printCompletion(c *cli.Context) (invariants.Verdict, error) {
	script, err := shellScripts.ReadFile("shells/" + c.Args().First())
	if err != nil {
		return "", words.Unknown("shell", c.Args().First(), shells...)
	}
	return invariants.Holds, emit("-", script)
}

// completionFlag ends a line for which a shell wants the choices of the next word.
const completionFlag = "--generate-bash-completion"

// complete prints the choices that may follow some words. The parser does not get
// those, since after a "--" it would run the command rather than complete it.
func complete(app *cli.App, typed []string) error {
	app.EnableBashCompletion = true
	app.BashComplete = func(*cli.Context) {
		for _, choice := range choicesAfter(app, typed) {
			fmt.Fprintln(app.Writer, choice)
		}
	}
	return app.Run([]string{app.Name, completionFlag})
}

// choicesAfter is empty where a file or free text comes next. A last word with a dash, unless it awaits a value, asks for the flags.
func choicesAfter(app *cli.App, typed []string) []string {
	if len(typed) == 0 || slices.Equal(typed, []string{"help"}) {
		return commandNames(app.Commands)
	}
	c, last := app.Command(typed[0]), typed[len(typed)-1]
	if c == nil {
		return flagNames(app.Flags)
	}
	a := readArguments(c.Flags, typed[1:])
	switch {
	case a.err != nil: // the last word awaits its value
		return valuesOf(c.Name, strings.TrimLeft(last, "-"), a.positional)
	case strings.HasPrefix(last, "-") && !strings.Contains(last, "=") && flagNamed(c.Flags, strings.TrimLeft(last, "-")) == nil:
		return flagNames(c.Flags)
	case len(a.positional) > 0 && !strings.Contains(c.ArgsUsage, "PROTOCOL..."):
		return nil
	case strings.Contains(c.ArgsUsage, "PROTOCOL"):
		return protocolNames()
	case c.Name == "suite":
		return append(scenarios.Suites(), filesHere("*.toml")...)
	case c.Name == "completion":
		return shells
	}
	return nil
}

func commandNames(commands []*cli.Command) (names []string) {
	for _, c := range commands {
		names = append(names, c.Name)
	}
	return names
}

func flagNames(flags []cli.Flag) (names []string) {
	for _, f := range append(slices.Clip(flags), cli.HelpFlag) {
		names = append(names, "--"+f.Names()[0])
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func protocolNames() (names []string) {
	for _, l := range scenarios.Library() {
		names = append(names, l.Name)
	}
	return append(names, filesHere("*.star")...)
}

// filesHere leaves the names that need quoting to the shell's own completion of files.
func filesHere(pattern string) []string {
	names, _ := filepath.Glob(pattern) // which is well formed
	return slices.DeleteFunc(names, func(name string) bool { return words.Shell(name) != name })
}

// valuesOf lists the choices for a flag. One that ends in ":" or "=" is the start of a value.
func valuesOf(command, flag string, protocols []string) []string {
	switch flag {
	case "graph":
		return familyNames(command == "sweep")
	case "set":
		return settingsOf(protocols)
	case "daemon":
		if command == "simulate" {
			return append(schedule.Names(), "random", "starving")
		}
		if command == "prove" {
			return []string{"distributed", "central", "locally-central"}
		}
		return schedule.Names()
	case "fairness":
		return []string{"none", "weak", "strong", "global"}
	case "atomicity":
		return []string{"composite", "read-write"}
	case "from":
		return []string{"all", "faults:", "initial"}
	case "ports":
		return []string{"all", "sample:", "given"}
	case "store":
		return []string{"auto", "symbolic", "multisets", "dense", "memory", "disk"}
	case "format":
		return traceFormats
	case "part":
		return figure.Parts
	}
	return nil
}

func familyNames(isAlone bool) (names []string) {
	for _, f := range scenarios.Families() {
		name, _, _ := strings.Cut(f.Usage, ":")
		if !isAlone {
			name += ":"
		}
		names = append(names, name)
	}
	return names
}

// settingsOf knows the built-in protocols alone, so that a key press runs no script of the user's.
func settingsOf(protocols []string) (settings []string) {
	for _, name := range protocols {
		if _, place := listingOf(name); place < 0 {
			continue
		}
		d, _ := scenarios.Protocol(name) // the tests load every one
		for _, p := range d.Params {
			if p.Choices == nil {
				settings = append(settings, p.Name+"=")
			}
			for _, choice := range p.Choices {
				settings = append(settings, p.Name+"="+choice)
			}
		}
	}
	return settings
}
