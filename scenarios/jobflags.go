package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
)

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
		return append(checking, "graph", "nodes", "graphs", "ports"), nil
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
	case kind == "sweep" && (j.Nodes == "" && j.Graph == "") == (j.Graphs == ""):
		return errors.New("a sweep needs either --nodes, as in --nodes 2..4 or --graph ring --nodes 3..6, or --graphs")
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
