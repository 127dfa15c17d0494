package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

func (d *document) suite(r *scenarios.SuiteResult) {
	d.Title = cmp.Or(r.Title, r.Suite)
	d.header(r.Header)
	d.Warnings = r.Warnings
	t := table{Header: []string{"claim", "covered", "verdict", "states", "time"}}
	met := 0
	for _, c := range r.Checks {
		verdict := string(c.Verdict)
		switch {
		case c.Result == nil && c.Met == invariants.Inconclusive && !c.Invalid:
			verdict = "TOO LARGE"
		case c.Result == nil:
			verdict = "ERROR"
		case c.Met != invariants.Holds:
			verdict += ", UNEXPECTED"
		case c.Verdict != invariants.Holds:
			verdict += ", as expected"
		}
		covered, states := extent(c.Result)
		line := t.add(c.Name, covered, verdict, states, fmt.Sprintf("%.1f s", c.Seconds))
		if c.Result != nil {
			line.Traces = c.Result.Traces()
		}
		if c.Met == invariants.Holds {
			met++
		} else {
			d.Remarks = append(d.Remarks, fmt.Sprintf("%s: %s. To repeat: %s", c.Name, problem(c), c.Command))
		}
	}
	d.Tables = append(d.Tables, t)
	d.Conclusion = fmt.Sprintf("%d of %s met", met, words.Plural(len(r.Checks), "expectation"))
	if r.Reason != "" {
		d.Conclusion += "; " + r.Reason
	}
	d.idleShard(r.Header, len(r.Checks) == 0)
}

// problem says how a check missed its expectation.
func problem(c scenarios.Row) string {
	return strings.Join(strings.Fields(strings.Join(c.Problems, "; ")), " ")
}

// extent says in a few words what a check covered, and how many states that took.
func extent(result scenarios.Result) (covered, states string) {
	switch r := result.(type) {
	case *scenarios.RunResult:
		return r.Network + briefly(r.Daemon, r.Fairness, r.Atomicity, r.From, r.Abstraction != nil), full(r.States, r.ExactStates)
	case *scenarios.SweepResult:
		covered = networks(r.Networks)
		if r.Family != "" {
			covered = r.Family + ", " + covered
		}
		if n := len(r.Sizes); n > 0 {
			covered += sizeRange(r.Sizes[0].Nodes, r.Sizes[n-1].Nodes)
		}
		if r.Ports != "all" {
			covered += ", ports " + r.Ports
		}
		return covered + briefly(r.Daemon, r.Fairness, r.Atomicity, r.From, r.Abstract), full(r.States, r.ExactStates)
	case *scenarios.ProofResult:
		return fmt.Sprintf("every n, degrees up to %d", r.Degree) + briefly(r.Daemon, model.Unfair, "", "all", false), ""
	case *scenarios.HuntResult:
		return "a hunt on " + cmp.Or(r.Among, r.Network) + briefly(r.Daemon, r.Fairness, r.Atomicity, "all", false), ""
	case *scenarios.VerifyResult:
		covered = cmp.Or(r.Graph, networks(r.Networks))
		if n := len(r.Sizes); n > 0 && r.Graph == "" {
			covered += sizeRange(r.Sizes[0].Nodes, r.Sizes[n-1].Nodes)
		}
		return covered + ", all labels", ""
	}
	return "", ""
}

func sizeRange(from, to int) string {
	if from == to {
		return fmt.Sprintf(", n=%d", from)
	}
	return fmt.Sprintf(", n=%d..%d", from, to)
}

// briefly leaves out the daemon, the fairness and the atomicity where they are the defaults.
func briefly(daemon model.Daemon, fairness model.Fairness, atomicity model.Atomicity, from string, abstract bool) string {
	text := ", from " + from
	if abstract {
		text += " (abstract)"
	}
	if daemon != model.Distributed {
		text += ", " + string(daemon)
	}
	if fairness != model.Unfair {
		text += ", " + string(fairness)
	}
	if atomicity != "" {
		text += ", " + string(atomicity)
	}
	return text
}
