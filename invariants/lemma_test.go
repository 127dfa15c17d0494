package invariants_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// dithering has a root that counts from 0 to 1, may then flip between 1 and 2 for ever, and may leave by 3 for 4, where it rests.
func dithering(t *testing.T, change func(p *model.Protocol, rootHas func(values ...int) model.Predicate)) *model.System {
	p := &model.Protocol{Name: "dithering", Legitimate: model.Enabled(0)}
	x := p.Int("x", 0, 4)
	for _, move := range [][2]int{{0, 1}, {1, 2}, {2, 1}, {2, 3}, {3, 4}} {
		p.Actions = append(p.Actions, model.Action{
			Name:  string(rune('a'+move[0])) + string(rune('a'+move[1])),
			Guard: func(v model.View) bool { return v.IsRoot() && v.Get(x) == move[0] },
			Apply: func(_ model.View, u *model.Update) { u.Set(x, move[1]) },
		})
	}
	change(p, func(values ...int) model.Predicate {
		return model.AllNodes(func(v model.View) bool { return !v.IsRoot() || slices.Contains(values, v.Get(x)) })
	})
	return checktest.Must(model.Bind(p, checktest.Must(model.ParseNetwork("ports:1/0", nil))))
}

func rootValues(t *invariants.Trace) (values []int) {
	for _, s := range t.States {
		values = append(values, s.Values[0][0])
	}
	return values
}

func TestALoopThatMeetsTheGoalGoesOnToWhereThatFails(t *testing.T) {
	sys := dithering(t, func(p *model.Protocol, rootHas func(...int) model.Predicate) {
		p.Lemmas = []model.Lemma{
			{Name: "stays", Given: rootHas(0), Then: rootHas(1, 2, 4), Stays: true},
			{Name: "passes", Given: rootHas(0), Then: rootHas(1, 2, 4), Bounds: model.Bounds{Steps: new(1)}},
		}
	})
	for _, store := range everyStore {
		r := checktest.Check(t, sys, invariants.Options{Only: []string{"stays", "passes"}, Resources: invariants.Resources{Store: store}})
		trace := r.Properties[0].Trace
		if verdicts(r) != "stays violated, passes holds" || trace.Kind != invariants.Relapse {
			t.Fatalf("%s: %s", store, verdicts(r))
		}
		if got := rootValues(trace); !slices.Equal(got, []int{0, 1, 2, 1, 2, 3}) || *trace.Repeats != [2]int{1, 3} {
			t.Errorf("%s: the root has %v, and %v repeat", store, got, trace.Repeats)
		}
	}
}

func TestAForgedCounterexampleToALemmaDoesNotReplay(t *testing.T) {
	sys := dithering(t, func(p *model.Protocol, rootHas func(...int) model.Predicate) {
		p.Starts = rootHas(0)
		p.Lemmas = []model.Lemma{
			{Name: "stays", Given: rootHas(1), Then: rootHas(1, 2, 4), Stays: true},
			{Name: "passes", Given: rootHas(1), Then: rootHas(2)},
			{Name: "slow", Given: rootHas(1), Then: rootHas(2), Bounds: model.Bounds{Moves: new(0)}},
			{Name: "quick", Given: rootHas(1), Then: rootHas(2), Bounds: model.Bounds{Moves: new(1)}},
		}
	})
	r := checktest.Check(t, sys, invariants.Options{Only: []string{"stays", "slow"}})
	stays, slow := *r.Properties[0].Trace, *r.Properties[1].Trace
	for _, forgery := range []struct {
		trace  invariants.Trace
		change func(*invariants.Trace)
		want   string
	}{
		{stays, func(t *invariants.Trace) { t.GivenAt = 0 }, "the given does not hold"},
		{stays, func(t *invariants.Trace) { t.GivenAt = 99 }, "given_at"},
		{stays, func(t *invariants.Trace) { t.Repeats = &[2]int{1, 2} }, "does not return"},
		{stays, func(t *invariants.Trace) { t.Repeats = &[2]int{1, 99} }, "repeats"},
		{stays, func(t *invariants.Trace) { t.Repeats = nil }, "allows some steps"},
		{stays, func(t *invariants.Trace) { t.States = t.States[:len(t.States)-1] }, "has reached"},
		{stays, func(t *invariants.Trace) { t.Property = "passes" }, "has reached"},
		{stays, func(t *invariants.Trace) { t.Measure = "rounds" }, "does not bound"},
		{stays, func(t *invariants.Trace) { t.Start = map[string][]int{"x": {0, 3}} }, "not one of the starts"},
		{slow, func(t *invariants.Trace) { t.Property = "quick" }, "within the bound"},
		{slow, func(t *invariants.Trace) { t.Length = new(7) }, "not what the trace says"},
	} {
		forgery.change(&forgery.trace)
		checktest.WantError(t, invariants.Replay(t.Context(), sys, &forgery.trace), forgery.want)
	}
}

func TestOnlyWhatTheStartsReachMustStayInItsDomain(t *testing.T) {
	bind := func(top int) *model.System {
		p := &model.Protocol{Name: "climbing", Legitimate: model.Enabled(0)}
		x := p.Int("x", 0, 5)
		p.Actions = []model.Action{{
			Name: "climb", Guard: func(v model.View) bool { return v.Get(x) != 3 },
			Apply: func(v model.View, u *model.Update) { u.Set(x, v.Get(x)+1) },
		}}
		p.Starts = model.AllNodes(func(v model.View) bool { return v.Get(x) <= top })
		return checktest.Must(model.Bind(p, checktest.Must(model.ParseNetwork("ports:1/0", nil))))
	}
	for _, store := range everyStore {
		o := invariants.Options{Resources: invariants.Resources{Store: store}}
		if r := checktest.Check(t, bind(2), o); r.Verdict != invariants.Holds || r.States != 16 || *r.WorstSteps != 6 {
			t.Errorf("%s: %s, with %d states", store, r.Verdict, r.States)
		}
		_, err := invariants.Check(t.Context(), bind(4), o)
		checktest.WantError(t, err, "climb", "6")
	}
}

func TestALemmaAloneTakesNoOtherWork(t *testing.T) {
	sys := dithering(t, func(p *model.Protocol, rootHas func(...int) model.Predicate) {
		p.Legitimate = model.AllNodes(func(model.View) bool { panic("legitimacy was asked") })
		p.Lemmas = []model.Lemma{model.Closed("rests", rootHas(3, 4)), {Name: "never", Given: rootHas(), Then: rootHas(0)}}
	})
	for _, store := range everyStore {
		r := checktest.Check(t, sys, invariants.Options{Only: []string{"rests", "never"}, Resources: invariants.Resources{Store: store}})
		if r.Verdict != invariants.Holds || strings.Join(r.LeftOut, " ") != "closure convergence" || r.Lemmas[0].Given.Int64() != 10 {
			t.Errorf("%s: %+v", store, r)
		}
		if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "lemma never") {
			t.Errorf("%s: the warnings are %q", store, r.Warnings)
		}
	}
	_, err := invariants.Check(t.Context(), sys, invariants.Options{Only: []string{"rest"}})
	checktest.WantError(t, err, "--only", `"rest"`, "rests")
}

func TestFaultsWithNothingToStrike(t *testing.T) {
	const excluded = `
const("w", range(2))
var("x", range(2))
starts(all_nodes(lambda v: v.w == 1))
action("up", lambda v: v.x < v.w, lambda v: dict(x = 1))
legitimate(all_nodes(lambda v: v.x == 1 and v.w == 1))`
	const neverReached = `
const("w", range(2))
var("x", range(2))
initial(lambda v: dict(x = v.w))
starts(all_nodes(lambda v: v.x == 1))
action("rest", lambda v: False, lambda v: dict(x = 1))
legitimate(all_nodes(lambda v: v.x == 1), eventually = True)
bound(steps = 1)`
	for _, store := range []string{"memory", "symbolic"} {
		o := invariants.Options{From: "faults:1", Resources: invariants.Resources{Store: store}}
		if got := verdicts(checktest.Check(t, script(t, excluded, "path:2"), o)); got != "closure holds, convergence holds" {
			t.Errorf("%s, where the starts exclude such assignments: %s", store, got)
		}
		if got := verdicts(checktest.Check(t, script(t, neverReached, "path:2"), o)); got != "convergence violated, steps-bound violated" {
			t.Errorf("%s, where the initial configuration is no start: %s", store, got)
		}
		o.Only = []string{"closure"}
		r := checktest.Check(t, script(t, strings.Replace(excluded, "v.x == 1 and", "False and", 1), "path:2"), o)
		if !slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "no configuration is covered") }) {
			t.Errorf("%s: the warnings are %q", store, r.Warnings)
		}
	}
}

func TestOnlyGoesWithAnAbstractionAndWithCoins(t *testing.T) {
	for _, name := range []string{"closure", "convergence", "silence"} {
		r := checktest.Check(t, checktest.System("dfs", "path:2"), invariants.Options{Abstract: true, Only: []string{name}})
		if got := verdicts(r); got != name+" holds" {
			t.Errorf("%s alone: %s", name, got)
		}
	}
	r := checktest.Check(t, checktest.System("herman", "ring:5"), invariants.Options{Daemon: model.Synchronous, Only: []string{"convergence"}})
	if r.Verdict != invariants.Holds || r.Expectation != nil {
		t.Errorf("%s, with the expectation %+v", r.Verdict, r.Expectation)
	}
}
