package scenarios_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// The figures in this file come from outside the product: from the literature,
// from TLC and Rumur, and from an independent prototype.

const (
	central     = model.Central
	distributed = model.Distributed
	synchronous = model.Synchronous
)

func ring(n int) string { return fmt.Sprint("ring:", n) }

func TestKStateCounts(t *testing.T) {
	for _, row := range []struct {
		n      int
		daemon model.Daemon
		want   [6]int // states, transitions, legitimate, and worst steps, moves and rounds
	}{
		{3, central, [6]int{27, 45, 15, 2, 2, 1}},
		{3, distributed, [6]int{27, 75, 15, 3, 8, 3}},
		{4, central, [6]int{256, 640, 40, 13, 13, 5}},
		{4, synchronous, [6]int{256, 256, 40, 5, 17, 5}},
		{4, distributed, [6]int{256, 1456, 40, 13, 17, 5}},
		{5, distributed, [6]int{3125, 36_245, 85, 24, 29, 7}},
		{6, central, [6]int{46_656, 202_176, 156, 38, 38, 9}},
	} {
		for _, protocol := range []string{"kstate", "../examples/kstate.star"} {
			r := checktest.Check(t, checktest.System(protocol, ring(row.n)), invariants.Options{Daemon: row.daemon, Rounds: true})
			got := [6]int{int(r.States), int(r.Transitions), int(r.Legitimate), *r.WorstSteps, *r.WorstMoves, *r.WorstRounds}
			if got != row.want || len(r.Worst) != 3 {
				t.Errorf("%s on %d nodes, %s: got %v with %d traces, want %v", protocol, row.n, row.daemon, got, len(r.Worst), row.want)
			}
		}
	}
}

// Altisen, Corbineau and Devismes certify 3n(n-1)/2 - n - 1.
func TestKStateWorstSteps(t *testing.T) {
	for n := 4; n <= 7 && !(n == 7 && testing.Short()); n++ {
		for _, daemon := range []model.Daemon{central, distributed} {
			r := checktest.Check(t, checktest.System("kstate", ring(n)), invariants.Options{Daemon: daemon})
			if want := 3*n*(n-1)/2 - n - 1; *r.WorstSteps != want || n == 7 && daemon == central && r.Transitions != 4_353_013 {
				t.Errorf("%d nodes, %s: %d steps and %d transitions, want %d steps", n, daemon, *r.WorstSteps, r.Transitions, want)
			}
		}
	}
}

func TestTheLeastKThatConverges(t *testing.T) {
	for n := 3; n <= 6; n++ {
		for daemon, least := range map[model.Daemon]int{central: n - 1, distributed: n, synchronous: n} {
			for k := 2; k <= least; k++ {
				r := checktest.Check(t, checktest.System("kstate", ring(n), fmt.Sprint("k=", k)), invariants.Options{Daemon: daemon})
				if got := checktest.Violated(r); got != map[bool]string{true: "convergence"}[k < least] {
					t.Errorf("n=%d, k=%d, %s: violated are %q", n, k, daemon, got)
				}
			}
		}
	}
}

func TestThreeStateWorstSteps(t *testing.T) {
	for n, want := range map[int]int{3: 1, 4: 10, 5: 22} {
		for _, daemon := range []model.Daemon{central, distributed} {
			r := checktest.Check(t, checktest.System("three-state", ring(n)), invariants.Options{Daemon: daemon})
			if *r.WorstSteps != want {
				t.Errorf("%d nodes, %s: %d steps, want %d", n, daemon, *r.WorstSteps, want)
			}
		}
	}
}

func TestDFSCounts(t *testing.T) {
	for _, row := range []struct {
		graph   string
		options invariants.Options
		want    [3]int // states, transitions, worst steps
	}{
		{"path:2", invariants.Options{}, [3]int{250_000, 389_937, 18}},
		{"path:2", invariants.Options{Daemon: synchronous}, [3]int{250_000, 249_999, 11}},
		{"complete:3", invariants.Options{From: "faults:1", Daemon: central}, [3]int{108_708, 188_361, 45}},
		{"complete:3", invariants.Options{From: "faults:1"}, [3]int{117_834, 327_067, 45}},
		{"complete:4", invariants.Options{From: "faults:1"}, [3]int{2_015_761, 8_963_382, 84}},
		{"complete:3", invariants.Options{Abstract: true}, [3]int{913, 2474, 45}},
		{"path:4", invariants.Options{Abstract: true}, [3]int{26_718, 137_007, 90}},
		{"ports:1,4/0,2/1,3/2,4/3,0", invariants.Options{Abstract: true}, [3]int{857_567, 7_504_126, 145}},
	} {
		if row.want[0] > 500_000 && testing.Short() {
			continue
		}
		r := checktest.Check(t, checktest.System("dfs", row.graph), row.options)
		if got := [3]int{int(r.States), int(r.Transitions), *r.WorstSteps}; got != row.want || r.Legitimate != 1 {
			t.Errorf("%s, %+v: got %v with %d legitimate, want %v", row.graph, row.options, got, r.Legitimate, row.want)
		}
	}
}

func TestWhereDFSFails(t *testing.T) {
	checktest.Slow(t)
	abstract, oneFault := invariants.Options{Abstract: true}, invariants.Options{From: "faults:1", Daemon: central}
	for _, row := range []struct {
		graph, setting string
		options        invariants.Options
		want           invariants.TraceKind // of the counterexample to convergence
	}{
		{"ring:5", "reset=min-plus-one", oneFault, invariants.Lasso},
		{"ring:5", "reset=min-plus-one", invariants.Options{From: "faults:1", Daemon: synchronous}, ""},
		{"ring:5", "reset=min-plus-one", abstract, invariants.Lasso},
		{"ring:4", "reset=min-plus-one", abstract, ""},
		{"ring:4", "wait=1", abstract, invariants.Lasso},
		{"ring:4", "wait=1", oneFault, ""},
		{"ring:4", "wait=2", abstract, ""},
		{"ring:5", "wait=2", abstract, invariants.Lasso},
		{"ring:5", "wait=3", abstract, ""},
	} {
		r := checktest.Check(t, checktest.System("dfs", row.graph, row.setting), row.options)
		var got invariants.TraceKind
		if i := slices.IndexFunc(r.Traces(), func(t *invariants.Trace) bool { return t.Property == "convergence" }); i >= 0 {
			got = r.Traces()[i].Kind
		}
		if got != row.want || (r.Verdict == invariants.Holds) != (row.want == "") {
			t.Errorf("%s on %s, %+v: %s with %q, want %q", row.setting, row.graph, row.options, r.Verdict, got, row.want)
		}
	}
}

func TestTheAbstractionBoundsTheRealWorstCases(t *testing.T) {
	for _, daemon := range []model.Daemon{central, distributed, synchronous} {
		sys := checktest.System("dfs", "path:2")
		real := checktest.Check(t, sys, invariants.Options{Daemon: daemon, Rounds: true})
		bound := checktest.Check(t, sys, invariants.Options{Daemon: daemon, Rounds: true, Abstract: true})
		if *real.WorstSteps > *bound.WorstSteps || *real.WorstMoves > *bound.WorstMoves || *real.WorstRounds > *bound.WorstRounds {
			t.Errorf("%s: real %d, %d, %d; bounds %d, %d, %d", daemon, *real.WorstSteps, *real.WorstMoves, *real.WorstRounds,
				*bound.WorstSteps, *bound.WorstMoves, *bound.WorstRounds)
		}
	}
}
