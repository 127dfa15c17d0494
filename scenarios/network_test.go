package scenarios_test

import (
	"context"
	"fmt"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestANetworkThatIsTooLargeIsNotBuilt(t *testing.T) {
	refused := func(cause string, try func() error) {
		t.Helper()
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := try()
		runtime.ReadMemStats(&after)
		checktest.WantError(t, err, cause)
		if used := after.TotalAlloc - before.TotalAlloc; used > 8<<20 {
			t.Errorf("%v, after allocating %d bytes", err, used)
		}
	}
	for _, graph := range []string{"ring:2000000", "random:2000000", "grid:1000x2000", "complete:2000"} {
		for cause, job := range map[string]scenarios.Job{"takes at most 64": {Protocol: "kstate", Graph: graph},
			"up to 9 nodes": {Kind: "verify", Graph: graph}} {
			refused(cause, func() error { _, err := job.Run(t.Context(), invariants.Resources{}, scenarios.Shard{}); return err })
		}
	}
	for _, graph := range []string{"complete:2000000", "lollipop:2000000"} {
		refused("past the limit", func() error { _, err := scenarios.Network(graph, 0); return err })
	}
}

func TestTheEarlyLimitOnNodesIsThatOfTheSearches(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for graph, past := range map[string]bool{"ring:64": false, "ring:65": true} {
		_, early := scenarios.Job{Protocol: "three-state", Graph: graph, Daemon: "central"}.Run(ended, invariants.Resources{},
			scenarios.Shard{})
		late := explore.Refusal(checktest.System("three-state", graph), explore.Options{})
		for _, err := range []error{early, late} {
			if strings.Contains(fmt.Sprint(err), "nodes, and an exhaustive check takes at most 64") != past {
				t.Errorf("%s: %v", graph, err)
			}
		}
	}
}

func TestNautysGraphsAreOurs(t *testing.T) {
	checktest.Need(t, "nauty-geng")
	stream := checktest.File(t, "five.g6", string(checktest.Must(exec.Command("nauty-geng", "-c", "5").Output())))
	job := scenarios.Job{Kind: "sweep", Protocol: "marker", From: "initial", Graphs: stream, Ports: "sample:1"}
	if r := run(t, job, scenarios.Shard{}).(*scenarios.SweepResult); r.RootedGraphs != 58 || r.Verdict != invariants.Holds {
		t.Errorf("%s on %d rooted graphs", r.Verdict, r.RootedGraphs)
	}
}
