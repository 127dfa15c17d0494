package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/scenarios/internal/pinning"
)

// The first release stored no plan with a result, and could call a sweep finished
// that was interrupted while it made its plan. The second planned too few networks
// where values were pinned. So the plan of such a result is counted again, from the
// job in its header. That needs no protocol.

// needsRecount reports whether a stored result says that it is finished, with no plan to show it.
func (h *Header) needsRecount() bool {
	return h.Unfinished == "" && (h.Planned == "" || h.ignoredPins())
}

// ignoredPins reports whether a sweep left out networks with no regard to the values on them.
func (h *Header) ignoredPins() bool {
	return h.Job[planKey] == "" && h.Job["ports"] != networks.GivenPorts && !givenIn(h.Job).IsUniform()
}

func givenIn(job map[string]string) pinning.Given {
	given := pinning.Given{}
	for key, list := range job {
		if name, ok := strings.CutPrefix(key, givenPrefix); ok {
			given[name] = strings.Split(list, ",")
		}
	}
	return given
}

// recount sets the plan, or else marks the result as unfinished. Graphs, if it
// is not empty, takes the place of the graph6 file that the command names.
func (r *SweepResult) recount(graphs string) {
	hasOneOrder := r.Ports == networks.GivenPorts || r.Ports == "sample:1"
	if hasOneOrder && !r.ignoredPins() {
		// An interrupted plan had one item for each rooted graph, and so has this one.
		r.Planned = r.done()
		return
	}
	planned, err := r.countJob(cmp.Or(graphs, graphsIn(r.Command)))
	switch {
	case err != nil:
		r.Unfinished = "an earlier version made this sweep, and may have cut it short; its networks cannot be counted: " + err.Error()
	case r.ignoredPins() && planned != r.Planned:
		r.Unfinished = "an earlier version made this sweep, and left out networks that only --given tells apart; run it again"
	default:
		r.Planned = planned
	}
}

func (h *Header) countJob(graphs string) (Count, error) {
	const advice = "give check merge the sweep's graphs, as --graphs FILE"
	sizes, isEnumerated := networks.SizesIn(h.Job["networks"])
	if isEnumerated {
		graphs = ""
	} else if graphs != "-" && !isRegularFile(graphs) {
		return "", errors.New(advice)
	}
	seed, err := strconv.ParseUint(h.Job["seed"], 10, 64)
	if err != nil {
		return "", err
	}
	set, err := networks.Open(networks.Selection{Sizes: sizes, File: graphs, Ports: h.Job["ports"], Seed: seed})
	if err != nil {
		return "", err
	}
	if set.Name != h.Job["networks"] {
		return "", fmt.Errorf("%s holds other graphs; %s", graphs, advice)
	}
	if h.ignoredPins() {
		set.PinsOn = givenIn(h.Job).LikelyPins
	}
	n, err := set.Size(context.Background())
	return countOf(n), err
}

func isRegularFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

var graphsFlag = regexp.MustCompile(` --graphs (?:'((?:[^']|'\\'')*)'(?: |$)|(\S+))`)

// graphsIn returns the file that a sweep's command names, if there is one.
func graphsIn(command string) string {
	m := graphsFlag.FindStringSubmatch(command)
	if m == nil {
		return ""
	}
	quoted, bare := m[1], m[2]
	if bare == "-" {
		return ""
	}
	return cmp.Or(bare, strings.ReplaceAll(quoted, `'\''`, "'"))
}

func (r *VerifyResult) recount(string) {
	r.Planned = "1"
	if sizes, ok := networks.SizesIn(r.Job["networks"]); ok {
		graphs, _, _ := networks.OfSizes(sizes) // with none, the result is not the whole
		r.Planned = Count(strconv.Itoa(len(graphs)))
	}
}

func (r *SuiteResult) recount(string) { r.Planned = Count(strconv.Itoa(r.Total)) }

// audit counts the plan of the check's result again, if it needs that. If the result
// is not the whole of its plan, the check is undecided, and audit returns true.
func (r *Row) audit(graphs string) (short bool) {
	result, ok := r.Result.(batchResult)
	if !ok || !result.header().needsRecount() {
		return false
	}
	result.recount(graphs)
	result.conclude()
	why := result.header().Unfinished
	if why == "" {
		return false
	}
	r.Verdict, r.Met = result.Outcome(), invariants.Inconclusive
	r.Problems = []string{"it did not finish: " + why}
	return true
}
