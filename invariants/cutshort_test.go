package invariants_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// Wherever a check is cut, each verdict that it gives is the finished one's.
func TestEveryVerdictOfAnUnfinishedCheckIsRight(t *testing.T) {
	stores := []string{"dense", "memory", "symbolic"}
	least := map[string]int{}
	for _, store := range stores {
		least[store+" holds"], least[store+" violated"] = 10, 10
	}
	outcomes := newCensus(t, least)
	eachSeed(t, 120, func(t *testing.T, seed uint64) {
		s, _ := randomFeatures(seed + 700)
		r := rand.New(rand.NewPCG(seed, 16))
		o := invariants.Options{Daemon: allDaemons[r.IntN(len(allDaemons))], Fairness: []model.Fairness{model.Unfair, model.Weak}[r.IntN(2)]}
		o.Store, o.Workers = stores[seed%3], 1
		s.initial, s.bounds = true, map[string]int{"steps": r.IntN(6)}
		if o.Store == "memory" {
			o.From = []string{"all", "faults:1", "initial"}[r.IntN(3)]
		}
		sys := s.bind(t)
		if s.readWrite {
			o.Atomicity = model.ReadWrite
		}
		want := checktest.Check(t, sys, o)
		for uses := int64(0); ; uses += 1 + uses/2 {
			got := checktest.Must(invariants.Check(checktest.NewFuse(t.Context(), uses), sys, o))
			if got.CutShort == nil {
				if diff := checktest.Diff(want, got); diff != "" {
					t.Fatalf("finished after %d uses:\n%s", uses, diff)
				}
				return
			}
			compareUnfinished(t, sys, want, got)
			for _, p := range got.Properties {
				outcomes.add(fmt.Sprint(o.Store, " ", p.Verdict))
			}
		}
	})
}

func compareUnfinished(t *testing.T, sys *model.System, want, got *invariants.Result) {
	t.Helper()
	if isViolated := checktest.Violated(got) != ""; got.Verdict == invariants.Holds || isViolated != (got.Verdict == invariants.Violated) {
		t.Fatalf("the verdict is %s, with %q violated", got.Verdict, checktest.Violated(got))
	}
	for i, p := range got.Properties {
		if p.Verdict != invariants.Inconclusive && p.Verdict != want.Properties[i].Verdict {
			t.Fatalf("%s is %s when the check is cut short, and %s in the end", p.Name, p.Verdict, want.Properties[i].Verdict)
		}
	}
	for _, trace := range got.Traces() {
		if err := invariants.Replay(t.Context(), sys, trace); err != nil {
			t.Fatalf("the trace for %s does not replay: %v", trace.Property, err)
		}
	}
	if got.CutShort.Counted && (got.States != want.States || got.Transitions != want.Transitions || got.Legitimate != want.Legitimate) {
		t.Fatalf("the counts are said to be whole: %+v", got)
	}
}

// checkUntil ends the context as soon as a phase begins.
func checkUntil(t *testing.T, phase string, sys *model.System, o invariants.Options) *invariants.Result {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o.Progress = func(p invariants.Progress) {
		if strings.HasPrefix(p.Phase, phase) {
			cancel()
		}
	}
	return checktest.Must(invariants.Check(ctx, sys, o))
}

func verdicts(r *invariants.Result) string {
	var parts []string
	for _, p := range r.Properties {
		parts = append(parts, p.Name+" "+string(p.Verdict))
	}
	return strings.Join(parts, ", ")
}

func TestADeadlockTakesNoFixpoint(t *testing.T) {
	r := checkUntil(t, "measuring convergence", checktest.System("leader", "ring:12"), invariants.Options{Daemon: model.Central})
	if r.Verdict != invariants.Violated || r.Traces()[0].Kind != invariants.Deadlock {
		t.Errorf("%s: %s", r.Verdict, verdicts(r))
	}
}

func TestTheCheapPropertiesComeFirstOnEveryStore(t *testing.T) {
	const text = `
var("x", range(4))
action("fall", lambda v: v.x > 0, lambda v: dict(x = v.x - 1))
legitimate(terminal())
invariant("never-full", exactly(0, lambda v: v.is_root and v.x == 3), from_start = True)
step_rule("falls", lambda old, new: new[0].x <= old[0].x, from_start = True)`
	const want = "closure holds, convergence inconclusive, never-full violated, falls holds"
	for _, store := range []string{"symbolic", "dense", "memory", "disk"} {
		r := checkUntil(t, "measuring convergence", script(t, text, "path:9"), invariants.Options{
			Daemon: model.Central, Resources: invariants.Resources{Store: store},
		})
		if verdicts(r) != want || r.Verdict != invariants.Violated || !r.CutShort.Counted || r.States != 1<<18 || len(r.Traces()) != 1 {
			t.Errorf("on the %s store: %s, with %d states and %+v", store, verdicts(r), r.States, r.CutShort)
		}
	}
}

// The search leaves out joint steps, so it must start again to trace the way to x = 3.
func TestAViolationOutlivesTheSearchThatFoundIt(t *testing.T) {
	const text = `
var("x", range(6))
action("rise", lambda v: v.x < 5, lambda v: dict(x = v.x + 1))
initial(lambda v: {})
legitimate(terminal())
invariant("low", all_nodes(lambda v: v.x < 3), from_start = True)`
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sys, o, seedings := script(t, text, "path:3"), invariants.Options{From: "initial"}, 0
	o.Progress = func(p invariants.Progress) {
		if p.Phase == "listing starts" {
			seedings++
		}
		if seedings == 2 {
			cancel()
		}
	}
	r := checktest.Must(invariants.Check(ctx, sys, o))
	if checktest.Violated(r) != "low" || r.CutShort == nil || !strings.Contains(r.Traces()[0].Summary, "before the way was traced") {
		t.Fatalf("%s, %+v", verdicts(r), r.Properties)
	}
	if err := invariants.Replay(t.Context(), sys, r.Traces()[0]); err != nil {
		t.Error(err)
	}
}

func TestALoopThatCannotBeTracedIsStillAViolation(t *testing.T) {
	o := invariants.Options{Daemon: model.Central, Resources: invariants.Resources{Store: "dense"}}
	r := checkUntil(t, "looking for a livelock", checktest.System("kstate", "ring:6", "k=3"), o)
	if checktest.Violated(r) != "convergence" || len(r.Traces()) > 0 || r.Reason != "interrupted" {
		t.Errorf("%s, %q", verdicts(r), r.Reason)
	}
}

// The diagrams find the step that breaks the rule, and then lose to the dense store.
func TestWhatATryOfTheDiagramsFoundIsKept(t *testing.T) {
	p := *checktest.System("three-state", "ring:12").Protocol()
	p.StepRules = []model.StepRule{{Name: "still", Holds: func(before, after *model.Config) bool { return before.Get(0, 0) == after.Get(0, 0) }}}
	sys := checktest.Must(model.Bind(&p, checktest.System("three-state", "ring:12").Network()))
	r := checkUntil(t, "exploring", sys, invariants.Options{Daemon: model.Central})
	if r.Store != "dense" || !strings.Contains(verdicts(r), "closure holds") || checktest.Violated(r) != "still" || !r.CutShort.Counted {
		t.Errorf("on the %s store: %s", r.Store, verdicts(r))
	}
}

func TestLearningTheRulesShowsProgress(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reports := map[string]int{}
	o := invariants.Options{Resources: invariants.Resources{Progress: func(p invariants.Progress) {
		reports[p.Phase]++
		if reports[p.Phase] == 3 || !strings.HasPrefix(p.Phase, "learning the rules") {
			cancel()
		}
	}}}
	r := checktest.Must(invariants.Check(ctx, checktest.System("dfs", "ports:1,4/0,2,5/1,3/2/0,5/4,1"), o))
	if reports["learning the rules, node 1 of 6"]+reports["learning the rules, node 2 of 6"] < 3 || r.CutShort.Counted ||
		r.CutShort.Phases[0].Name != "learning the rules" {
		t.Errorf("the reports are %v, and the result has %+v", reports, r.CutShort)
	}
}
