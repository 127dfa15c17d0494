package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/outdir"
	"github.com/stabcheck/stabcheck/cmd/check/internal/report"
	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

func replayCommand() *command {
	return &command{least: 1, most: 1, do: replay, Command: cli.Command{
		Name: "replay", ArgsUsage: "RESULT",
		Usage: "run saved traces through today's protocol",
		Description: `Exits with 0 if every trace is a real execution that shows what it claims.
Otherwise it names the first step that no longer holds, and exits with 1.
A script is looked for here, where the check ran, and from RESULT's directory upwards.

Example:
   check run kstate --graph ring:5 --set k=3 --json > result.json
   check replay result.json`,
		Flags: []cli.Flag{
			text(what, "protocol", "replay against this `PROTOCOL`, such as a script that has moved", "the one that the trace names"),
			jsonFlag(),
		},
	}}
}

func replay(c *cli.Context) (invariants.Verdict, error) {
	traces, err := tracesIn(c.Args().First())
	if err != nil {
		return "", err
	}
	all := struct {
		Schema  int                  `json:"schema"`
		Version string               `json:"version"`
		Kind    string               `json:"kind"`
		Verdict invariants.Verdict   `json:"verdict"`
		Traces  []scenarios.Replayed `json:"traces"`
	}{Schema: invariants.Schema, Version: version.String(), Kind: "replay", Verdict: invariants.Holds}
	var rows [][]string
	for _, t := range traces {
		protocol := c.String("protocol")
		if protocol == "" {
			protocol, err = findScript(t, c.Args().First())
			if err != nil {
				return "", err
			}
		}
		r, err := scenarios.Replay(c.Context, t, protocol)
		if err != nil {
			return "", err
		}
		if r.Warning != "" {
			warn(r.Warning)
		}
		all.Verdict = all.Verdict.And(r.Verdict)
		all.Traces = append(all.Traces, r)
		rows = append(rows, []string{r.Protocol, r.Property, words.Count(r.Steps), cmp.Or(r.Problem, "a real execution")})
	}
	return all.Verdict, show(c, all, report.Table([]string{"protocol", "trace", "steps", "replay"}, rows))
}

// findScript returns the path of a trace's script, or "" for a built-in protocol.
// The trace has the path as it was typed, perhaps in another directory.
func findScript(t *invariants.Trace, result string) (string, error) {
	if t.Hash == "" || !strings.EqualFold(filepath.Ext(t.Protocol), ".star") {
		return "", nil
	}
	places := []string{t.Protocol}
	if !filepath.IsAbs(t.Protocol) {
		dir, _ := filepath.Abs(result)
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			dir = filepath.Dir(dir)
		}
		if origin := outdir.Origin(dir); origin != "" {
			places = append(places, filepath.Join(origin, t.Protocol))
		}
		places = append(places, filepath.Join(dir, t.Protocol))
		for dir != filepath.Dir(dir) {
			dir = filepath.Dir(dir)
			places = append(places, filepath.Join(dir, t.Protocol))
		}
	}
	i := slices.IndexFunc(places, exists)
	if i < 0 {
		return "", fmt.Errorf("cannot find the script %s that the trace names; give its path with --protocol", t.Protocol)
	}
	return places[i], nil
}
