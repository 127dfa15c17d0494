package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/stabcheck/stabcheck/cmd/check/internal/report"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

func listCommand() *command {
	return &command{most: many, do: list, Command: cli.Command{
		Name: "list", ArgsUsage: "[PROTOCOL...]",
		Usage: "show the protocols by problem, the graph families and the suites",
		Description: `Examples:
   check list
   check list kstate mine.star`,
		Flags: []cli.Flag{jsonFlag()},
	}}
}

// An entry is something that the user can name.
type entry struct {
	Name    string   `json:"name"`
	Summary string   `json:"summary"`
	Choices []string `json:"choices,omitempty"`
	// Default is a parameter's: a value, or a formula in n.
	Default string  `json:"default,omitempty"`
	Params  []entry `json:"params,omitempty"`

	// These are set for a built-in protocol.
	Problem  string         `json:"problem,omitempty"`
	Daemon   model.Daemon   `json:"daemon,omitempty"`
	Fairness model.Fairness `json:"fairness,omitempty"`
	place    int            // in the library
}

type catalogue struct {
	Schema    int     `json:"schema"`
	Protocols []entry `json:"protocols"`
	Families  []entry `json:"families"`
	Suites    []entry `json:"suites"`
}

// listingOf returns a built-in protocol's row in the library and its place there, which is -1 for any other.
func listingOf(name string) (_ scenarios.Listing, place int) {
	for i, l := range scenarios.Library() {
		if l.Name == name {
			return l, i
		}
	}
	return scenarios.Listing{}, -1
}

func list(c *cli.Context) (invariants.Verdict, error) {
	protocols, err := protocolEntries(c.Args().Slice())
	if err != nil {
		return "", err
	}
	suites, err := suiteEntries()
	if err != nil {
		return "", err
	}
	all := catalogue{Schema: invariants.Schema, Protocols: protocols, Families: familyEntries(), Suites: suites}
	if c.NArg() > 0 {
		return invariants.Holds, show(c, all, protocolSection(protocols))
	}
	byProblem := slices.SortedFunc(slices.Values(protocols), func(a, b entry) int { return a.place - b.place })
	sections := []string{protocolSection(byProblem), section("Networks, for --graph", all.Families), section("Suites", suites)}
	return invariants.Holds, show(c, all, strings.Join(sections, "\n"))
}

// protocolEntries describes the named protocols or, with no names, the built-in ones.
func protocolEntries(names []string) (entries []entry, _ error) {
	if len(names) == 0 {
		for _, d := range scenarios.Protocols() {
			entries = append(entries, protocolEntry(d))
		}
	}
	for _, name := range names {
		d, err := scenarios.Protocol(name)
		if err != nil {
			return nil, err
		}
		entries = append(entries, protocolEntry(d))
	}
	return entries, nil
}

func protocolEntry(d model.Definition) entry {
	l, place := listingOf(d.Name)
	e := entry{Name: d.Name, Summary: d.Summary, Problem: l.Problem, Daemon: l.Daemon, Fairness: l.Fairness, place: place}
	for _, p := range d.Params {
		fallback := p.DefaultText
		if len(p.Choices) > 0 {
			fallback = p.Choices[0]
		}
		e.Params = append(e.Params, entry{Name: p.Name, Summary: p.Doc, Choices: p.Choices, Default: fallback})
	}
	return e
}

func familyEntries() (entries []entry) {
	for _, f := range scenarios.Families() {
		entries = append(entries, entry{Name: f.Usage, Summary: f.Summary})
	}
	return append(entries,
		entry{Name: "ports:1,2/0,2/0,1", Summary: "the neighbours of node 0, 1, 2 and so on, in port order"},
		entry{Name: "FILE", Summary: "an edge list, DOT, GraphML, GML, graph6 and more (see --graph-format); - is the standard input"})
}

func suiteEntries() (entries []entry, _ error) {
	for _, name := range scenarios.Suites() {
		title, err := scenarios.SuiteTitle(name)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry{Name: name, Summary: title})
	}
	return entries, nil
}

func section(title string, entries []entry) string {
	var rows [][]string
	for _, e := range entries {
		rows = append(rows, []string{e.Name, e.Summary})
	}
	return title + "\n" + report.Table(nil, rows)
}

// protocolSection has a heading for each run of protocols with one problem.
func protocolSection(protocols []entry) string {
	var rows [][]string
	problem := ""
	for _, e := range protocols {
		if e.Problem != problem {
			problem = e.Problem
			rows = append(rows, []string{"", "", ""}, []string{problem, "", ""})
		}
		needs := string(e.Daemon)
		if e.Fairness != "" && e.Fairness != model.Unfair {
			needs += ", " + string(e.Fairness)
		}
		rows = append(rows, []string{"  " + e.Name, needs, e.Summary})
		for _, p := range e.Params {
			values := "N"
			if p.Choices != nil {
				values = strings.Join(p.Choices, "|")
			}
			if p.Default != "" && !strings.Contains(p.Summary, "(default ") {
				p.Summary = strings.TrimSpace(p.Summary + " (default " + p.Default + ")")
			}
			rows = append(rows, []string{"      " + p.Name + "=" + values, "", "    " + p.Summary})
		}
	}
	return "Protocols, with the daemon and fairness that each needs, and what --set takes\n" + report.Table(nil, rows)
}
