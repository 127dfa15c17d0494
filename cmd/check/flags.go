package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

const (
	what    = "1. What to check"
	machine = "2. The machine"
	output  = "3. Output"
)

func text(category, name, usage, fallback string) *cli.StringFlag {
	return &cli.StringFlag{Category: category, Name: name, Usage: usage, DefaultText: fallback}
}

func toggle(category, name, usage string) cli.Flag {
	return &cli.BoolFlag{Category: category, Name: name, Usage: usage, DisableDefaultText: true}
}

func oneOf(choices []string) string {
	last := len(choices) - 1
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Category: what, Name: "seed", Usage: "the seed `N` for random networks, sampled ports and simulated runs"}
}

func setFlag() cli.Flag {
	return &cli.StringSliceFlag{Category: what, Name: "set", Usage: "give a parameter a value, as `NAME=VALUE`"}
}

func givenFlag() cli.Flag {
	return &cli.StringSliceFlag{
		Category: what, Name: "given",
		Usage: "pin a constant, in the order of the nodes or the edges, as `NAME=V1,V2,...`",
	}
}

func startFlag() cli.Flag {
	return &cli.StringSliceFlag{
		Category: what, Name: "start",
		Usage: "start only where a variable has these values, in the order of the nodes, as `NAME=V1,V2,...`",
	}
}

func atomicityFlag() cli.Flag {
	return text(what, "atomicity",
		"the atomicity `A`: composite, or read-write, in which nodes act on copies of their neighbours",
		"what the script assumes, else composite")
}

func networkFlags() []cli.Flag {
	return []cli.Flag{
		text(what, "graph", "the network `G`: a family such as ring:5, ports:1,2/0,2/0,1, a file, or - for the standard input", ""),
		text(what, "graph-format",
			"the `FORMAT` of the network's file, such as edgelist, adjlist, dot, graphml, gml or node-link", "what the file shows"),
		toggle(what, "undirected", "take each one-way arc in the network's file as an edge"),
		text(what, "root", "the `NODE` that is the root", "a node marked or named root, else the first"),
		seedFlag(),
	}
}

func checkFlags() []cli.Flag {
	return []cli.Flag{
		setFlag(), givenFlag(), startFlag(),
		text(what, "daemon", "the daemon `D`: "+oneOf(schedule.Names()), "what the script assumes, else distributed; for interactions, central"),
		text(what, "fairness", "the fairness `F`: none, weak, strong or global", "what the script assumes, else none"),
		atomicityFlag(),
		text(what, "from", "the `STARTS`: all, faults:K or initial", "all"),
		&cli.StringSliceFlag{Category: what, Name: "only", Usage: "decide only the properties `NAME,...`, and skip all other work"},
		toggle(what, "abstract", "cover every configuration by forgetting the protocol's stale variables"),
		toggle(what, "rounds", "also find the worst moves and rounds, and a trace for each worst case"),
	}
}

func shardFlag() cli.Flag {
	return text(machine, "shard", "do only the share `I/N` of the job, with I from 0; check merge joins the shares", "")
}

func jsonFlag() cli.Flag { return toggle(output, "json", "print one JSON document") }

func outputFlags() []cli.Flag {
	return []cli.Flag{jsonFlag(), text(output, "out", "write the result, its traces, JUnit XML, Markdown and web pages into `DIR`", "")}
}

func timeFlags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Category: machine, Name: "workers", Usage: "use `N` threads", DefaultText: "one for each processor"},
		&cli.DurationFlag{Category: machine, Name: "timeout", Usage: "stop as inconclusive after `TIME`, such as 10m", DefaultText: "none"},
	}
}

// searchFlags are those of every command that searches.
func searchFlags() []cli.Flag {
	return slices.Concat(timeFlags(), outputFlags(), []cli.Flag{
		text(machine, "memory", "keep within `SIZE`, such as 2GiB", "60% of what the machine or its cgroup allows"),
		text(machine, "store", "the `STORE` for states: auto, symbolic, multisets, dense, memory or disk", "auto"),
		text(machine, "state-dir", "keep checkpoints, and the disk store, in `DIR`", ""),
		toggle(machine, "resume", "continue from the state directory, or start if it is new"),
		&cli.DurationFlag{
			Category: machine, Name: "checkpoint-every",
			Usage: "the `TIME` between checkpoints", DefaultText: "a minute, or a twentieth of the time so far",
		},
	})
}

func settings(c *cli.Context) (map[string]string, error) {
	set := map[string]string{}
	for _, pair := range c.StringSlice("set") {
		name, value, _ := strings.Cut(pair, "=")
		if name == "" || value == "" {
			return nil, fmt.Errorf("--set takes NAME=VALUE, not %q", pair)
		}
		set[name] = value
	}
	return set, nil
}

// lists reads --given or --start.
func lists(c *cli.Context, flag string) (map[string]scenarios.List, error) {
	given := map[string]scenarios.List{}
	for _, pair := range c.StringSlice(flag) {
		var list scenarios.List
		name, values, _ := strings.Cut(pair, "=")
		err := list.UnmarshalText([]byte(values))
		if name == "" || values == "" || err != nil {
			return nil, fmt.Errorf("--%s takes NAME=V1,V2,..., not %q", flag, pair)
		}
		given[name] = list
	}
	return given, nil
}

func givens(c *cli.Context) (map[string]scenarios.List, error) { return lists(c, "given") }

func starts(c *cli.Context) (map[string]scenarios.List, error) { return lists(c, "start") }

// onlyOf joins the names of every --only.
func onlyOf(c *cli.Context) (names scenarios.List, err error) {
	if c.IsSet("only") {
		err = names.UnmarshalText([]byte(strings.Join(c.StringSlice("only"), ",")))
	}
	return names, err
}

// jobOf reads the flags that say what to check. Those that a command lacks are empty.
func jobOf(c *cli.Context) (scenarios.Job, error) {
	set, err := settings(c)
	given, badGiven := givens(c)
	start, badStart := starts(c)
	only, badOnly := onlyOf(c)
	job := scenarios.Job{
		Kind: c.Command.Name, Protocol: c.Args().First(), Set: map[string]scenarios.Text{},
		Graph: c.String("graph"), Root: c.String("root"), Seed: c.Uint64("seed"), Degree: c.Int("degree"),
		GraphFormat: c.String("graph-format"), Undirected: c.Bool("undirected"), Given: given, Start: start, Only: only,
		Nodes: scenarios.Text(c.String("nodes")), Graphs: c.String("graphs"), Ports: c.String("ports"),
		Daemon: c.String("daemon"), Fairness: c.String("fairness"), Atomicity: c.String("atomicity"), From: c.String("from"),
		Abstract: c.Bool("abstract"), Rounds: c.Bool("rounds"), Verifier: c.String("verifier"), Order: c.String("order"),
		Depth: c.Int("depth"), Solver: c.String("solver"),
	}
	for name, value := range set {
		job.Set[name] = scenarios.Text(value)
	}
	return job, errors.Join(err, badGiven, badStart, badOnly)
}

func resourcesOf(c *cli.Context) (invariants.Resources, error) {
	res := invariants.Resources{
		Workers: c.Int("workers"), Store: c.String("store"),
		StateDir: c.String("state-dir"), Resume: c.Bool("resume"), CheckpointEvery: c.Duration("checkpoint-every"),
	}
	if c.Duration("timeout") < 0 || res.CheckpointEvery < 0 {
		return res, errors.New("--timeout and --checkpoint-every must not be negative")
	}
	memory, err := words.ParseBytes(c.String("memory"))
	if err != nil {
		return res, err
	}
	res.Memory = memory
	return res.Resolved()
}

func shardOf(c *cli.Context) (shard scenarios.Shard, err error) {
	if c.IsSet("shard") {
		err = shard.UnmarshalText([]byte(c.String("shard")))
	}
	return shard, err
}
