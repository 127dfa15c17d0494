package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/cmd/check/internal/report"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

// tableFlags are for the commands whose result can be a sweep's.
func tableFlags() []cli.Flag {
	return []cli.Flag{
		toggle(output, "csv", "print a row of CSV for each size and measure of the sweep"),
		toggle(output, "latex", "print the sweep's tables as LaTeX"),
		text(output, "plot", "draw the worst cases and their bounds against the size: as TikZ if `FILE` ends in .tex, else as SVG", ""),
		widthFlag(output, "plot"),
		text(output, "lemmas", "in those three, show only the lemmas `NAME,...`, or none", "all"),
	}
}

// printers lists the flags that take the standard output from the report.
func printers(c *cli.Context) (flags []string) {
	for _, name := range []string{"json", "csv", "latex"} {
		if c.Bool(name) {
			flags = append(flags, "--"+name)
		}
	}
	for _, name := range []string{"labels", "plot"} {
		if c.String(name) == "-" && (name != "labels" || c.Command.Name == "simulate") { // check verify reads its labels
			flags = append(flags, "--"+name+" -")
		}
	}
	return flags
}

// checkOutputs finds, before any work, the flags that could not be obeyed after it.
func checkOutputs(c *cli.Context) error {
	if flags := printers(c); len(flags) > 1 {
		return fmt.Errorf("only one of %s and %s can have the standard output", flags[0], flags[1])
	}
	if c.IsSet("plot") && c.String("plot") == "" {
		return errors.New("--plot takes the name of a file, or -")
	}
	return nil
}

// pickedLemmas reads --lemmas. It returns nil for all.
func pickedLemmas(c *cli.Context) []string {
	switch {
	case !c.IsSet("lemmas"):
		return nil
	case c.String("lemmas") == "none":
		return []string{}
	}
	var names []string
	for name := range strings.SplitSeq(c.String("lemmas"), ",") {
		names = append(names, strings.TrimSpace(name))
	}
	return names
}

// performSweep is [perform] for a command with the tableFlags.
func performSweep(c *cli.Context, do work) (invariants.Verdict, error) {
	isForPaper := c.Bool("csv") || c.Bool("latex") || c.IsSet("plot")
	switch {
	case c.IsSet("width") && !c.IsSet("plot"):
		return "", errors.New("--width goes with --plot")
	case c.IsSet("lemmas") && !isForPaper:
		return "", errors.New("--lemmas goes with --csv, --latex or --plot; --only picks what a sweep checks")
	case !isForPaper:
		return perform(c, do)
	}
	width, err := widthOf(c)
	if err := cmp.Or(err, checkOutputs(c)); err != nil {
		return "", err
	}
	result, err := attempt(c, do)
	if err != nil {
		return "", err
	}
	r, isSweep := result.(*scenarios.SweepResult)
	if !isSweep {
		return "", errors.New("--csv, --latex and --plot are for the result of a sweep, and this is another")
	}
	tables, unknown := report.Tabulate(r, pickedLemmas(c))
	for _, name := range unknown { // no error, which would lose the sweep
		warn(fmt.Sprintf("--lemmas names %q, and the sweep has no such lemma", name))
	}
	var text string
	switch {
	case c.Bool("csv"):
		text = tables.CSV()
	case c.Bool("latex"):
		text = tables.LaTeX()
	case printers(c) == nil:
		text = report.Text(r)
	}
	verdict, err := present(c, r, text)
	if path := c.String("plot"); path != "" {
		format := formatOf(path)
		plot := tables.Plot(format, width)
		if plot.Height > drawing.Page {
			warn(fmt.Sprintf("the plot is %.0f points tall, which is more than a page; --lemmas picks fewer charts", plot.Height))
		}
		err = errors.Join(err, emit(path, format.Write(plot)))
	}
	return verdict, err
}

func formatOf(path string) drawing.Format {
	if slices.Contains([]string{".tex", ".tikz"}, filepath.Ext(path)) {
		return drawing.TikZ
	}
	return drawing.SVG
}
