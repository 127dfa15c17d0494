package scenarios_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// flood takes n moves, and one round more than the root's greatest distance.
const flood = "testdata/flood.star"

func TestASweepSaysWhichBoundsAreAttained(t *testing.T) {
	for _, c := range []struct {
		job   scenarios.Job
		shard scenarios.Shard
		want  string // of steps, moves and rounds on three nodes
	}{
		{want: "4..4 false 3/4 ports:1,2/0/0; 3..3 true 3/3 ports:1,2/0/0; 2..3 true 3/3 ports:1/0,2/1"},
		{job: scenarios.Job{Set: map[string]scenarios.Text{"slack": "2"}},
			want: "4..4 false 3/4 ports:1,2/0/0; 3..3 true 3/3 ports:1,2/0/0; 3..4 false 3/4 ports:1/0,2/1"},
		{job: scenarios.Job{Set: map[string]scenarios.Text{"slack": "0"}},
			want: "4..4 false 3/4 ports:1,2/0/0; 3..3 true 3/3 ports:1,2/0/0; 1..2 true 2/2 ports:1,2/0/0 broken 6"},
		{shard: scenarios.Shard{Index: 0, Count: 7},
			want: "4..4 null 3/4 ports:1,2/0/0; 3..3 true 3/3 ports:1,2/0/0; 3..3 null 2/3 ports:1,2/0/0"},
	} {
		c.job.Kind, c.job.Protocol, c.job.Nodes = "sweep", flood, "3"
		r := run(t, c.job, c.shard).(*scenarios.SweepResult)
		var got []string
		for _, b := range r.Sizes[0].Bounds.All() {
			line := fmt.Sprintf("%v..%v %s %v/%v %s broken %v", b.Least, b.Greatest, checktest.Must(json.Marshal(b.Attained)),
				b.Closest.Worst, b.Closest.AtMost, b.Closest.Graph, b.Violated)
			got = append(got, strings.TrimSuffix(line, " broken 0"))
		}
		if strings.Join(got, "; ") != c.want || (r.Verdict == invariants.Violated) != strings.Contains(c.want, "broken") {
			t.Errorf("%s is %s: %s", r.Command, r.Verdict, strings.Join(got, "; "))
		}
	}
}

func TestAnAbstractionNeverShowsThatABoundIsAttained(t *testing.T) {
	d := checktest.Must(scenarios.Protocol("dfs"))
	o := scenarios.SweepOptions{Nodes: "2", Options: invariants.Options{Abstract: true}}
	most, build := *checktest.Must(scenarios.Sweep(t.Context(), d, o)).WorstSteps, d.Build
	for claim, want := range map[int]string{most - 1: "null", most: "null", most + 1: "false"} {
		d.Build = func(s model.Setting) (*model.Protocol, error) {
			p := checktest.Must(build(s))
			p.Bounds.Steps = &claim
			return p, nil
		}
		r := checktest.Must(scenarios.Sweep(t.Context(), d, o))
		got := string(checktest.Must(json.Marshal(r.Sizes[0].Bounds.All()[0].Attained)))
		if got != want || (r.Verdict == invariants.Holds) != (claim >= most) {
			t.Errorf("a claim of %d beside %d is %s, and attained is %s", claim, most, r.Verdict, got)
		}
	}
}

func TestAtomicityIsPartOfAJob(t *testing.T) {
	for _, job := range []scenarios.Job{{Protocol: flood, Graph: "path:2"}, {Kind: "sweep", Protocol: flood, Nodes: "2"}} {
		res := invariants.Resources{StateDir: t.TempDir(), Resume: true}
		for _, job.Atomicity = range []string{"", "composite"} {
			if r := checktest.Must(job.Run(t.Context(), res, scenarios.Shard{})); r.Outcome() != invariants.Holds ||
				strings.Contains(text(r), `"atomicity"`) {
				t.Error(text(r))
			}
		}
		job.Atomicity = "read-write"
		_, err := job.Run(t.Context(), res, scenarios.Shard{})
		checktest.WantError(t, err, `atomicity is not set there and "read-write" here`)
		// Reads are moves too, and so break the bounds.
		if r := run(t, job, scenarios.Shard{}); r.Outcome() != invariants.Violated || r.Traces()[0].Atomicity != model.ReadWrite ||
			!strings.Contains(text(r), "--atomicity read-write") {
			t.Error(text(r))
		}
	}

	enterInterrupted(t)
	for atomicity, problem := range map[string]string{"composite": "", "read-write": "from another job"} {
		job := scenarios.Job{Kind: "sweep", Protocol: "token-tree", Nodes: "2..4", Atomicity: atomicity}
		fresh := checktest.Must(job.Run(newFuse(1), invariants.Resources{}, scenarios.Shard{Index: 1, Count: 2}))
		if _, err := scenarios.Merge("sound-0.json", checktest.File(t, "1.json", text(fresh))); problem != "" {
			checktest.WantError(t, err, problem)
		} else if err != nil {
			t.Error(err)
		}
	}
}

func TestASweepAddsCountsOfAnySize(t *testing.T) {
	paths := shards(t, scenarios.Job{Kind: "sweep", Protocol: "kstate", Nodes: "3"}.Run, 2)
	counts := regexp.MustCompile(`("(states|transitions|count)": )\d+`)
	for i, path := range paths {
		large := counts.ReplaceAllString(string(checktest.Must(os.ReadFile(path))), "${1}18446744073709551615")
		if i == 1 {
			large = strings.ReplaceAll(large, `"transitions": 18446744073709551615`, `"transitions": null`)
		}
		paths[i] = checktest.File(t, "large.json", large)
	}
	const twice = "36893488147419103230"
	merged := checktest.Must(scenarios.Merge(paths...))
	r := checktest.Must(scenarios.ReadResult(checktest.File(t, "merged.json", text(merged)))).(*scenarios.SweepResult)
	if r.ExactStates.String() != twice || r.Sizes[0].ExactStates.String() != twice || r.Coverage[0].ExactCount.String() != twice ||
		r.States != math.MaxUint64 || r.Sizes[0].Transitions != math.MaxUint64 || r.ExactTransitions != nil || text(r) != text(merged) {
		t.Error(text(r))
	}
}

func TestASimulationDrawsWhatIsNotPinned(t *testing.T) {
	o := scenarios.SimulateOptions{
		Protocols: []string{"testdata/features.star"}, Graph: "path:5", Runs: 8,
		Given:      map[string]scenarios.List{"w": {"1", "5", "5", "1"}},
		Simulation: explore.Simulation{Daemon: "locally-central", Atomicity: model.ReadWrite},
	}
	r := checktest.Must(scenarios.Simulate(t.Context(), o))
	different := map[string]bool{}
	for _, s := range r.Runs {
		// A node has a colour of two bits and two registers, and a copy of as much from each side.
		if !slices.Equal(slices.Sorted(slices.Values(s.Drawn["uid"])), []int{0, 1, 2, 3, 4}) || len(s.Drawn) != 1 || s.Bits != 12 {
			t.Errorf("%+v", s)
		}
		different[fmt.Sprint(s.Drawn)] = true
	}
	diff := cmp.Diff(text(r), text(checktest.Must(scenarios.Simulate(t.Context(), o))))
	if diff != "" || !r.Converged || len(different) < 4 || r.Atomicity != model.ReadWrite {
		t.Errorf("%d assignments:\n%s%s", len(different), diff, text(r))
	}

	o.Runs, o.KeepLabels = 1, true
	labels := checktest.Must(scenarios.Simulate(t.Context(), o)).Labels
	if !regexp.MustCompile(`^node,uid,c,w\[0],w\[1],r\[0],r\[1],neighbors\n0,\d,\d,1,,\d,,1\n1,\d,\d,1,5,\d,\d,0,2\n`).MatchString(labels) {
		t.Error(labels)
	}
}
