package scenarios_test

import (
	"archive/zip"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// A fuse is a [checktest.Fuse] that also ends the contexts made from it, such as those of a batch's workers.
type fuse struct {
	*checktest.Fuse
	cancel context.CancelFunc
}

// newFuse returns a context that ends on its n-th use.
func newFuse(uses int64) fuse {
	parent, cancel := context.WithCancel(context.Background())
	return fuse{checktest.NewFuse(parent, uses-1), cancel}
}

func (f fuse) use() {
	if err := f.Fuse.Err(); err != nil {
		f.cancel()
	}
}

func (f fuse) Err() error {
	f.use()
	return f.Context.Err()
}

func (f fuse) Done() <-chan struct{} {
	f.use()
	return f.Context.Done()
}

func TestNoInterruptionPassesForTheWhole(t *testing.T) {
	nine := checktest.File(t, "nine.g6", "Bg\nB?\nHhCGGC@\n")
	suite := checktest.File(t, "suite.toml", entry+"graph = 'ring:3'\n"+entry+
		"kind = 'sweep'\nnodes = '2..3'\ntimeout = '1h'\n[[check]]\nname = 'b'\nkind = 'verify'\nnodes = 2")
	still := checktest.File(t, "still.star", "var('x', range(1))\nlegitimate(all_nodes(lambda v: v.x == 0))\n")
	for name, c := range map[string]struct {
		do    task
		shard scenarios.Shard
	}{
		"a sweep":      {do: scenarios.Job{Kind: "sweep", Protocol: "kstate", Nodes: "2..3"}.Run},
		"a last shard": {scenarios.Job{Kind: "sweep", Protocol: "kstate", Nodes: "2..3"}.Run, scenarios.Shard{Index: 5, Count: 6}},
		"a sample": {scenarios.Job{Kind: "sweep", Protocol: still, Graphs: nine, Ports: "sample:2"}.Run,
			scenarios.Shard{Index: 1, Count: 4}},
		"a verification": {do: scenarios.Job{Kind: "verify", Nodes: "2..3"}.Run},
		"a suite":        {do: suiteTask(suite)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := text(checktest.Must(c.do(t.Context(), invariants.Resources{Workers: 1}, c.shard)))
			// try reports whether the context lasted. A report of progress counts as a use.
			try := func(uses int64, dir string) (lasted bool) {
				ctx := newFuse(uses)
				defer ctx.cancel()
				res := invariants.Resources{Workers: 1, StateDir: dir, Resume: dir != "", Progress: func(invariants.Progress) { ctx.use() }}
				r := checktest.Must(c.do(ctx, res, c.shard))
				lasted = ctx.Context.Err() == nil
				got := text(r)
				if got != want && (lasted || r.Outcome() != invariants.Inconclusive || !strings.Contains(got, "\n \"unfinished\"")) {
					t.Fatalf("ended at use %d:\n%s", uses, cmp.Diff(want, got))
				}
				return lasted
			}
			uses, stages := int64(1), map[string]bool{}
			for ; !try(uses, ""); uses++ {
				dir := t.TempDir()
				try(uses, dir)
				// Each different thing that an interruption leaves is resumed, and interrupted everywhere.
				if progress, _ := os.ReadFile(filepath.Join(dir, "progress.json")); !stages[stage(progress)] {
					stages[stage(progress)] = true
					for again, lasted := int64(1), false; !lasted; again++ {
						copied := t.TempDir()
						if err := os.CopyFS(copied, os.DirFS(dir)); err != nil {
							t.Fatal(err)
						}
						lasted = try(again, copied)
					}
				}
				if !try(1<<60, dir) {
					t.Fatal("the context ended by itself")
				}
			}
			if uses < 4 || len(stages) < 2 {
				t.Errorf("only %d uses, and %d stages", uses, len(stages))
			}
		})
	}
}

func TestAViolationStandsHoweverABatchEnds(t *testing.T) {
	// The first network has a deadlock, and more is left to decide once that is found.
	script := checktest.File(t, "p.star", fmt.Sprintf(sticks, "", "v.is_root")+"bound(steps = 9)\n")
	suite := checktest.File(t, "s.toml", fmt.Sprintf("[[check]]\nname = 'a'\nprotocol = %q\nmatrix.graph = ['path:2', 'path:3']", script))
	for name, do := range map[string]task{
		"a sweep": scenarios.Job{Kind: "sweep", Protocol: script, Nodes: "2..3", Ports: "given"}.Run,
		"a suite": suiteTask(suite),
	} {
		want := text(checktest.Must(do(t.Context(), invariants.Resources{Workers: 1}, scenarios.Shard{})))
		violations := 0
		for uses, lasted := int64(1), false; !lasted; uses++ {
			ctx := newFuse(uses)
			res := invariants.Resources{Workers: 1, StateDir: t.TempDir(), Resume: true}
			counted := res
			counted.Progress = func(invariants.Progress) { ctx.use() }
			r := checktest.Must(do(ctx, counted, scenarios.Shard{}))
			lasted = !ctx.HasBlown()
			ctx.cancel()
			if r.Outcome() == invariants.Holds || (r.Outcome() == invariants.Violated) != (len(r.Traces()) > 0) {
				t.Fatalf("%s, ended at use %d: %s", name, uses, text(r))
			}
			if r.Outcome() == invariants.Violated && strings.Contains(text(r), `"unfinished"`) {
				violations++
			}
			if diff := cmp.Diff(want, text(checktest.Must(do(t.Context(), res, scenarios.Shard{})))); diff != "" {
				t.Fatalf("%s, resumed after use %d:\n%s", name, uses, diff)
			}
		}
		if violations == 0 {
			t.Errorf("%s was never both violated and unfinished", name)
		}
	}
}

func TestASweepKeepsTheViolationOfASearchThatWasCutShort(t *testing.T) {
	deadlocks := checktest.Must(scenarios.Protocol(checktest.File(t, "p.star", fmt.Sprintf(sticks, "", "v.is_root"))))
	// sweep adds a claim that is decided after the deadlock is found, and that calls a function then.
	sweep := func(ctx context.Context, dir string, onLateClaim func()) *scenarios.SweepResult {
		d := deadlocks
		d.Build = func(s model.Setting) (*model.Protocol, error) {
			p := checktest.Must(deadlocks.Build(s))
			p.Recurrences = []model.Recurrence{{Name: "late", Holds: model.AllNodes(func(model.View) bool {
				onLateClaim()
				return true
			})}}
			return p, nil
		}
		o := scenarios.SweepOptions{Nodes: "3", Ports: "given"}
		o.Resources = invariants.Resources{Workers: 1, Store: "symbolic", StateDir: dir, Resume: true}
		return checktest.Must(scenarios.Sweep(ctx, d, o))
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir := t.TempDir()
	if r := sweep(ctx, dir, cancel); r.Verdict != invariants.Violated || r.Undecided == nil || r.Unfinished == "" {
		t.Fatalf("cut short: %s", text(r))
	}
	if diff := cmp.Diff(text(sweep(t.Context(), t.TempDir(), func() {})), text(sweep(t.Context(), dir, func() {}))); diff != "" {
		t.Errorf("resumed:\n%s", diff)
	}
}

// stage returns how far a stored batch has come.
func stage(progress []byte) string {
	_, next, _ := strings.Cut(string(progress), `"next":`)
	next, _, _ = strings.Cut(next, ",")
	return next
}

// enterInterrupted unpacks what the first release wrote. It called the "short"
// results finished, once they were resumed with no time to make their plan.
func enterInterrupted(t *testing.T) {
	archive, dir := checktest.Must(zip.OpenReader("testdata/v1/interrupted.zip")), t.TempDir()
	defer archive.Close()
	if err := os.CopyFS(dir, archive); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
}

func TestStoredResultsHoldOnlyIfTheyAreWhole(t *testing.T) {
	enterInterrupted(t)
	for files, problem := range map[string]string{
		"sound-0 sound-1":               "",
		"sound-file-0 sound-file-1":     "",
		"sound-given-0 sound-given-1":   "",
		"sound-verify-0 sound-verify-1": "",
		"sound-piped-0 sound-piped-1":   "--graphs FILE",
		"short-0 short-1":               "32 of 436 networks",
		"sound-0 short-1":               "140 of 436 networks",
		"short-file-0 short-file-1":     "21 of 34 networks",
		"short-merged":                  "32 of 436 networks",
		"short-suite":                   "it did not finish: the results cover",
	} {
		var paths []string
		for name := range strings.FieldsSeq(files) {
			paths = append(paths, name+".json")
			if checktest.Must(scenarios.ReadResult(name+".json")).Outcome() != invariants.Holds {
				t.Fatalf("%s does not say that it holds", name)
			}
		}
		r := checktest.Must(scenarios.Merge(paths...))
		if (r.Outcome() == invariants.Holds) != (problem == "") || r.Outcome() == invariants.Violated ||
			!strings.Contains(text(r), problem) {
			t.Errorf("%s: %s", files, text(r))
		}
	}
	for graphs, want := range map[string]invariants.Verdict{"some graphs.g6": invariants.Holds,
		checktest.File(t, "other.g6", "Bg\n"): invariants.Inconclusive} {
		if r := checktest.Must(scenarios.MergeWithGraphs(graphs, "sound-piped-0.json", "sound-piped-1.json")); r.Outcome() != want {
			t.Errorf("with %s: %s", graphs, text(r))
		}
	}
	fresh := checktest.File(t, "1.json", text(run(t, scenarios.Job{Kind: "sweep", Protocol: "token-tree", Nodes: "2..4"},
		scenarios.Shard{Index: 1, Count: 2})))
	for stored, want := range map[string]invariants.Verdict{"sound-0.json": invariants.Holds, "short-0.json": invariants.Inconclusive} {
		if r := checktest.Must(scenarios.Merge(stored, fresh)); r.Outcome() != want {
			t.Errorf("%s with a new shard: %s", stored, text(r))
		}
	}
}

func TestAStoredSweepThatWasCutShortIsTakenUpAgain(t *testing.T) {
	enterInterrupted(t)
	res := invariants.Resources{StateDir: "suite-state", Resume: true}
	suite := checktest.Must(suiteTask("suite.toml")(t.Context(), res, scenarios.Shard{})).(*scenarios.SuiteResult)
	if len(suite.Checks) != 2 || suite.Checks[0].Met != invariants.Holds || suite.Checks[1].Met != invariants.Inconclusive {
		t.Errorf("the check with a nanosecond: %s", text(suite))
	}
	job := scenarios.Job{Kind: "sweep", Protocol: "token-tree", Nodes: "2..4"}
	res.StateDir = "sweep-state"
	r := checktest.Must(job.Run(newFuse(1), res, scenarios.Shard{})).(*scenarios.SweepResult)
	if r.Verdict != invariants.Inconclusive || r.Networks == "0" {
		t.Errorf("with no time: %s", text(r))
	}
	diff := cmp.Diff(text(run(t, job, scenarios.Shard{})), text(checktest.Must(job.Run(t.Context(), res, scenarios.Shard{}))))
	if diff != "" {
		t.Error(diff)
	}
}

func TestAShardWithNothingToCheckHolds(t *testing.T) {
	for name, do := range map[string]task{
		"a sweep":        scenarios.Job{Kind: "sweep", Protocol: "kstate", Nodes: "2..3"}.Run,
		"a verification": scenarios.Job{Kind: "verify", Nodes: "2..3"}.Run,
		"a suite":        suiteTask(checktest.File(t, "suite.toml", entry+"graph = 'ring:3'")),
	} {
		paths := shards(t, do, 9)
		for i, path := range paths {
			if r := checktest.Must(scenarios.ReadResult(path)); r.Outcome() != invariants.Holds {
				t.Errorf("shard %d of %s: %s", i, name, text(r))
			}
		}
		if r := checktest.Must(scenarios.Merge(paths[:8]...)); r.Outcome() != invariants.Inconclusive {
			t.Errorf("%s without its empty shard: %s", name, r.Outcome())
		}
	}
	nothing := scenarios.Job{Kind: "sweep", Protocol: "kstate", Nodes: "2"}
	if r := checktest.Must(scenarios.Merge(shards(t, nothing.Run, 2)...)); r.Outcome() != invariants.Inconclusive {
		t.Errorf("a whole that checked nothing: %s", r.Outcome())
	}
}

func TestASampleHasThePlannedNumberOfNetworks(t *testing.T) {
	still := checktest.File(t, "still.star", "var('x', range(1))\nlegitimate(all_nodes(lambda v: v.x == 0))\n")
	for graph, want := range map[string]scenarios.Count{
		"HhCGGC@": "45", // a path of nine
		"HsaCCA?": "41", // a star: one network from its centre, and eight from each leaf
	} {
		r := run(t, scenarios.Job{Kind: "sweep", Protocol: still, Graphs: checktest.File(t, "g.g6", graph), Ports: "sample:5"},
			scenarios.Shard{}).(*scenarios.SweepResult)
		if r.Verdict != invariants.Holds || r.Networks != want || r.Planned != want {
			t.Errorf("%s: %s of %s networks", graph, r.Networks, r.Planned)
		}
	}
}
