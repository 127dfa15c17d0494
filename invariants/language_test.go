package invariants_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func script(t *testing.T, text, graph string) *model.System {
	return checktest.System(checktest.File(t, "p.star", text), graph)
}

func TestTheCountsOfTwoColorings(t *testing.T) {
	for _, c := range []struct {
		protocol, graph string
		daemon          model.Daemon
		want            [4]int // states, transitions, legitimate, worst steps
	}{
		{"testdata/coloring-by-id.star", "path:4", model.Distributed, [4]int{1944, 4656, 576, 6}},
		{"../examples/coloring.star", "ring:5", model.LocallyCentral, [4]int{243, 1050, 30, 4}},
	} {
		for _, store := range []string{"dense", "memory"} {
			r := checktest.Check(t, checktest.System(c.protocol, c.graph), invariants.Options{Daemon: c.daemon, Resources: invariants.Resources{Store: store}})
			if got := [4]int{int(r.States), int(r.Transitions), int(r.Legitimate), orNone(r.WorstSteps)}; got != c.want || r.Verdict != invariants.Holds {
				t.Errorf("%s, %s: %s with %v, want %v", c.protocol, store, r.Verdict, got, c.want)
			}
		}
	}
}

func TestDijkstrasRingNeedsTwiceTheStatesUnderReadWrite(t *testing.T) {
	for k, want := range map[string]invariants.Verdict{"k=4": invariants.Violated, "k=5": invariants.Holds} {
		t.Run(k, func(t *testing.T) {
			checktest.Slow(t)
			t.Parallel()
			r := checktest.Check(t, checktest.System("kstate", "ring:3", k), invariants.Options{Daemon: model.Central, Fairness: model.Weak, Atomicity: model.ReadWrite})
			if r.Verdict != want || r.Atomicity != model.ReadWrite {
				t.Errorf("%s, under %q", r.Verdict, r.Atomicity)
			}
		})
	}
}

func TestWhatMakesNoSenseIsRefusedAtOnce(t *testing.T) {
	const down = "var('x', range(2))\ninitial(lambda v: dict(x = 1))\naction('a', lambda v: v.x == 1, lambda v: dict(x = 0))\nlegitimate(terminal())\n"
	for cause, c := range map[string]struct {
		sys *model.System
		o   invariants.Options
	}{
		"has 33 nodes, and rounds":      {script(t, down, "path:33"), invariants.Options{From: "initial", Rounds: true}},
		"has 34 nodes, and rounds":      {script(t, down+"bound(rounds = 1)", "path:34"), invariants.Options{From: "initial"}},
		"make 34 processes, and rounds": {script(t, down, "path:12"), invariants.Options{From: "initial", Rounds: true, Atomicity: model.ReadWrite}},
		"make 67 processes":             {script(t, down, "path:23"), invariants.Options{From: "initial", Atomicity: model.ReadWrite}},
		"unknown atomicity":             {script(t, down, "path:2"), invariants.Options{Atomicity: "atomic"}},
		"not go with --atomicity":       {checktest.System("dfs", "path:2"), invariants.Options{Abstract: true, Atomicity: model.ReadWrite}},
		"6,227,020,800 assignments":     {script(t, "const('uid', range(n), distinct = True)\n"+down, "path:13"), invariants.Options{From: "initial", Resources: invariants.Resources{Store: "memory"}}},
		"is taken by its bound":         {script(t, down+"bound(steps = 1)\ninvariant('steps-bound', terminal())", "path:2"), invariants.Options{}},
	} {
		c.o.StateDir = filepath.Join(t.TempDir(), "state")
		_, err := invariants.Check(t.Context(), c.sys, c.o)
		checktest.WantError(t, err, cause)
		checktest.WantError(t, invariants.Refusal(c.sys, c.o), cause)
		if _, err := os.Stat(c.o.StateDir); err == nil {
			t.Errorf("%s: the state directory was made", cause)
		}
	}
	_, err := explore.New(checktest.System("testdata/coloring-by-id.star", "path:2"), explore.Options{Resources: explore.Resources{Store: "dense"}})
	checktest.WantError(t, err, "uid is not pinned")
}

func TestAnAbstractionProvesABoundOrLeavesItOpen(t *testing.T) {
	check := func(most int, settings ...string) *invariants.Result {
		sys := checktest.System("dfs", "path:3", settings...)
		p := *sys.Protocol()
		p.Bounds.Steps = &most
		return checktest.Must(invariants.Check(t.Context(), checktest.Must(model.Bind(&p, sys.Network())), invariants.Options{Abstract: true}))
	}
	upper := *check(0).WorstSteps
	if r := check(upper); r.Verdict != invariants.Holds || r.Bounds[0].Attained {
		t.Errorf("at the abstract worst case: %s, %+v", r.Verdict, r.Bounds)
	}
	if r := check(upper - 1); r.Verdict != invariants.Inconclusive || !strings.Contains(r.Reason, "bounds the steps only by") {
		t.Errorf("below it: %s, %q", r.Verdict, r.Reason)
	}
}

// The stale y is copied at will, and x falls by one of two choices; a loop needs the second, and id = 1.
func TestAnAbstractionCoversConstantsAndChoices(t *testing.T) {
	for loops, want := range map[bool]invariants.Verdict{false: invariants.Holds, true: invariants.Violated} {
		p := &model.Protocol{Silent: true, Legitimate: model.Enabled(0)}
		x, y, id := p.IntOf("x", 0, 2, 5), p.Int("y", 0, 2), p.Distinct(p.Int("id", 0, 1))
		p.Stale = []model.Var{y}
		p.Actions = []model.Action{{
			Name:  "fall",
			Guard: func(v model.View) bool { return v.Get(x) > 0 },
			Apply: func(v model.View, u *model.Update) {
				u.Choose(2, func(choice int) {
					u.Set(x, 0)
					if choice == 1 && v.Get(x) == 5 {
						u.Set(x, 2)
					} else if choice == 1 && loops && v.Get(id) == 1 {
						u.Set(x, 5)
					}
				})
			},
		}}
		sys := checktest.Must(model.Bind(p, checktest.Must(model.ParseNetwork("ports:1/0", nil))))
		r, real := checktest.Check(t, sys, invariants.Options{Abstract: true}), checktest.Check(t, sys, invariants.Options{})
		if r.Verdict != want || real.Verdict != want || r.Legitimate != real.Legitimate || r.Abstraction.Covers != "162" || orNone(r.WorstSteps) != orNone(real.WorstSteps) {
			t.Errorf("want %s, and got %+v", want, r)
		}
	}
}

func TestAClaimIsPutOnlyToTheConfigurationsThatItIsAbout(t *testing.T) {
	rule := "var('x', range(3))\naction('a', lambda v: v.x < 2, lambda v: dict(x = v.x + 1))\nlegitimate(all_nodes(lambda v: v.x != 1), eventually = True)\n" +
		"invariant('reached', all_nodes(lambda v: 4 // v.x == 2), from_start = True)"
	for _, store := range []string{"dense", "memory"} {
		r := checktest.Check(t, checktest.System("testdata/eventually-invariant.star", "path:2"), invariants.Options{Resources: invariants.Resources{Store: store}})
		if r.Verdict != invariants.Holds || r.Legitimate != 1 {
			t.Errorf("%s: %s, with %d legitimate", store, r.Verdict, r.Legitimate)
		}
	}
	// Finding what faults strike visits configurations that the check does not cover.
	if r := checktest.Check(t, script(t, rule, "path:2"), invariants.Options{From: "faults:0"}); r.Verdict != invariants.Holds || r.States != 1 {
		t.Errorf("%s, with %d states", r.Verdict, r.States)
	}
}

func TestAnInitialConfigurationThatNeverConvergesIsShown(t *testing.T) {
	p := checktest.Check(t, checktest.System("testdata/eventually-faults.star", "path:2"), invariants.Options{From: "faults:1"}).Properties[0]
	if p.Verdict != invariants.Violated || !strings.HasPrefix(p.Detail, "The initial configuration reaches no legitimate one") || p.Trace == nil || p.Trace.From != "initial" {
		t.Errorf("%+v", p)
	}
}

func TestALassoHasAShortestStem(t *testing.T) {
	for _, daemon := range []model.Daemon{model.Distributed, model.LocallyCentral} {
		r := checktest.Check(t, checktest.System("testdata/long-stem.star", "star:6"), invariants.Options{Daemon: daemon, From: "initial", Fairness: model.Weak})
		if got, want := *r.Traces()[0].Loop, map[model.Daemon]int{model.Distributed: 1, model.LocallyCentral: 2}[daemon]; got != want {
			t.Errorf("%s: the stem has %d steps, want %d", daemon, got, want)
		}
	}
}
