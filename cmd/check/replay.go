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
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

func replayCommand() *command {
	return &command{least: 1, most: 1, do: replay, Command: cli.Command{
		Name: "replay", ArgsUsage: "RESULT",
		Usage: "run saved traces, or a proof's certificate, through today's protocol",
		Description: `Exits with 0 if every trace is a real execution that shows what it claims.
Otherwise it names the first step that no longer holds, and exits with 1.
A certificate must prove all that its result says holds.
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

// replays is what the command prints as JSON.
type replays struct {
	Schema       int                  `json:"schema"`
	Version      string               `json:"version"`
	Kind         string               `json:"kind"`
	Verdict      invariants.Verdict   `json:"verdict"`
	Traces       []scenarios.Replayed `json:"traces"`
	Certificates []scenarios.Replayed `json:"certificates,omitempty"`

	rows [][]string
}

func (all *replays) add(r scenarios.Replayed, steps, success string) {
	if r.Warning != "" {
		warn(r.Warning)
	}
	all.Verdict = all.Verdict.And(r.Verdict)
	all.rows = append(all.rows, []string{r.Protocol, r.Property, steps, cmp.Or(r.Problem, success)})
}

func replay(c *cli.Context) (invariants.Verdict, error) {
	result, err := resultIn(c.Args().First())
	if err != nil {
		return "", err
	}
	all := replays{Schema: invariants.Schema, Version: version.String(), Kind: "replay", Verdict: invariants.Holds}
	all.Traces = []scenarios.Replayed{}
	for _, t := range result.Traces() {
		protocol, err := protocolToReplay(c, t.Origin)
		if err != nil {
			return "", err
		}
		r, err := scenarios.Replay(c.Context, t, protocol)
		if err != nil {
			return "", err
		}
		all.Traces = append(all.Traces, r)
		all.add(r, words.Count(r.Steps), "a real execution")
	}
	for _, proof := range proofsIn(result) {
		protocol, err := protocolToReplay(c, proof.Origin)
		if err != nil {
			return "", err
		}
		r, err := proof.Replay(c.Context, protocol)
		if err != nil {
			return "", err
		}
		all.Certificates = append(all.Certificates, r)
		all.add(r, "", provedBy(proof))
	}
	if all.rows == nil {
		return "", errNoTrace(c.Args().First())
	}
	return all.Verdict, show(c, all, report.Table([]string{"protocol", "trace", "steps", "replay"}, all.rows))
}

func protocolToReplay(c *cli.Context, o model.Origin) (string, error) {
	if protocol := c.String("protocol"); protocol != "" {
		return protocol, nil
	}
	return findScript(o, c.Args().First())
}

// findScript returns the path of a stored script, or "" for a built-in protocol.
// The origin has the path as it was typed, perhaps in another directory.
func findScript(o model.Origin, result string) (string, error) {
	if o.Hash == "" || !strings.EqualFold(filepath.Ext(o.Protocol), ".star") {
		return "", nil
	}
	places := []string{o.Protocol}
	if !filepath.IsAbs(o.Protocol) {
		dir, _ := filepath.Abs(result)
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			dir = filepath.Dir(dir)
		}
		if origin := outdir.Origin(dir); origin != "" {
			places = append(places, filepath.Join(origin, o.Protocol))
		}
		places = append(places, filepath.Join(dir, o.Protocol))
		for dir != filepath.Dir(dir) {
			dir = filepath.Dir(dir)
			places = append(places, filepath.Join(dir, o.Protocol))
		}
	}
	i := slices.IndexFunc(places, exists)
	if i < 0 {
		return "", fmt.Errorf("cannot find the script %s that the trace names; give its path with --protocol", o.Protocol)
	}
	return places[i], nil
}
