package scenarios_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// warned has one warning on every network, one on those of three nodes, and an action that never fires.
var warned = model.Definition{Name: "warned", Build: func(s model.Setting) (*model.Protocol, error) {
	p := &model.Protocol{Warnings: []string{"of all"}}
	if s.Nodes == 3 {
		p.Warnings = append(p.Warnings, "of three")
	}
	p.Bool("x")
	p.Actions = []model.Action{{Name: "idle", Guard: func(model.View) bool { return false }, Apply: func(model.View, *model.Update) {}}}
	p.Legitimate = model.AllNodes(func(model.View) bool { return true })
	return p, nil
}}

func TestASweepGivesEachWarningOfItsProtocolOnce(t *testing.T) {
	sweep := func(ctx context.Context, res invariants.Resources, shard scenarios.Shard) (scenarios.Result, error) {
		return scenarios.Sweep(ctx, warned, scenarios.SweepOptions{Nodes: "2..4", Shard: shard,
			Options: invariants.Options{Resources: res}})
	}
	res := invariants.Resources{StateDir: t.TempDir(), Resume: true}
	for way, r := range map[string]scenarios.Result{
		"whole":   checktest.Must(sweep(t.Context(), res, scenarios.Shard{})),
		"resumed": checktest.Must(sweep(t.Context(), res, scenarios.Shard{})),
		"merged":  checktest.Must(scenarios.Merge(shards(t, sweep, 3)...)),
	} {
		if got := r.(*scenarios.SweepResult).Warnings; !slices.Equal(got, []string{"of all", "of three", "action idle never fires"}) {
			t.Errorf("%s: %q", way, got)
		}
	}
}

func TestAFailingSweepSaysWhatItsProtocolAssumes(t *testing.T) {
	job := scenarios.Job{Kind: "sweep", Protocol: "heartbeat", Nodes: "3"}
	for _, r := range []scenarios.Result{run(t, job, scenarios.Shard{}), checktest.Must(scenarios.Merge(shards(t, job.Run, 2)...))} {
		if got := r.(*scenarios.SweepResult).Warnings; !slices.Equal(got, []string{"heartbeat needs --fairness weak"}) {
			t.Errorf("the warnings are %q", got)
		}
	}
}

func TestAScriptsWarningReachesEveryKindOfJob(t *testing.T) {
	// Its clean start leaves a port variable unsaid. It applies to no network but a ring, and so not to a sweep's first.
	script := checktest.File(t, "p.star", "ring()\nvar('p', port('idle', 'done'))\ninitial(lambda v: {})\nlegitimate(terminal())\n")
	want := checktest.System(script, "ring:3").Protocol().Warnings
	if len(want) != 1 {
		t.Fatalf("the script has the warnings %q", want)
	}
	suiteOf := func(keys string) []string {
		check := fmt.Sprintf("[[check]]\nname = 'a'\nprotocol = %q\n%s\n", script, keys)
		return runSuite(t, checktest.File(t, "s.toml", check+check)).Warnings
	}
	simulation := scenarios.SimulateOptions{Protocols: []string{script}, Graph: "ring:3,4", Runs: 2}
	for kind, got := range map[string][]string{
		"a sweep":           sweepOf(t, scenarios.Job{Protocol: script, Nodes: "2..4"}).Warnings,
		"a simulation":      checktest.Must(scenarios.Simulate(t.Context(), simulation)).Warnings,
		"a suite of runs":   suiteOf("matrix.graph = ['ring:3', 'ring:4']"),
		"a suite of sweeps": suiteOf("kind = 'sweep'\nnodes = '2..3'"),
	} {
		if !slices.Equal(got, want) {
			t.Errorf("%s has the warnings %q", kind, got)
		}
	}
}

func TestASuiteGivesTheWarningsOfItsFiles(t *testing.T) {
	ring := checktest.File(t, "ring.txt", "4 3\n3 2\n2 1\n1 4\n")
	suite := suiteTask(checktest.File(t, "s.toml", entry+fmt.Sprintf("graph = %q\nmatrix.set.k = [4, 5]", ring)))
	whole := checktest.Must(suite(t.Context(), invariants.Resources{}, scenarios.Shard{})).(*scenarios.SuiteResult)
	merged := checktest.Must(scenarios.Merge(shards(t, suite, 2)...)).(*scenarios.SuiteResult)
	want := whole.Checks[0].Result.(*scenarios.RunResult).Warnings
	if len(want) != 1 || !slices.Equal(whole.Warnings, want) || !slices.Equal(merged.Warnings, want) {
		t.Errorf("a check has %q, the suite %q, and its merged shards %q", want, whole.Warnings, merged.Warnings)
	}
}
