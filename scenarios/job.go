package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
	"github.com/stabcheck/stabcheck/scenarios/internal/library"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/scenarios/internal/pinning"
)

// A Job is one check, as a command line or a suite states it. Each field is the
// flag of the same name, and an empty one takes the flag's default.
type Job struct {
	// Kind is "run" (the default), "sweep", "hunt", "verify" or "prove".
	Kind     string `toml:"kind"`
	Protocol string `toml:"protocol"`

	Graph  string `toml:"graph"`
	Root   string `toml:"root"`
	Nodes  Text   `toml:"nodes"`
	Graphs string `toml:"graphs"`
	Ports  string `toml:"ports"`
	Seed   uint64 `toml:"seed"`
	Degree int    `toml:"degree"`

	GraphFormat string `toml:"graph_format"`
	Undirected  bool   `toml:"undirected"`

	Set       map[string]Text `toml:"set"`
	Given     map[string]List `toml:"given"`
	Start     map[string]List `toml:"start"`
	Only      List            `toml:"only"`
	Daemon    string          `toml:"daemon"`
	Fairness  string          `toml:"fairness"`
	Atomicity string          `toml:"atomicity"`
	From      string          `toml:"from"`
	Abstract  bool            `toml:"abstract"`
	Rounds    bool            `toml:"rounds"`

	Verifier string `toml:"verifier"`
	Order    string `toml:"order"`

	Depth int `toml:"depth"`
	// Solver is no key of a suite, since it names a program to run.
	Solver string `toml:"-"`

	usesSecondLibrary bool // as a suite does that resumes the second release's work
}

// Text is a value that a suite may write with or without quotes.
type Text string

// UnmarshalText takes the value as it is written.
func (t *Text) UnmarshalText(text []byte) error {
	*t = Text(text)
	return nil
}

// A List is values that a suite may write as an array, or as "3,1,2".
type List []Text

// UnmarshalText splits the text at its commas.
func (l *List) UnmarshalText(text []byte) error {
	*l = nil
	for item := range strings.SplitSeq(string(text), ",") {
		*l = append(*l, Text(strings.TrimSpace(item)))
	}
	return nil
}

func (l List) String() string { return strings.Join(retypeList[string](l), ",") }

func retypeList[To, From ~string](list []From) []To {
	other := make([]To, len(list))
	for i, item := range list {
		other[i] = To(item)
	}
	return other
}

func retypeMap[To, From ~string](set map[string]From) map[string]To {
	other := map[string]To{}
	for name, value := range set {
		other[name] = To(value)
	}
	return other
}

func givenOf(lists map[string]List) pinning.Given {
	given := pinning.Given{}
	for name, list := range lists {
		given[name] = retypeList[string](list)
	}
	return given
}

func listsOf(given pinning.Given) map[string]List {
	lists := map[string]List{}
	for name, list := range given {
		lists[name] = retypeList[Text](list)
	}
	return lists
}

// A flag has no value if it is a switch.
type flag struct{ name, value string }

// flags lists what is set.
func (j Job) flags() (flags []flag) {
	add := func(name, value string) {
		if value != "" {
			flags = append(flags, flag{name, value})
		}
	}
	addSwitch := func(name string, isOn bool) {
		if isOn {
			flags = append(flags, flag{name: name})
		}
	}
	add("graph", j.Graph)
	add("graph-format", j.GraphFormat)
	addSwitch("undirected", j.Undirected)
	add("root", j.Root)
	if j.Degree != 0 {
		add("degree", strconv.Itoa(j.Degree))
	}
	add("nodes", string(j.Nodes))
	add("graphs", j.Graphs)
	add("ports", j.Ports)
	if j.Seed != 0 {
		add("seed", strconv.FormatUint(j.Seed, 10))
	}
	for _, name := range slices.Sorted(maps.Keys(j.Set)) {
		add("set", name+"="+string(j.Set[name]))
	}
	for _, name := range slices.Sorted(maps.Keys(j.Given)) {
		add("given", name+"="+j.Given[name].String())
	}
	for _, name := range slices.Sorted(maps.Keys(j.Start)) {
		add("start", name+"="+j.Start[name].String())
	}
	add("only", j.Only.String())
	add("daemon", j.Daemon)
	add("fairness", j.Fairness)
	add("atomicity", j.Atomicity)
	add("from", j.From)
	addSwitch("abstract", j.Abstract)
	addSwitch("rounds", j.Rounds)
	add("verifier", j.Verifier)
	add("order", j.Order)
	if j.Depth != 0 {
		add("depth", strconv.Itoa(j.Depth))
	}
	add("solver", j.Solver)
	return flags
}

// Command returns the shell line that runs the job.
func (j Job) Command() string {
	args := []string{"check", cmp.Or(j.Kind, "run")}
	if j.Protocol != "" {
		args = append(args, words.Operand(j.Protocol))
	}
	return words.Shell(append(args, j.arguments()...)...)
}

func (j Job) arguments() (args []string) {
	for _, f := range j.flags() {
		args = append(args, "--"+f.name)
		if f.value != "" {
			args = append(args, f.value)
		}
	}
	return args
}

// flagsOf lists the flags that a kind of job takes.
func flagsOf(kind string) ([]string, error) {
	oneNetwork := []string{"graph", "graph-format", "undirected", "root"}
	checking := []string{"seed", "set", "given", "start", "only", "daemon", "fairness", "atomicity", "from", "abstract", "rounds"}
	switch kind {
	case "run":
		return append(checking, oneNetwork...), nil
	case "sweep":
		return append(checking, "nodes", "graphs", "ports"), nil
	case "hunt":
		return append(oneNetwork, "nodes", "seed", "set", "given", "start", "only", "daemon", "fairness", "atomicity", "depth", "solver"), nil
	case "verify":
		return append(oneNetwork, "nodes", "seed", "verifier", "order"), nil
	case "prove":
		return []string{"degree", "nodes", "set", "daemon"}, nil
	}
	return nil, words.Unknown("kind", kind, "run", "sweep", "verify", "prove", "hunt")
}

// validate finds the mistakes that show without reading any file.
func (j Job) validate() error {
	kind := cmp.Or(j.Kind, "run")
	allowed, err := flagsOf(kind)
	if err != nil {
		return err
	}
	for _, f := range j.flags() {
		if !slices.Contains(allowed, f.name) {
			return fmt.Errorf("%s does not take %s; is the kind (run, sweep, hunt, verify or prove) right?", kind, f.name)
		}
	}
	switch {
	case kind == "verify" && j.Protocol != "":
		return errors.New("verify does not take a protocol")
	case kind != "verify" && j.Protocol == "":
		return errors.New("no protocol is given; check list shows the choices")
	case kind == "sweep" && (j.Nodes == "") == (j.Graphs == ""):
		return errors.New("a sweep needs either --nodes, as in --nodes 2..4, or --graphs")
	case kind == "verify" && (j.Nodes == "") == (j.Graph == ""):
		return errors.New("verify needs one of --nodes, --graph and --labels")
	case slices.Contains(j.Only, ""):
		return fmt.Errorf("--only takes the names of properties, with commas between, not %q", j.Only)
	}
	if kind == "hunt" {
		if err := j.validateHunt(); err != nil {
			return err
		}
	}
	_, badDaemon := model.ParseDaemon(j.Daemon)
	_, badFairness := model.ParseFairness(j.Fairness)
	_, badAtomicity := model.ParseAtomicity(j.Atomicity)
	_, badVerifier := dfs.Verifier(j.Verifier, j.Order)
	return cmp.Or(badDaemon, badFairness, badAtomicity, badVerifier, j.network().Validate())
}

func (j Job) network() networks.Spec {
	return networks.Spec{Graph: j.Graph, Seed: j.Seed, Format: j.GraphFormat, Root: j.Root, Undirected: j.Undirected}
}

func (j Job) options(res invariants.Resources) invariants.Options {
	return invariants.Options{
		Daemon: model.Daemon(j.Daemon), Fairness: model.Fairness(j.Fairness), Atomicity: model.Atomicity(j.Atomicity), From: j.From,
		Abstract: j.Abstract, Rounds: j.Rounds, Only: retypeList[string](j.Only), Resources: res,
	}
}

// Run does the job, or for a sweep or a verification one shard of it.
func (j Job) Run(ctx context.Context, res invariants.Resources, shard Shard) (Result, error) {
	if err := j.validate(); err != nil {
		return nil, err
	}
	switch j.Kind {
	case "sweep":
		return asResult(j.sweep(ctx, res, shard))
	case "verify":
		return asResult(j.verify(ctx, res, shard))
	}
	if shard.Count > 0 {
		return nil, errors.New("one run cannot be sharded")
	}
	if j.Kind == "prove" {
		return asResult(j.prove(ctx, res))
	}
	if j.Kind == "hunt" {
		return asResult(j.hunt(ctx, res))
	}
	return asResult(j.run(ctx, res))
}

// unlessComposite returns an atomicity as results name it. Those of the first
// release name none, and are of the same job as one that asks for the default.
func unlessComposite(name model.Atomicity) (model.Atomicity, error) {
	atomicity, err := model.ParseAtomicity(string(name))
	if atomicity == model.Composite {
		return "", nil
	}
	return atomicity, err
}

// asResult keeps a nil pointer out of the interface.
func asResult[R Result](r R, err error) (Result, error) {
	if err != nil {
		return nil, err
	}
	return r, nil
}

// bind places the job's protocol on its one network.
func (j Job) bind(res invariants.Resources) (pinning.Binding, error) {
	d, err := j.protocolToResume(res)
	if err != nil {
		return pinning.Binding{}, err
	}
	return j.place(d, networks.Checkable)
}

func (j Job) place(d model.Definition, limit networks.Limit) (pinning.Binding, error) {
	l, err := j.network().Load(limit)
	if err != nil {
		return pinning.Binding{}, err
	}
	b, err := pinning.Bind(d, l, retypeMap[string](j.Set), givenOf(j.Given))
	if err != nil {
		return b, err
	}
	return b.Starting(givenOf(j.Start))
}

func (j Job) run(ctx context.Context, res invariants.Resources) (*RunResult, error) {
	b, err := j.bind(res)
	if err != nil {
		return nil, err
	}
	result, err := invariants.Check(ctx, b.Pinned, j.options(res))
	if err != nil {
		return nil, err
	}
	result.Warnings = append(b.Warnings, result.Warnings...)
	if result.Verdict == invariants.Violated {
		result.Warnings = append(result.Warnings, library.UnmetNeeds(j.Protocol, result.Daemon, result.Fairness)...)
	}
	if j.Graph == "-" {
		j.Given, j.Start = listsOf(b.Lists()), listsOf(b.StartLists())
	}
	j = j.repeatable(b.Network)
	j.Protocol = builtIn.NameOf(j.Protocol, result.Hash)
	return &RunResult{
		Kind: "run", Result: *result, Network: j.Graph, Root: b.Network.Name(0), Command: j.Command(),
		Notes: b.Notes, HasStarts: !b.Pinned.Starts().IsEmpty(), Input: inputOf(b.Loaded),
	}, nil
}

// repeatable spells out a network that came from the standard input.
func (j Job) repeatable(g *model.Network) Job {
	if j.Graph == "-" {
		j.Graph, j.Root, j.GraphFormat, j.Undirected = g.String(), "", "", false
	}
	return j
}
