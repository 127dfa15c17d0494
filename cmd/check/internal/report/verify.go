package report

import (
	"fmt"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/scenarios"
)

func (d *document) verify(r *scenarios.VerifyResult) {
	d.Title = protocolName(r.Origin) + " on every labelling of " + networks(r.Networks)
	if r.Graph != "" {
		d.Title = protocolName(r.Origin) + " on every labelling of " + r.Graph
	}
	d.input(r.Input)
	d.header(r.Header)
	d.Warnings = r.Warnings
	d.idleShard(r.Header, r.RootedGraphs == 0)
	sizes := table{Header: []string{"nodes", "rooted graphs", "networks", "accepted", "wrong trees", "on graphs", "improper labels"}}
	for _, s := range r.Sizes {
		sizes.add(strconv.Itoa(s.Nodes), words.Count(s.RootedGraphs), count(s.Networks),
			count(s.Accepted), count(s.WrongTrees), words.Count(s.WrongGraphs), count(s.Improper))
	}
	d.Tables = append(d.Tables, sizes)
	d.properties(r.Properties[:])
}

// mostRejections keeps the report on a large network readable.
const mostRejections = 50

func (d *document) labels(r *scenarios.LabelsResult) {
	d.Title = fmt.Sprintf("%s on one labelling of %s", protocolName(r.Origin), words.Plural(r.Nodes, "node"))
	d.header(r.Header)
	d.Warnings = r.Warnings
	t := table{Header: []string{"node", "rejects by", "which demands that"}}
	rejecting := map[string]bool{}
	for i, rejection := range r.Rejections {
		rejecting[rejection.Node] = true
		if i < mostRejections {
			t.add(rejection.Node, rejection.Check, rejection.Says)
		}
	}
	d.Tables = append(d.Tables, t)
	if more := len(r.Rejections) - mostRejections; more > 0 {
		d.Remarks = append(d.Remarks, fmt.Sprintf("There are %s more; --json lists them all.", words.Count(more)))
	}
	d.Conclusion = "every node accepts"
	if len(rejecting) > 0 {
		d.Conclusion = "rejected by " + words.Plural(len(rejecting), "node")
	}
	if r.FirstTree {
		d.Conclusion += "; the parent pointers are the first DFS tree"
	} else {
		d.Conclusion += "; the parent pointers are not the first DFS tree"
	}
}
