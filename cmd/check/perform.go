package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/outdir"
	"github.com/stabcheck/stabcheck/cmd/check/internal/report"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

// work is what a command does with the machine.
type work func(context.Context, invariants.Resources, scenarios.Shard) (scenarios.Result, error)

// perform does the work, and shows its result.
func perform(c *cli.Context, do work) (invariants.Verdict, error) {
	result, err := attempt(c, do)
	if err != nil {
		return "", err
	}
	verdict, err := present(c, result, report.Text(result))
	if suite, ok := result.(*scenarios.SuiteResult); ok && verdict != invariants.Violated {
		err = cmp.Or(err, suite.Err())
	}
	return verdict, err
}

// performJob is the action of the commands that a suite can also state.
func performJob(c *cli.Context) (invariants.Verdict, error) {
	job, err := jobOf(c)
	if err != nil {
		return "", err
	}
	return perform(c, job.Run)
}

// attempt does the work within the flags' limits, with a meter running.
func attempt(c *cli.Context, do work) (scenarios.Result, error) {
	res, badResources := resourcesOf(c)
	shard, badShard := shardOf(c)
	if err := cmp.Or(badResources, badShard); err != nil {
		return nil, err
	}
	if dir := c.String("out"); dir != "" {
		if err := outdir.Prepare(dir); err != nil {
			return nil, err
		}
	}
	ctx := c.Context
	if limit := c.Duration("timeout"); limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	meter := report.StartMeter(os.Stderr)
	defer meter.Stop()
	res.Progress = meter.Update
	return do(ctx, res, shard)
}

// present writes a result's files, and prints it as JSON or else as the given
// text. A failure of one does not stop the other.
func present(c *cli.Context, result scenarios.Result, text string) (invariants.Verdict, error) {
	for _, warning := range report.Warnings(result) {
		warn(warning)
	}
	addWarnings(result, lineWarnings(c)) // which were printed at the start
	dir := c.String("out")
	unwritten := writeFiles(dir, result)

	if printers(c) == nil { // or the advice would end up in a table or a picture
		text += nextSteps(c, result, unwritten == nil)
	}
	return result.Outcome(), cmp.Or(show(c, result, text), unwritten)
}

// nextSteps returns the lines that follow a report.
func nextSteps(c *cli.Context, result scenarios.Result, wroteFiles bool) string {
	text, dir := flagsToTry(result), c.String("out")
	switch {
	case dir != "" && wroteFiles && len(result.Traces()) > 0:
		text += "For the pictures, open " + words.Plain(filepath.Join(dir, "index.html")) + "\n"
	case dir == "" && slices.ContainsFunc(result.Traces(), isCounterexample):
		text += "For a picture of each counterexample, add --out DIR and open DIR/index.html\n"
	}
	if isUnfinished(result) && c.String("state-dir") != "" {
		text += "To continue, add " + words.Plain(words.Shell("--state-dir", c.String("state-dir"), "--resume")) + "\n"
	}
	return text
}

func isUnfinished(result scenarios.Result) bool {
	run, isRun := result.(*scenarios.RunResult)
	return result.Outcome() == invariants.Inconclusive || isRun && run.CutShort != nil
}

func isCounterexample(t *invariants.Trace) bool {
	if t.Kind == invariants.Played {
		return false
	}
	breaksLemma := t.Measure != "" || t.Probability != nil
	return breaksLemma || t.Kind != invariants.WorstCase && t.Kind != invariants.Start
}

func addWarnings(result scenarios.Result, warnings []string) {
	var list *[]string
	switch r := result.(type) {
	case *scenarios.RunResult:
		list = &r.Warnings
	case *scenarios.SweepResult:
		list = &r.Warnings
	case *scenarios.ProofResult:
		list = &r.Warnings
	case *scenarios.VerifyResult:
		list = &r.Warnings
	case *scenarios.LabelsResult:
		list = &r.Warnings
	case *scenarios.HuntResult:
		list = &r.Warnings
	case *scenarios.SimulateResult:
		list = &r.Warnings
	case *scenarios.SuiteResult:
		list = &r.Warnings
	default:
		return
	}
	*list = append(*list, warnings...)
}

// writeFiles does what --out asks for, if dir is not empty.
func writeFiles(dir string, result scenarios.Result) error {
	if dir == "" {
		return nil
	}
	files, err := report.Files(result)
	if err != nil {
		return err
	}
	return outdir.Replace(dir, files)
}

// show prints a value as JSON if that was asked for, and else the text.
func show[T any](c *cli.Context, value T, text string) error {
	if !c.Bool("json") {
		return emit("-", []byte(text))
	}
	data, err := report.JSON(value)
	if err != nil {
		return err
	}
	return emit("-", data)
}

// emit writes to a file, or for "-" to the standard output.
func emit(path string, data []byte) (err error) {
	if path == "-" {
		_, err = os.Stdout.Write(data)
	} else {
		err = os.WriteFile(path, data, 0o666)
	}
	return fault.Machine(err)
}

func warn(text string) { fmt.Fprintln(os.Stderr, "warning: "+words.Plain(text)) }
