package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"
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
		Bits: bitsPerNode(sys), tosses: sys.TossesUnder(cmp.Or(model.Daemon(s.Daemon), sys.Protocol().Assumes.Daemon)),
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
