package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/scenarios/internal/pinning"
)

const (
	maxRuns         = 100_000
	defaultMaxMoves = 100_000_000
)

// SimulateOptions say which random runs to make.
type SimulateOptions struct {
	Protocols []string
	// Graph names a network. With Nodes it is a family's name alone, and Nodes is
	// a list "8,20,50", or a range "8..256" whose sizes double. "ring:8..256"
	// says the same.
	Graph, Nodes, Root string
	// GraphFormat and Undirected say how a file is read, as in a [Job].
	GraphFormat string
	Undirected  bool
	Set         map[string]string
	// Given pins constants as in a [Job]. Each run draws those that nothing pins.
	Given map[string]List
	// Start narrows the starts, as in a [Job].
	Start map[string]List
	// Schedule, unless it is empty, names the moves of one run, as [invariants.Play] reads them.
	Schedule string
	// Runs, by default one, is for each protocol and size. Run i has the seed
	// Seed+i, for its network and its daemon alike.
	Runs int
	// KeepLabels asks for the result's Labels. There must be only one run.
	KeepLabels bool
	explore.Simulation
	invariants.Resources
}

// A SimulateResult is a sample of executions, and so never holds. It is violated
// if a run ended in a deadlock or a livelock, and otherwise inconclusive.
type SimulateResult struct {
	Header
	// Daemon is "assumed" if the protocols assume different ones.
	Daemon string `json:"daemon"`
	// Atomicity is empty for [model.Composite].
	Atomicity model.Atomicity `json:"atomicity,omitempty"`
	From      string          `json:"from"`
	// Converged says that every run was made, and reached a legitimate configuration.
	Converged bool        `json:"converged"`
	Runs      []Simulated `json:"runs"`
	// Means has one for each size and each protocol that tosses coins.
	Means []Mean `json:"means,omitempty"`
	// Input is set if the network came from a file.
	Input    *Input   `json:"input,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Trace is the first deadlock or livelock, or the schedule that was played.
	Trace *invariants.Trace `json:"trace,omitempty"`
	// Schedule is as in the options. There are then no Runs.
	Schedule string `json:"schedule,omitempty"`
	// Labels is the last configuration, as a table that [Job.VerifyLabels] reads.
	Labels string `json:"-"`
}

// A Simulated is one run.
type Simulated struct {
	model.Origin
	// Network is the name of the network, and Graph its "ports:" form.
	Network string `json:"network"`
	Graph   string `json:"graph"`
	Nodes   int    `json:"nodes"`
	Seed    uint64 `json:"seed"`
	explore.Run
	// Drawn has the constants that nothing pinned, as [model.System.Given] takes them.
	Drawn map[string][]int `json:"drawn,omitempty"`
	// Bits is the size of the largest node's variables and copies, without the constants.
	Bits int `json:"bits_per_node"`

	labels string
	tosses bool
}

// Traces has at most one. Any other run is repeated by its seed.
func (r *SimulateResult) Traces() []*invariants.Trace {
	if r.Trace == nil {
		return nil
	}
	return []*invariants.Trace{r.Trace}
}

// Simulate makes seeded random runs, several at once.
func Simulate(ctx context.Context, o SimulateOptions) (*SimulateResult, error) {
	s, err := newSimulation(o)
	if err != nil {
		return nil, err
	}
	r := &SimulateResult{From: cmp.Or(o.From, "all"), Schedule: o.Schedule}
	r.Daemon, r.Atomicity = s.conditions()
	r.Header = Header{Schema: invariants.Schema, Kind: "simulate", Command: o.command()}
	if o.Schedule != "" {
		return s.play(ctx, r)
	}
	runs, err := s.runAll(ctx)
	if explore.Unfinished(err) {
		r.Unfinished = invariants.Why(err)
	} else if err != nil {
		return nil, err
	}
	// A failure that is in hand is traced even if the time is up. That takes no longer than its run did.
	r.Trace, err = s.traceFirstFailure(context.WithoutCancel(ctx), runs)
	if err != nil {
		return nil, err
	}
	r.Notes, r.Input = s.file.Notes, inputOf(s.file)
	r.Warnings = slices.Concat(s.file.Warnings, s.warnings)
	for group := range slices.Chunk(runs, s.Runs) {
		r.Means = append(r.Means, meanOf(group)...)
	}
	r.Runs = slices.DeleteFunc(runs, func(run Simulated) bool { return run.Ending == "" })
	if len(r.Runs) > 0 {
		r.Labels = r.Runs[0].labels
	}
	r.conclude()
	return r, nil
}

// A simulation is its options with the defaults filled in, and with the inputs that they name.
type simulation struct {
	SimulateOptions
	specs     []string // the network's name at each size
	protocols []model.Definition
	// A file is read once. Then onFile has each protocol's system.
	file   networks.Loaded
	onFile []*model.System

	mu       sync.Mutex
	warnings []string // the protocols'
}

func newSimulation(o SimulateOptions) (s *simulation, err error) {
	o.Runs, o.MaxMoves = cmp.Or(o.Runs, 1), cmp.Or(o.MaxMoves, defaultMaxMoves)
	o.Resources, err = o.Resolved()
	if err != nil {
		return nil, err
	}
	if o.Graph == "" {
		return nil, errors.New("no network is given; try --graph random:1000")
	}
	specs, badSizes := networks.AtSizes(o.Graph, o.Nodes)
	_, badAtomicity := model.ParseAtomicity(string(o.Atomicity))
	if err := cmp.Or(badSizes, badAtomicity); err != nil {
		return nil, err
	}
	groups := len(o.Protocols) * len(specs)
	if o.Runs < 0 || o.MaxMoves < 0 || o.Runs > maxRuns/max(groups, 1) {
		return nil, fmt.Errorf("--runs and --max-moves must be positive, with at most %s runs in all", words.Count(maxRuns))
	}
	if o.KeepLabels && groups*o.Runs != 1 {
		return nil, errors.New("the labels are those of one run: give one protocol, one size and no --runs")
	}
	if o.Schedule != "" && (groups*o.Runs != 1 || o.KeepLabels) {
		return nil, errors.New("a schedule is one run: give one protocol, one size, and neither --runs nor --labels")
	}
	s = &simulation{SimulateOptions: o, specs: specs}
	for _, name := range o.Protocols {
		d, err := Protocol(name)
		if err != nil {
			return nil, err
		}
		s.protocols = append(s.protocols, d)
	}
	if networks.IsFile(specs[0]) {
		return s, s.readFile()
	}
	return s, nil
}

func (s *simulation) readFile() (err error) {
	s.file, err = s.job().network().Load(networks.AnySize)
	if err != nil {
		return err
	}
	for _, d := range s.protocols {
		b, err := s.bind(d, s.file)
		if err != nil {
			return err
		}
		s.file = b.Loaded // which gathers the notes
		s.onFile = append(s.onFile, b.Pinned)
	}
	return nil
}

func (s *simulation) bind(d model.Definition, l networks.Loaded) (pinning.Binding, error) {
	b, err := pinning.Bind(d, l, s.Set, givenOf(s.Given))
	if err != nil {
		return b, err
	}
	return b.Starting(givenOf(s.Start))
}

// conditions returns the daemon and the atomicity, as a result names them. Each is the option's, or else what the protocols assume.
func (s *simulation) conditions() (daemon string, atomicity model.Atomicity) {
	for _, d := range s.protocols {
		own := cmp.Or(s.Daemon, string(d.Assumes.Daemon), "random")
		if daemon != "" && daemon != own {
			own = "assumed"
		}
		daemon = own
		if cmp.Or(s.Atomicity, d.Assumes.Atomicity) == model.ReadWrite {
			atomicity = model.ReadWrite
		}
	}
	return daemon, atomicity
}

// place returns which protocol, network and seed a run has, by its position among all.
func (s *simulation) place(i int) (protocol int, spec string, seed uint64) {
	return i / s.Runs / len(s.specs), s.specs[i/s.Runs%len(s.specs)], s.Seed + uint64(i%s.Runs)
}

// runAll returns the runs by protocol, size and seed. One that was not made has no ending.
func (s *simulation) runAll(outer context.Context) ([]Simulated, error) {
	runs := make([]Simulated, len(s.protocols)*len(s.specs)*s.Runs)
	var done atomic.Uint64
	group, ctx := errgroup.WithContext(outer)
	group.SetLimit(s.Workers)
	for i := range runs {
		protocol, spec, seed := s.place(i)
		group.Go(func() (err error) {
			defer fault.Recover(&err)
			runs[i], err = s.run(ctx, protocol, spec, seed)
			s.Progress(invariants.Progress{Phase: "simulating", Done: done.Add(1), Total: uint64(len(runs)), Unit: "runs"})
			return err
		})
	}
	err := group.Wait()
	return runs, err
}

func (r *SimulateResult) conclude() {
	ended := func(e explore.Ending) bool {
		return slices.ContainsFunc(r.Runs, func(s Simulated) bool { return s.Ending == e })
	}
	switch {
	case ended(explore.Deadlocked):
		r.settle(invariants.Violated, "a run ended with no node enabled, in a configuration that is not legitimate")
	case r.Trace != nil:
		r.settle(invariants.Violated, "a run is caught in a loop, and never converges")
	case ended(explore.Looped):
		r.settle(invariants.Inconclusive, "a run is caught in a loop that is too long to show, or is not as fair as the protocol assumes")
	case ended(explore.CutShort):
		r.settle(invariants.Inconclusive, "a run had not converged at the move limit")
	default:
		r.settle(invariants.Inconclusive, "a simulation covers only the executions that it sampled")
		r.Converged = r.Unfinished == ""
	}
}

// system places one of the protocols on the network of a run.
func (s *simulation) system(protocol int, graph string, seed uint64) (*model.System, error) {
	if s.onFile != nil {
		return s.onFile[protocol], nil
	}
	spec := s.job().network()
	spec.Graph, spec.Seed = graph, seed
	l, err := spec.Load(networks.AnySize)
	if err != nil {
		return nil, err
	}
	b, err := s.bind(s.protocols[protocol], l)
	return b.Pinned, err
}

func (s *simulation) warn(warnings []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.warnings = union(s.warnings, warnings)
}

// under puts a system under its atomicity, and notes its warnings.
func (s *simulation) under(composite *model.System) (*model.System, error) {
	p := composite.Protocol()
	s.warn(p.Warnings)
	s.warn(p.Assumes.Overridden(model.Assumptions{Daemon: model.Daemon(s.Daemon), Atomicity: s.Atomicity}))
	return composite.Under(cmp.Or(s.Atomicity, p.Assumes.Atomicity))
}

func (s *simulation) run(ctx context.Context, protocol int, spec string, seed uint64) (run Simulated, err error) {
	if err := ctx.Err(); err != nil {
		return run, err
	}
	composite, err := s.system(protocol, spec, seed)
	if err != nil {
		return run, err
	}
	sys, err := s.under(composite)
	if err != nil {
		return run, err
	}
	g := composite.Network()
	run = Simulated{
		Origin: sys.Origin(), Network: spec, Graph: g.String(), Nodes: g.Nodes(), Seed: seed,
		Bits: bitsPerNode(sys), tosses: sys.Protocol().Randomized,
	}
	options := s.Simulation
	options.Seed = seed
	run.Run, err = explore.Simulate(ctx, sys, options)
	if err == nil {
		run.Drawn = drawnIn(sys, run.Final)
	}
	if err == nil && s.KeepLabels {
		run.labels = graphfile.FormatLabels(composite, run.Final)
	}
	run.Final = nil
	return run, err
}

func bitsPerNode(sys *model.System) (most int) {
	vars := slices.DeleteFunc(sys.Vars(), func(x model.Var) bool { return sys.Variable(x).Role.IsConstant() })
	for node := range sys.Network().Nodes() {
		size := 0
		for _, x := range vars {
			size += bits.Len(uint(sys.Values(node, x).Len() - 1))
		}
		most = max(most, size)
	}
	return most
}

// drawnIn returns what a configuration has for the system's free constants.
func drawnIn(sys *model.System, c *model.Config) map[string][]int {
	drawn := map[string][]int{}
	for _, k := range sys.Constants() {
		if k.Given != nil {
			continue
		}
		for _, at := range k.Places {
			drawn[k.Name] = append(drawn[k.Name], c.Get(at.Node, at.Var))
		}
	}
	return drawn
}

// job returns the flags that a simulation shares with a check.
func (o SimulateOptions) job() Job {
	return Job{
		Kind: "simulate", Graph: o.Graph, GraphFormat: o.GraphFormat, Undirected: o.Undirected, Nodes: Text(o.Nodes), Root: o.Root,
		Seed: o.Seed, Daemon: o.Daemon, Atomicity: string(o.Atomicity), From: o.From, Set: retypeMap[Text](o.Set), Given: o.Given,
		Start: o.Start,
	}
}

func (o SimulateOptions) command() string {
	args := []string{"check", "simulate"}
	for _, protocol := range o.Protocols {
		args = append(args, words.Operand(protocol))
	}
	args = append(args, o.job().arguments()...)
	if o.Schedule != "" {
		args = append(args, "--schedule", o.Schedule)
	}
	if o.Runs != 0 {
		args = append(args, "--runs", strconv.Itoa(o.Runs))
	}
	if o.MaxMoves != 0 {
		args = append(args, "--max-moves", strconv.Itoa(o.MaxMoves))
	}
	return words.Shell(args...)
}
