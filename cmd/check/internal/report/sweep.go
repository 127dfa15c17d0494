package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/scenarios"
)

func portsCovered(r *scenarios.SweepResult) string {
	if k, sampled := strings.CutPrefix(r.Ports, "sample:"); sampled {
		return "port orders were sampled: up to " + k + " for each rooted graph"
	}
	if r.Ports == "given" && r.Family != "" {
		return "one network of each size, with the family's own root and port order"
	}
	if r.Ports == "given" {
		return "one port order for each rooted graph: that of the node numbers"
	}
	return "every port order"
}

// searchesMade is empty if each network had a search of its own.
func searchesMade(r *scenarios.SweepResult) string {
	switch {
	case strconv.Itoa(r.Searches) == string(r.Networks):
		return ""
	case r.Searches == 1:
		return ", covered by 1 search: the other networks are proved to give the same system"
	}
	return ", covered by " + words.Count(r.Searches) + " searches: the other networks are proved to give the same systems"
}

func (d *document) sweep(r *scenarios.SweepResult) {
	d.Title = fmt.Sprintf("%s on %s", protocolName(r.Origin), networks(r.Networks))
	if r.Family != "" {
		d.Title += " of the family " + r.Family
	}
	d.Lines = []string{
		schedule(r.Daemon, r.Fairness, r.Atomicity, fromStarts(r.From, r.HasStarts), r.Abstract),
		portsCovered(r) + searchesMade(r),
	}
	if r.Scope != "" {
		d.Lines = append(d.Lines, r.Scope)
	}
	if r.Expectation != nil {
		d.Lines = append(d.Lines, withCoins)
	}
	d.header(r.Header)
	d.Warnings = r.Warnings
	d.idleShard(r.Header, r.Networks == "0")
	if r.Unfinished != "" {
		d.Remarks = append(d.Remarks, "The sweep is unfinished, and the figures are only of the networks that were checked.")
	}

	sizes := table{Header: []string{"nodes", "rooted graphs", "networks", "skipped", "violated", "undecided", "states"}}
	extremes := table{Header: []string{"nodes", "measure", "worst", "attained on"}}
	for _, s := range r.Sizes {
		nodes := strconv.Itoa(s.Nodes)
		sizes.add(nodes, words.Count(s.RootedGraphs), count(s.Networks), count(s.Skipped),
			words.Exact(s.ExactViolated), words.Exact(s.ExactInconclusive), full(s.States, s.ExactStates))
		if s.Inconclusive > 0 || failsBeyondLemmas(r, s) {
			continue
		}
		for i, e := range []*scenarios.Extreme{s.Steps, s.Moves, s.Rounds} {
			if e != nil {
				extremes.add(nodes, []string{"steps", "moves", "rounds"}[i], worst(e.Value, r.Abstract), e.Graph)
			}
		}
		if e := s.ExpectedSteps; e != nil {
			extremes.add(nodes, "expected steps", sweptExpectation(e), e.Graph)
		}
	}
	d.Tables = append(d.Tables, sizes, extremes, sweptBounds(r), sweptLemmas(r), sweptLemmaBounds(r))
	d.leftOut(r.LeftOut)
	if r.Failure != nil {
		d.properties(withBounds(r.Failure.Result.Properties, r.Failure.Result.Bounds))
		d.Conclusion = strings.TrimSuffix("the smallest network that fails is "+r.Failure.Result.Graph+"; "+r.Reason, "; ")
		d.Remarks = append(d.Remarks, "To check that network alone: "+r.Failure.Result.Command)
		d.otherFailures(r)
	}
}

// otherFailures adds the properties that hold on the smallest network that fails, and fail on another.
func (d *document) otherFailures(r *scenarios.SweepResult) {
	t := table{Header: []string{"also violated", "smallest network", ""}}
	for _, f := range r.Failures {
		if f.Rank == r.Failure.Rank {
			continue
		}
		line := t.add(f.Name, f.Graph, f.Detail)
		if f.Trace != nil {
			line.Traces = append(line.Traces, f.Trace)
			d.show(f.Trace)
		}
		d.Remarks = append(d.Remarks, fmt.Sprintf("To check the network that breaks %s: %s", f.Name, f.Command))
	}
	d.Tables = append(d.Tables, t)
	if r.FailuresIncomplete {
		d.Remarks = append(d.Remarks, "An earlier version checked some networks, and kept only its smallest failure. "+
			"Other properties may fail on those networks too.")
	}
}

func networks(n scenarios.Count) string {
	if n == "1" {
		return "1 network"
	}
	return count(n) + " networks"
}
