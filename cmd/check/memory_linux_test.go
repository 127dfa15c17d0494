package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var highWater = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// peak returns the most KiB that a command holds. Its resource usage would count
// those of the test that started it.
func peak(t *testing.T, wantCode int, command string) (most int) {
	cmd, exited := start(t, strings.Fields(command))
	for {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
		if m := highWater.FindSubmatch(status); m != nil {
			most = checktest.Must(strconv.Atoi(string(m[1])))
		}
		select {
		case code := <-exited:
			if code != wantCode {
				t.Fatalf("%s exits with %d", command, code)
			}
			return most
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func TestASweepKeepsItsBudget(t *testing.T) {
	checktest.Slow(t)
	const path, triangle = "GhCGGC\n", "Bw\n"
	stream := func(paths int) string {
		return "sweep kstate --memory 16MiB --graphs " + checktest.File(t, "g.g6", strings.Repeat(path, paths)+triangle)
	}
	const faults = "sweep dfs --nodes 3 --from faults:1 --memory 16MiB --workers "
	for light, heavy := range map[string]string{stream(500): stream(5000), faults + "1": faults + "16"} {
		if base, got := peak(t, 0, light), peak(t, 0, heavy); got > base*7/4 {
			t.Errorf("%s holds %d KiB, and %s only %d", heavy, got, light, base)
		}
	}
}

// One configuration has 3¹³ − 1 outcomes, and the equations for the expected steps do not fit.
func TestTheStepsOfOneConfigurationKeepTheBudget(t *testing.T) {
	const budget, slack = 32 << 10, 16 << 10 // KiB
	base := peak(t, 0, "run random-independent-set --graph ring:9")
	if got := peak(t, exitInconclusive, "run random-independent-set --graph ring:13 --memory 32MiB"); got > base+budget+slack {
		t.Errorf("it holds %d KiB, and a small check %d", got, base)
	}
}

// Starlark's 4 GiB of addresses just fit under the greater of these limits, and would leave little.
func TestChecksRunUnderALimitOnAddresses(t *testing.T) {
	const run = "check run examples/kstate.star --graph ring:5 --memory 1GiB"
	const cannotRaise = 77
	for _, kib := range []int{1_600_000, 3_000_000, 5_500_000, 6_000_000} {
		for _, store := range []string{"disk", "memory", "dense", "symbolic"} {
			line := fmt.Sprintf("ulimit -v %d || exit %d; %s --store %s", kib, cannotRaise, run, store)
			cmd := exec.Command("sh", "-c", line)
			cmd.Dir = checkout
			output, err := cmd.CombinedOutput()
			if codeOf(err) == cannotRaise {
				t.Skip("the limit is lower already")
			}
			if err != nil || strings.Contains(string(output), "Starlark") {
				t.Errorf("%s: %v\n%.500s", line, err, output)
			}
		}
	}
}
