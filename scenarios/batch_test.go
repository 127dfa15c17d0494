package scenarios_test

import (
	"context"
	"encoding/json"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// run fails the test unless the job runs and all its traces replay.
func run(t *testing.T, job scenarios.Job, shard scenarios.Shard) scenarios.Result {
	t.Helper()
	r, err := job.Run(t.Context(), invariants.Resources{}, shard)
	if err != nil {
		t.Fatal(err)
	}
	replayAll(t, r)
	return r
}

func replayAll(t *testing.T, r scenarios.Result) {
	t.Helper()
	for _, trace := range r.Traces() {
		if replayed, err := scenarios.Replay(t.Context(), trace, ""); err != nil || replayed.Verdict != invariants.Holds {
			t.Errorf("the trace for %s does not replay: %+v, %v", trace.Property, replayed, err)
		}
	}
}

var seconds = regexp.MustCompile(`"seconds": [\d.]+`)

func text(r scenarios.Result) string {
	return seconds.ReplaceAllString(string(checktest.Must(json.MarshalIndent(r, "", " "))), `"seconds": 0`)
}

type task func(context.Context, invariants.Resources, scenarios.Shard) (scenarios.Result, error)

func suiteTask(path string) task {
	return func(ctx context.Context, res invariants.Resources, shard scenarios.Shard) (scenarios.Result, error) {
		return checktest.Must(scenarios.LoadSuite(path)).Run(ctx, res, shard)
	}
}

func tasks() map[string]task {
	return map[string]task{
		"a sweep":           scenarios.Job{Kind: "sweep", Protocol: "token-tree", Nodes: "2..4", Rounds: true}.Run,
		"a failing sweep":   scenarios.Job{Kind: "sweep", Protocol: "../examples/coloring.star", Nodes: "3..4", Ports: "sample:2"}.Run,
		"a bounded sweep":   scenarios.Job{Kind: "sweep", Protocol: flood, Nodes: "1..3", Daemon: "locally-central"}.Run,
		"a sweep of copies": scenarios.Job{Kind: "sweep", Protocol: flood, Nodes: "1..3", Ports: "given", Atomicity: "read-write"}.Run,
		"a sweep of lemmas": scenarios.Job{Kind: "sweep", Protocol: stairs, Nodes: "2..3", Only: scenarios.List{"root", "too-hopeful"}}.Run,
		"a verification":    scenarios.Job{Kind: "verify", Nodes: "2..5", Verifier: "published"}.Run,
		"a suite":           suiteTask("testdata/v1/suite.toml"),
	}
}

func shards(t *testing.T, do task, count int) (paths []string) {
	for i := range count {
		paths = append(paths, checktest.File(t, "shard.json",
			text(checktest.Must(do(t.Context(), invariants.Resources{}, scenarios.Shard{Index: i, Count: count})))))
	}
	return paths
}

func TestMergedShardsAreTheWholeJob(t *testing.T) {
	for name, do := range tasks() {
		want := findings(checktest.Must(do(t.Context(), invariants.Resources{Workers: 1}, scenarios.Shard{})))
		for _, count := range []int{1, 3, 7} {
			paths := shards(t, do, count)
			paths[0], paths[count-1] = paths[count-1], paths[0]
			if diff := cmp.Diff(want, findings(checktest.Must(scenarios.Merge(paths...)))); diff != "" {
				t.Errorf("%s in %d shards:\n%s", name, count, diff)
			}
		}
	}
}

func TestAMergeThatIsNotTheWholeNeverHolds(t *testing.T) {
	other := shards(t, scenarios.Job{Kind: "sweep", Protocol: "token-tree", Nodes: "2..3"}.Run, 3)
	for name, do := range tasks() {
		paths := shards(t, do, 3)
		partial := checktest.Must(scenarios.Merge(paths[0], paths[2]))
		if partial.Outcome() == invariants.Holds || !strings.Contains(text(partial), "shard 1/3 is missing") {
			t.Errorf("%s without a shard: %s", name, partial.Outcome())
		}
		if again := checktest.Must(scenarios.Merge(checktest.File(t, "partial.json", text(partial)))); again.Outcome() == invariants.Holds {
			t.Errorf("%s without a shard holds once it is merged again", name)
		}
		_, err := scenarios.Merge(paths[0], paths[1], paths[2], paths[1])
		checktest.WantError(t, err, "shard 1/3 is doubled")
		_, err = scenarios.Merge(paths[0], paths[1], other[2])
		checktest.WantError(t, err, "from another job")
		_, err = scenarios.Merge(paths[0], shards(t, do, 2)[1])
		checktest.WantError(t, err, "one of 2 shards")
	}
}

func TestAnInterruptedBatchResumes(t *testing.T) {
	for name, do := range tasks() {
		want := text(checktest.Must(do(t.Context(), invariants.Resources{}, scenarios.Shard{})))
		res := invariants.Resources{StateDir: t.TempDir(), Resume: true, Workers: 2}
		for runs := int64(1); ; runs++ {
			ctx, cancel := context.WithCancel(t.Context())
			var reports atomic.Int64
			res.Progress = func(invariants.Progress) {
				if reports.Add(1) == runs*runs {
					cancel()
				}
			}
			r := checktest.Must(do(ctx, res, scenarios.Shard{}))
			cancel()
			if !strings.Contains(text(r), `"unfinished"`) {
				if diff := cmp.Diff(want, text(r)); diff != "" || runs == 1 {
					t.Errorf("%s after %d runs:\n%s", name, runs, diff)
				}
				break
			}
			if r.Outcome() == invariants.Holds {
				t.Fatalf("%s holds while it is unfinished", name)
			}
		}
	}
}

func TestASweepCountsWhatItSkips(t *testing.T) {
	sweep := func(protocol string, nodes scenarios.Text) *scenarios.SweepResult {
		return run(t, scenarios.Job{Kind: "sweep", Protocol: protocol, Nodes: nodes}, scenarios.Shard{}).(*scenarios.SweepResult)
	}
	if r := sweep("kstate", "2..4"); r.Verdict != invariants.Holds || r.Networks != "12" || r.Skipped != "424" || *r.WorstSteps != 13 ||
		r.States != 4*27+8*256 {
		t.Errorf("rings: %s", text(r))
	}
	if r := sweep("kstate", "2"); r.Verdict != invariants.Inconclusive {
		t.Errorf("a sweep of nothing: %s", r.Verdict)
	}
	if r := sweep("../examples/coloring.star", "2..3"); r.Verdict != invariants.Violated || r.Failure.Result.Graph != "ports:1/0" {
		t.Errorf("the smallest failure: %s", text(r))
	}
}

func TestAResumedSweepRetriesWhatRanOutOfMemory(t *testing.T) {
	job := scenarios.Job{Kind: "sweep", Protocol: "dfs", Nodes: "2..3", Ports: "given", From: "faults:1"}
	res := invariants.Resources{StateDir: t.TempDir(), Resume: true, Store: "memory", Memory: 2 << 20, Workers: 1}
	if r := checktest.Must(job.Run(t.Context(), res, scenarios.Shard{})); r.Outcome() != invariants.Inconclusive {
		t.Fatal(text(r))
	}
	res.Memory = 0
	diff := cmp.Diff(text(run(t, job, scenarios.Shard{})), text(checktest.Must(job.Run(t.Context(), res, scenarios.Shard{}))))
	if diff != "" {
		t.Error(diff)
	}
}

func TestASweepThatIsInterruptedAtOnceIsInconclusive(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	job := scenarios.Job{Kind: "sweep", Protocol: "kstate", Graphs: checktest.File(t, "nine.g6", "HhCGGE@\n"), Ports: "all"}
	if r := checktest.Must(job.Run(ctx, invariants.Resources{}, scenarios.Shard{})); r.Outcome() != invariants.Inconclusive {
		t.Error(text(r))
	}
}
