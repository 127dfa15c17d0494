package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/cmd/check/internal/outdir"
	"github.com/stabcheck/stabcheck/cmd/check/internal/report"
	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

func traceCommand() *command {
	to := text("", "output", "write to `FILE`", "the standard output")
	to.Aliases = []string{"o"}
	return &command{least: 1, most: 1, do: trace, Command: cli.Command{
		Name: "trace", ArgsUsage: "RESULT",
		Usage: "show a counterexample or a worst case",
		Description: `RESULT is what --json printed, a directory that --out wrote, one trace from it, or -.

Examples:
   check run kstate --graph ring:5 --set k=3 --json > result.json
   check trace result.json --format html -o trace.html
   check trace result.json --format tikz -o trace.tex
   check trace result.json --format svg --part network --steps 0,2,last -o trace.svg`,
		Flags: append([]cli.Flag{
			text("", "format", "the `FORMAT`: "+oneOf(traceFormats), "text"),
			text("", "pick", "`WHICH` of several traces: its number from 1, or its property", "1"),
			to,
		}, figureFlags()...),
	}}
}

func resultIn(path string) (scenarios.Result, error) {
	if err := outdir.Withdrawn(path); err != nil {
		return nil, err
	}
	return scenarios.ReadResult(path)
}

func errNoTrace(path string) error {
	return fmt.Errorf("%s has no trace: only a violation, or --rounds, gives one", path)
}

func tracesIn(path string) ([]*invariants.Trace, error) {
	result, err := resultIn(path)
	if err != nil {
		return nil, err
	}
	if len(result.Traces()) == 0 {
		return nil, errNoTrace(path)
	}
	return result.Traces(), nil
}

var traceFormats = []string{"text", "html", "svg", "tikz", "dot", "itf"}

// A render writes a trace in one format.
type render func(viewer.Trace) ([]byte, error)

func renderer(c *cli.Context) (render, error) {
	var whole render
	format := c.String("format")
	switch format {
	case "svg", "tikz":
		return drawer(c, drawing.Format(format))
	case "text", "":
		whole = func(t viewer.Trace) ([]byte, error) { return []byte(report.Steps(t.Trace)), nil }
	case "html":
		whole = report.Page
	case "dot":
		whole = viewer.Trace.DOT
	case "itf":
		whole = viewer.Trace.ITF
	default:
		return nil, words.Unknown("format", format, traceFormats...)
	}
	return whole, refuseFigureFlags(c)
}

func trace(c *cli.Context) (invariants.Verdict, error) {
	render, err := renderer(c)
	if err != nil {
		return "", err
	}
	traces, err := tracesIn(c.Args().First())
	if err != nil {
		return "", err
	}
	t, err := pick(traces, c.String("pick"))
	if err != nil {
		return "", err
	}
	data, err := render(viewer.New(t))
	if err != nil {
		return "", err
	}
	return invariants.Holds, emit(cmp.Or(c.String("output"), "-"), data)
}

func pick(traces []*invariants.Trace, which string) (*invariants.Trace, error) {
	if which == "" && len(traces) > 1 {
		warn(fmt.Sprintf("this is the first of %d traces; choose another with --pick", len(traces)))
	}
	var choices []string
	for i, t := range traces {
		if slices.Contains([]string{"", strconv.Itoa(i + 1), t.Property}, which) {
			return t, nil
		}
		choices = append(choices, fmt.Sprintf("%d (%s)", i+1, t.Property))
	}
	return nil, words.Unknown("trace", which, choices...)
}
