package scenarios

import (
	"context"
	"errors"
	"strings"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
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
	switch {
	case j.Kind == "sweep":
		return asResult(j.sweep(ctx, res, shard))
	case j.Kind == "verify":
		return asResult(j.verify(ctx, res, shard))
	case shard.Count > 0:
		return nil, errors.New("one run cannot be sharded")
	case j.Kind == "prove":
		return asResult(j.prove(ctx, res))
	case j.Kind == "hunt":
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
	return j.place(d, networks.Runnable)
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
