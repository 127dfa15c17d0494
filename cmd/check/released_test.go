package main

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var record = flag.String("record", "", "a release's binary, from which TestReleasedCommandLines fills in the missing answers")

// enterRelease moves to a copy of a release's folder, with its archive unpacked.
func enterRelease(t *testing.T, folder string) {
	archive := checktest.Must(zip.OpenReader(filepath.Join(folder, "stored.zip")))
	defer archive.Close()
	t.Chdir(t.TempDir())
	if err := cmp.Or(os.CopyFS(".", os.DirFS(folder)), os.CopyFS(".", archive)); err != nil {
		t.Fatal(err)
	}
}

// figures are the keys whose values are promised too. Wording, times, and the
// choice of a store or of a counterexample are not.
var figures = strings.Fields(`schema kind verdict met expect name states transitions legitimate worst_steps worst_moves
	worst_rounds networks rooted_graphs skipped accepted wrong_trees converged first_tree script_hash
	assignments worst_expected_steps expected_steps_infinite planned attained count`)

// addKeys adds a line for each key under a JSON value, with its type, and another if it is a figure.
func addKeys(lines map[string]bool, path, key string, value json.RawMessage) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	switch {
	case value[0] == '{' && json.Unmarshal(value, &object) == nil:
		for key, value := range object {
			addKeys(lines, path+"."+key, key, value)
		}
	case value[0] == '[' && json.Unmarshal(value, &list) == nil:
		for _, item := range list {
			addKeys(lines, path+"[]", key, item)
		}
	default:
		lines[path+" "+typeOf(value)] = true
		if slices.Contains(figures, key) && !strings.Contains(path, "trace") {
			lines[fmt.Sprintf("%s = %s", path, value)] = true
		}
	}
}

func typeOf(scalar json.RawMessage) string {
	switch scalar[0] {
	case '"':
		return "string"
	case 't', 'f':
		return "bool"
	case 'n':
		return "null"
	}
	return "number"
}

// answer returns the exit code of a command line and, if it prints JSON, the keys.
func answer(binary, line string) (lines []string, problems string) {
	var stderr strings.Builder
	cmd := exec.Command(binary, strings.Fields(line)...)
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	keys := map[string]bool{}
	if json.Valid(output) {
		addKeys(keys, "", "", output)
	}
	return append([]string{fmt.Sprint("exit ", codeOf(err))}, slices.Sorted(maps.Keys(keys))...), stderr.String()
}

func TestReleasedCommandLines(t *testing.T) {
	checktest.Slow(t)
	for _, path := range checktest.Must(filepath.Glob(checkout + "/testdata/v*/commands.txtar")) {
		commands := checktest.Must(txtar.ParseFile(path))
		enterRelease(t, filepath.Dir(path))
		for i, c := range commands.Files {
			got, problems := answer(cmp.Or(*record, "check"), c.Name)
			if *record != "" && len(c.Data) == 0 {
				commands.Files[i].Data = []byte(strings.Join(got, "\n"))
				if err := os.WriteFile(path, txtar.Format(commands), 0o666); err != nil {
					t.Fatal(err)
				}
				continue
			}
			want := strings.Split(strings.TrimSpace(string(c.Data)), "\n")
			lost := slices.DeleteFunc(want, func(line string) bool { return slices.Contains(got, line) })
			if len(lost) > 0 {
				t.Errorf("check %s gives %s, and lacks\n%s\n%s", c.Name, got[0], strings.Join(lost[:min(len(lost), 10)], "\n"), problems)
			}
		}
	}
}

// firstProgress does some work until measure finds a figure above 0 in a report, and returns that figure.
func firstProgress(t *testing.T, do work, res invariants.Resources, measure func(invariants.Progress) uint64) (first uint64) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var once sync.Once
	res.Workers = 1
	res.Progress = func(now invariants.Progress) {
		if figure := measure(now); figure > 0 {
			once.Do(func() { first = figure })
			stop()
		}
	}
	checktest.Must(do(ctx, res, scenarios.Shard{}))
	return first
}

// doneIn measures the progress of one phase.
func doneIn(phase string) func(invariants.Progress) uint64 {
	return func(p invariants.Progress) uint64 {
		if p.Phase != phase {
			return 0
		}
		return p.Done
	}
}

var passNumber = regexp.MustCompile(`pass (\d+)`)

// passOf measures the progress of a fixpoint.
func passOf(p invariants.Progress) uint64 {
	m := passNumber.FindStringSubmatch(p.Phase)
	if m == nil {
		return 0
	}
	return checktest.Must(strconv.ParseUint(m[1], 10, 64))
}

// Starting afresh would give the right answers too, and lose the user's hours.
func TestReleasedStateDirectoriesKeepTheirWork(t *testing.T) {
	type job = scenarios.Job
	anyUnit := func(p invariants.Progress) uint64 { return p.Done }
	resumeSuite := func(ctx context.Context, res invariants.Resources, shard scenarios.Shard) (scenarios.Result, error) {
		return checktest.Must(scenarios.LoadSuite("resume.toml")).Run(ctx, res, shard)
	}
	for _, c := range []struct {
		release, dir, store string
		do                  work
		measure             func(invariants.Progress) uint64
	}{
		{"v1", "dense", "dense", job{Protocol: "examples/kstate.star", Graph: "ring:7", Daemon: "central"}.Run, doneIn("exploring")},
		{"v1", "disk", "", job{Protocol: "kstate", Graph: "ring:6", From: "faults:1"}.Run, doneIn("exploring")},
		{"v1", "sweep", "", job{Kind: "sweep", Protocol: "token-tree", Nodes: "2..5"}.Run, anyUnit},
		{"v1", "verify", "", job{Kind: "verify", Nodes: "5"}.Run, anyUnit},
		{"v1", "suite", "", resumeSuite, anyUnit},
		{"v2", "symbolic", "symbolic", job{Protocol: "kstate", Graph: "ring:7"}.Run, passOf},
		{"v2", "symbolic-script", "symbolic", job{Protocol: "scripts/tree-mutex.star", Graph: "path:3", Fairness: "weak"}.Run, passOf},
		{"v2", "symbolic-constants", "symbolic", job{Protocol: "scripts/turau.star", Graph: "ring:5"}.Run, passOf},
		{"v2", "coins-faults", "", job{Protocol: "random-coloring", Graph: "ring:7", From: "faults:2"}.Run, doneIn("exploring")},
		{"v2", "assignments", "", job{Protocol: "scripts/turau.star", Graph: "ring:4", Rounds: true}.Run, doneIn("checking")},
		{"v2", "sweep", "", job{Kind: "sweep", Protocol: "random-coloring", Nodes: "2..4"}.Run, doneIn("checking")},
		{"v2", "sweep-orders", "", job{Kind: "sweep", Protocol: "coloring", Nodes: "2..4", Daemon: "central"}.Run, doneIn("checking")},
	} {
		t.Run(c.release+"/"+c.dir, func(t *testing.T) {
			enterRelease(t, checkout+"/testdata/"+c.release)
			fresh := firstProgress(t, c.do, invariants.Resources{Store: c.store}, c.measure)
			resumed := firstProgress(t, c.do, invariants.Resources{Store: c.store, StateDir: "stored/" + c.dir, Resume: true}, c.measure)
			if fresh == 0 || resumed <= fresh {
				t.Errorf("it goes on from %d, and a fresh run from %d", resumed, fresh)
			}
		})
	}
}
