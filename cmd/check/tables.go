package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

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

// performSweep is [perform] for a command with the tableFlags.
func performSweep(c *cli.Context, do work) (invariants.Verdict, error) {
	if !c.Bool("csv") && !c.Bool("latex") && !c.IsSet("plot") {
		return perform(c, do)
	}
	if err := checkOutputs(c); err != nil {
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
	var text string
	switch {
	case c.Bool("csv"):
		text = report.SweepCSV(r)
	case c.Bool("latex"):
		text = report.SweepLaTeX(r)
	case printers(c) == nil:
		text = report.Text(r)
	}
	verdict, err := present(c, r, text)
	if path := c.String("plot"); path != "" {
		err = errors.Join(err, emit(path, report.SweepPlot(r, formatOf(path))))
	}
	return verdict, err
}

func formatOf(path string) drawing.Format {
	if slices.Contains([]string{".tex", ".tikz"}, filepath.Ext(path)) {
		return drawing.TikZ
	}
	return drawing.SVG
}
