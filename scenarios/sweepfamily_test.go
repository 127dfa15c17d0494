package scenarios_test

import (
	"fmt"
	"testing"

	"github.com/stabcheck/stabcheck/scenarios"
)

func TestASweepOfAFamilyIsARunAtEachSize(t *testing.T) {
	for _, c := range []struct{ protocol, family string }{{"kstate", "ring"}, {"token-tree", "tree"}, {"token-tree", "star"}} {
		job := scenarios.Job{Kind: "sweep", Protocol: c.protocol, Graph: c.family, Nodes: "5,3..5", Seed: 7}
		swept := run(t, job, scenarios.Shard{}).(*scenarios.SweepResult)
		if len(swept.Sizes) != 3 || swept.Networks != "3" || swept.Family != c.family {
			t.Fatalf("%s: %s", job.Command(), text(swept))
		}
		for i, size := range swept.Sizes {
			one := scenarios.Job{Protocol: c.protocol, Graph: fmt.Sprint(c.family, ":", 3+i), Seed: 7}
			alone := run(t, one, scenarios.Shard{}).(*scenarios.RunResult)
			if size.States != alone.States || size.Steps.Graph != alone.Graph || *size.Steps.Value != *alone.WorstSteps {
				t.Errorf("%s gives %s, and the sweep %+v", one.Command(), text(alone), size)
			}
		}
	}
}
