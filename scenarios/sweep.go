package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/batch"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/scenarios/internal/sweepplan"
)

// SweepOptions say which networks a sweep covers, and what it checks on each.
type SweepOptions struct {
	// Nodes is "N" or "A..B". Or else Graphs names a graph6 file, or is "-".
	Nodes, Graphs string
	// Ports is "all", "sample:K" or "given". The default is "all" with Nodes alone,
	// and otherwise "given": the order of the node numbers, or the family's own.
	Ports string
	Seed  uint64
	Set   map[string]string
	Shard Shard
	invariants.Options
	// Given pins constants as in a [Job], and must fit every network. Networks
	// are isomorphic only if they also have those values in the same places.
	Given map[string]List
	// Start narrows the starts as in a [Job], and tells networks apart as Given does.
	Start map[string]List
	// Graph names a family, such as "ring", to check in place of all graphs. Nodes is then a
	// list such as "3..6,8", in which a range has every size. "ring:3..6" says the same.
	Graph string
}

func (j Job) sweepOptions(res invariants.Resources, shard Shard) SweepOptions {
	return SweepOptions{
		Nodes: string(j.Nodes), Graphs: j.Graphs, Graph: j.Graph, Ports: j.Ports, Seed: j.Seed,
		Set: retypeMap[string](j.Set), Given: j.Given, Start: j.Start, Shard: shard, Options: j.options(res),
	}
}

func (j Job) sweep(ctx context.Context, res invariants.Resources, shard Shard) (*SweepResult, error) {
	d, err := j.protocolToResume(res)
	if err != nil {
		return nil, err
	}
	r, err := Sweep(ctx, d, j.sweepOptions(res, shard))
	if err != nil {
		return nil, err
	}
	j.Protocol = builtIn.NameOf(j.Protocol, d.Hash)
	r.Command = j.Command()
	return r, nil
}

// resolved fills in the defaults, but for that of the ports.
func (o SweepOptions) resolved(d model.Definition) (SweepOptions, error) {
	used := model.Assumptions{Daemon: o.Daemon, Fairness: o.Fairness, Atomicity: o.Atomicity}.Or(d.Assumes)
	if d.HasInteractions {
		used.Daemon = cmp.Or(used.Daemon, model.Central)
	}
	resources, badResources := o.Resolved()
	daemon, badDaemon := model.ParseDaemon(string(used.Daemon))
	fairness, badFairness := model.ParseFairness(string(used.Fairness))
	atomicity, badAtomicity := unlessComposite(used.Atomicity)
	o.Resources, o.Daemon, o.Fairness, o.Atomicity = resources, daemon, fairness, atomicity
	o.From = cmp.Or(o.From, "all")
	return o, cmp.Or(badResources, badDaemon, badFairness, badAtomicity)
}

// A sweep is a protocol, its networks, and the options that it was asked with.
type sweep struct {
	sweepplan.Sweep
	asked SweepOptions
}

func openSweep(d model.Definition, o SweepOptions) (sweep, error) {
	s := sweep{sweepplan.Sweep{Protocol: d, Params: o.Set, Given: givenOf(o.Given), Start: givenOf(o.Start), Options: o.Options}, o}
	s.Options.Atomicity = cmp.Or(o.Atomicity, model.Composite) // a check takes an empty one for what the protocol assumes
	err := s.Open(networks.Selection{Family: o.Graph, Sizes: o.Nodes, File: o.Graphs, Ports: o.Ports, Seed: o.Seed})
	return s, err
}

// Sweep checks a protocol on many networks, several at once. One search covers all the
// port orders of a graph, or all its roots, if [explore.PortProver] proves them alike.
func Sweep(ctx context.Context, d model.Definition, o SweepOptions) (*SweepResult, error) {
	o, err := o.resolved(d)
	if err != nil {
		return nil, err
	}
	s, err := openSweep(d, o)
	if err != nil {
		return nil, err
	}
	sum := s.newResult()
	b := batch.Batch[sweepplan.Item, SweepResult]{Ledger: s.ledger()}
	s.MayMergeRoots = o.StateDir == "" || !batch.HasLedger(o.StateDir, b.Ledger) && !batch.HasLedger(o.StateDir, b.Ledger+layeredLedger)
	plan, err := s.Plan(ctx, batch.Shard(o.Shard))
	if explore.Unfinished(err) {
		if o.StateDir != "" && batch.HasLedger(o.StateDir, rootlessLedger) {
			b.Ledger = rootlessLedger
		}
		b.Unplanned = err
		return runBatch(ctx, b, sum, o.Resources)
	}
	if err != nil {
		return nil, err
	}
	sum.Planned, sum.Notes, sum.Warnings = countOf(plan.Networks), s.notes(), plan.Warnings
	if plan.Largest != nil && len(plan.Largest.Protocol().LayerClosures()) > 0 {
		b.Ledger += layeredLedger
	}
	if plan.MergesRoots {
		b.Ledger = rootlessLedger
	}

	defer runtime.KeepAlive(ballast(o.Memory, plan.Searches))
	each := s.Options
	b.Workers, each.Resources = divide(o.Resources, plan.Searches)
	if plan.Largest != nil {
		err := invariants.Refusal(plan.Largest, each)
		if err != nil && !errors.Is(err, invariants.ErrNoStart) {
			return nil, fmt.Errorf("on %s: %w", plan.Largest.Network(), err)
		}
	}
	b.Items, b.Total, b.Unit = plan.Each, plan.Items, "networks"
	if plan.HasAlike {
		b.Width, b.Visits, b.Unit = sweepplan.Item.Width, plan.Visits, "searches"
	}
	b.FellShort = func(r *SweepResult) bool { return r.Undecided != nil }
	b.Do = func(ctx context.Context, at batch.Lot, item sweepplan.Item, _ *statedir.Dir) (*SweepResult, error) {
		task, err := plan.Task(ctx, at, item)
		if err != nil {
			return nil, err
		}
		return s.check(ctx, task, each)
	}
	return runBatch(ctx, b, sum, o.Resources)
}

// ballast returns memory that is never touched, and so takes none of the machine's. While it is held, Go's
// collector lets as much garbage gather, where very many small searches would have it run all the time.
func ballast(memory int64, searches int) []byte {
	const manySearches, share, most = 1 << 10, 32, 32 << 20
	if searches < manySearches {
		return nil
	}
	return make([]byte, min(memory/share, most))
}

// divide returns how many of so many checks run side by side, and what each may use.
func divide(all invariants.Resources, checks int) (int, invariants.Resources) {
	const (
		// overhead is what a check on disk holds beyond its budget. As in a single
		// run, one such is outside the budget.
		overhead = 24 << 20
		// With less than leastShare, a check is better off waiting for its turn.
		leastShare = 8 << 20
	)
	fitting := (all.Memory + overhead) / (leastShare + overhead)
	n := max(min(int64(all.Workers), int64(checks), fitting), 1)
	each := invariants.Resources{
		Workers: all.Workers / int(n), Memory: (all.Memory - (n-1)*overhead) / n, Store: all.Store, TempDir: all.TempDir,
		Tables: explore.NewTables(all.Memory),
	}
	if all.StateDir != "" {
		each.TempDir = filepath.Join(all.StateDir, batch.Scratch)
	}
	return int(n), each
}

// The second release took networks for isomorphic whatever was pinned on them. Where
// that can matter, its shards are of another job, and its ledger has another name.
const (
	planKey      = "plan"
	pinnedPlan   = "with the networks that only --given tells apart"
	pinnedLedger = "progress-pinned"
	givenPrefix  = "given " // of a constant's key in a job
)

// layeredLedger ends the name of the ledger where a layer claims closure. The first two
// releases left that claim out, so the networks that they checked are checked again.
const layeredLedger = "-layers"

// rootlessLedger is that of a plan that merges roots, in which a network is counted with the first of its kind.
// A sweep that has begun with another ledger goes on without merging them.
const rootlessLedger = "progress-rootless"

func (s sweep) ledger() string {
	if s.TellsApartByValues() {
		return pinnedLedger
	}
	return batch.FirstLedger
}

// notes say what was assumed about the graphs, and which placings of pinned values are covered.
func (s sweep) notes() []string {
	notes := s.Networks.Notes()
	covered := "no other placing of those values is covered"
	if s.Networks.HasEveryNumbering() {
		covered = "every numbering that has the root at 0 is covered"
	}
	for _, name := range slices.Sorted(maps.Keys(s.Given)) {
		notes = append(notes, fmt.Sprintf("%s is pinned by --given to %s, by the numbers in each network's ports: form; %s",
			name, s.asked.Given[name], covered))
	}
	for _, name := range slices.Sorted(maps.Keys(s.Start)) {
		notes = append(notes, fmt.Sprintf("%s starts as --start says, at %s, by the numbers in each network's ports: form; %s",
			name, s.asked.Start[name], covered))
	}
	if dir := s.Options.StateDir; dir != "" && s.TellsApartByValues() && batch.HasLedger(dir, batch.FirstLedger) {
		notes = append(notes, "the state directory has the progress of a version that left out networks which only --given tells apart; "+
			"that was not used, and the sweep began again")
	}
	return notes
}

// newResult returns the result of a sweep that has yet to start.
func (s sweep) newResult() *SweepResult {
	d, o := s.Protocol, s.asked
	job := map[string]string{
		"kind": "sweep", "protocol": d.Name, "script hash": d.Hash,
		"networks": s.Networks.Name, "ports": s.Networks.Ports, "seed": fmt.Sprint(o.Seed),
		"daemon": string(o.Daemon), "fairness": string(o.Fairness), "from": o.From,
		"abstract": fmt.Sprint(o.Abstract), "rounds": fmt.Sprint(o.Rounds),
	}
	if o.Atomicity != "" {
		job["atomicity"] = string(o.Atomicity)
	}
	for name, value := range o.Set {
		job["parameter "+name] = value
	}
	for name, values := range o.Given {
		job[givenPrefix+name] = values.String()
	}
	for name, values := range o.Start {
		job["start "+name] = values.String()
	}
	only := union(o.Only, nil)
	if len(only) > 0 {
		job["only"] = strings.Join(only, ",")
	}
	if s.TellsApartByValues() {
		job[planKey] = pinnedPlan
	}
	return &SweepResult{
		Header: Header{Schema: invariants.Schema, Kind: "sweep", Shard: o.Shard, Notes: s.Networks.Notes(), Job: job},
		Origin: model.Origin{Protocol: d.Name, Params: maps.Clone(o.Set), Hash: d.Hash},
		Daemon: o.Daemon, Fairness: o.Fairness, Atomicity: o.Atomicity, From: o.From, Abstract: o.Abstract, Ports: s.Networks.Ports,
		Family: s.Networks.Family, Only: only,
	}
}

// check returns the result of one task. If the context cuts it short, there is
// the context's error, and a result only if a violation was found by then.
func (s sweep) check(ctx context.Context, task sweepplan.Task, o invariants.Options) (*SweepResult, error) {
	if task.Network == nil {
		size := SweepSize{Nodes: task.Nodes}
		if task.Skipped != nil {
			size.Skipped = countOf(task.Skipped)
		}
		return &SweepResult{Sizes: []SweepSize{size}}, nil
	}
	sys, err := s.Bind(task.Network)
	if err != nil {
		return nil, fmt.Errorf("on %s: %w", task.Network, err)
	}
	r, err := invariants.Check(ctx, sys, o)
	if errors.Is(err, invariants.ErrNoStart) {
		return &SweepResult{HasStarts: true, Sizes: []SweepSize{{Nodes: task.Nodes, Skipped: countOf(task.Covers)}}}, nil
	}
	if err != nil {
		return nil, fmt.Errorf("on %s: %w", task.Network, err)
	}
	var cutShort error
	if r.Reason != "" {
		cutShort = ctx.Err()
	}
	if cutShort != nil && r.Verdict != invariants.Violated {
		return nil, cutShort
	}
	one := s.resultOf(task, r)
	one.HasStarts = !sys.Starts().IsEmpty()
	one.times(task.Covers)
	return one, cutShort
}

// resultOf makes a sweep of one network of its check.
func (s sweep) resultOf(task sweepplan.Task, r *invariants.Result) *SweepResult {
	one := &SweepResult{Coverage: slices.Clone(r.Coverage), Scope: r.Scope, LeftOut: r.LeftOut}
	size := SweepSize{
		Nodes: task.Nodes, RootedGraphs: task.RootedGraphs, Searches: 1, Bounds: boundsOn(r, task.Index), Lemmas: lemmasOn(r, task.Index),
		States: r.States, Transitions: r.Transitions, ExactStates: r.ExactStates, ExactTransitions: r.ExactTransitions,
	}
	isMeasured := len(s.Options.Only) == 0 || s.Options.Rounds || len(r.Bounds) > 0
	lacksConvergence := slices.Contains(r.LeftOut, "convergence")
	if lacksConvergence && s.Options.Rounds {
		one.Warnings = []string{"the protocol's worst moves and rounds are given only if --only names convergence"}
	}
	if holdsButForLemmas(r) && isMeasured && !lacksConvergence {
		size.Steps = &Extreme{r.WorstSteps, r.Graph, task.Index}
		if r.Expectation != nil {
			size.ExpectedSteps = &ExpectedExtreme{*r.Expectation, r.Graph, task.Index}
		}
		if s.Options.Rounds {
			size.Moves = &Extreme{r.WorstMoves, r.Graph, task.Index}
			size.Rounds = &Extreme{r.WorstRounds, r.Graph, task.Index}
		}
	}
	if r.Verdict == invariants.Violated {
		size.Violated, one.Failure = 1, s.caseOf(task, *r)
		one.Failures = failuresOf(one.Failure)
	}
	if r.Verdict != invariants.Holds && r.Reason != "" {
		size.Inconclusive, one.Undecided = 1, s.caseOf(task, *r)
	}
	one.Sizes = []SweepSize{size}
	return one
}

func holdsButForLemmas(r *invariants.Result) bool {
	failsBeyond := func(p invariants.Property) bool {
		return p.Verdict != invariants.Holds && !slices.ContainsFunc(r.Lemmas, func(l invariants.Lemma) bool { return l.Name == p.Name })
	}
	return r.Verdict == invariants.Holds || r.Reason == "" && !slices.ContainsFunc(r.Properties, failsBeyond)
}

func (s sweep) caseOf(task sweepplan.Task, r invariants.Result) *Case {
	o := s.asked
	alone := Job{
		Protocol: builtIn.NameOf(s.Protocol.Name, s.Protocol.Hash), Graph: r.Graph,
		Set: retypeMap[Text](o.Set), Given: o.Given, Start: o.Start, Only: retypeList[Text](o.Only),
		Daemon: string(o.Daemon), Fairness: string(o.Fairness), Atomicity: string(o.Atomicity), From: o.From, Abstract: o.Abstract,
	}
	if s.Protocol.Assumes.Atomicity != "" {
		alone.Atomicity = string(s.Options.Atomicity)
	}
	r.Worst, r.WorstStart = nil, nil
	return &Case{
		Rank:   rankOf(task.Network, 0, task.Index),
		Result: RunResult{Kind: "run", Result: r, Network: r.Graph, Root: task.Network.Name(0), Command: alone.Command()},
	}
}
