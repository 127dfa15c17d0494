package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/outdir"
	"github.com/stabcheck/stabcheck/cmd/check/internal/report"
	"github.com/stabcheck/stabcheck/internal/words"
)

// withdrawing runs a command line so that, however that ends, an earlier result in
// --out is neither lost nor taken for its own. This comes before the parser, which can fail too.
func withdrawing(line []string, a arguments, run func() error) error {
	dir := a.values["out"]
	isInput := slices.ContainsFunc(a.positional, func(input string) bool {
		return reads(input, dir) || reads(input, outdir.Earlier(dir))
	})
	if dir == "" || a.help || isInput {
		return run()
	}
	if err := outdir.Withdraw(dir); err != nil {
		return err
	}
	err := run()
	if err == nil || !exists(dir) || outdir.Has(dir) {
		return err
	}
	if outdir.Has(outdir.Earlier(dir)) {
		err = fmt.Errorf("%w\n  the earlier result is in %s", err, outdir.Earlier(dir))
	}
	command := words.Shell(append([]string{"check"}, line[1:]...)...)
	if files, unrendered := report.Failure(command, err); unrendered == nil {
		_ = outdir.Replace(dir, files) // the first error is the one to tell, and is often why this fails
	}
	return err
}

// reads reports whether an argument is the result in a directory, as in a merge into one of its shards.
func reads(input, dir string) bool {
	if input == "-" {
		input = os.Stdin.Name()
	}
	result := filepath.Join(dir, outdir.Result)
	return sameFile(input, result) || sameFile(filepath.Join(input, outdir.Result), result)
}

func sameFile(a, b string) bool {
	first, noFirst := os.Stat(a)
	second, noSecond := os.Stat(b)
	return noFirst == nil && noSecond == nil && os.SameFile(first, second)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
