package main

import (
	"flag"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var kills = flag.Int("kills", 5, "how often TestAKilledRunResumes kills each check")

var phaseName = regexp.MustCompile(`"phase":"([a-z ]+)"`)

// savedPhase returns the phase of a state directory's checkpoint.
func savedPhase(dir string) string {
	data, _ := os.ReadFile(filepath.Join(dir, "search", "checkpoint.json"))
	if m := phaseName.FindSubmatch(data); m != nil {
		return string(m[1])
	}
	return "none"
}

// start runs check, and returns a channel that gives its exit code.
func start(t *testing.T, args []string) (*exec.Cmd, <-chan int) {
	cmd, exited := exec.CommandContext(t.Context(), "check", args...), make(chan int, 1)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() { cmd.Wait(); exited <- cmd.ProcessState.ExitCode() }()
	return cmd, exited
}

// The budgets are tiny, so the stores spill, and checkpoints are under way most of the time.
func TestAKilledRunResumes(t *testing.T) {
	checktest.Slow(t)
	for name, c := range map[string]struct {
		code    int
		command string
	}{
		"passing":  {0, "run dfs --graph complete:3 --from faults:1 --memory 2MiB"},
		"failing":  {1, "run dfs --graph ring:4 --abstract --set wait=1 --store disk --memory 4MiB"},
		"dense":    {0, "run kstate --graph ring:7 --store dense"},
		"symbolic": {0, "run kstate --graph ring:8 --store symbolic"},
		"sweep":    {1, "sweep dfs --abstract --nodes 3..4 --ports sample:3 --set wait=1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			args := strings.Fields(c.command + " --json")
			want := check(t, c.code, args...)
			in := func(dir string) []string {
				return slices.Concat(args, []string{"--state-dir", dir, "--resume", "--checkpoint-every", "50ms"})
			}
			began := time.Now()
			check(t, c.code, in(t.TempDir())...)
			whole, random, phases := time.Since(began), rand.New(rand.NewPCG(1, 2)), map[string]int{}
			for killed := 0; killed < *kills; {
				dir := t.TempDir()
				for finished := false; !finished && killed < *kills; {
					cmd, exited := start(t, in(dir))
					select {
					case code := <-exited:
						finished = true
						if code != c.code {
							t.Fatalf("a resumed run exits with %d", code)
						}
					case <-time.After(time.Duration(random.Float64() * 0.6 * float64(whole))):
						cmd.Process.Kill()
						<-exited
						killed++
						phases[savedPhase(dir)]++
					}
				}
				if diff := cmp.Diff(want, check(t, c.code, in(dir)...)); diff != "" {
					t.Fatalf("after %d kills (-unbroken +resumed):\n%s", killed, diff)
				}
			}
			t.Log("the checkpoints at the kills:", phases)
		})
	}
}

func TestASignalSavesACheckpointAndASecondProcessIsRefused(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		dir := t.TempDir()
		args := strings.Fields("run dfs --graph complete:4 --from faults:1 --resume --state-dir " + dir)
		cmd, exited := start(t, args)
		for !exists(filepath.Join(dir, "search")) {
			time.Sleep(time.Millisecond)
		}
		cmd.Process.Signal(syscall.SIGSTOP)
		if output := check(t, 2, args...); !strings.Contains(output, "in use by another process") {
			t.Error(output)
		}
		cmd.Process.Signal(signal)
		cmd.Process.Signal(syscall.SIGCONT)
		if code := <-exited; code != 3 {
			t.Errorf("after %v it exits with %d", signal, code)
		}
	}
}

func TestAKilledSweepLeavesNoStoreBehind(t *testing.T) {
	for name, keeps := range map[string]bool{"with a state directory": true, "without": false} {
		t.Run(name, func(t *testing.T) {
			temp, state := t.TempDir(), t.TempDir()
			t.Setenv("TMPDIR", temp)
			args, place := strings.Fields("sweep kstate --nodes 4 --set k=12 --ports sample:2 --store disk"), temp
			if keeps {
				args, place = append(args, "--resume", "--state-dir", state), filepath.Join(state, "scratch")
			}
			stores := func() []string { return checktest.Must(filepath.Glob(filepath.Join(place, "*", "badger-0"))) }
			cmd, exited := start(t, args)
			for killed := false; !killed; time.Sleep(time.Millisecond) {
				select {
				case <-exited:
					t.Fatalf("the sweep kept no store under %s", place)
				default:
				}
				cmd.Process.Signal(syscall.SIGSTOP)
				killed = len(stores()) > 0
				if killed {
					cmd.Process.Kill()
				}
				cmd.Process.Signal(syscall.SIGCONT)
			}
			<-exited
			check(t, 0, args...)
			// A kill just as a directory is made can leave it, with no store in it.
			left := checktest.Must(filepath.Glob(filepath.Join(temp, "*", "*")))
			left = slices.DeleteFunc(left, func(path string) bool { return strings.HasSuffix(path, ".lock.partial") })
			if len(left)+len(stores()) > 0 {
				t.Errorf("it leaves %v and %v", left, stores())
			}
		})
	}
}

func TestAnUnwritableDirectoryIsTheMachinesFault(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root can write anywhere")
	}
	dir := t.TempDir()
	if err := os.Chmod(dir, 0o555); err != nil {
		t.Fatal(err)
	}
	for _, flag := range []string{"--state-dir", "--out"} {
		if output := check(t, 4, "run", "kstate", "--graph", "ring:3", flag, dir); !strings.Contains(output, "permission denied") {
			t.Error(output)
		}
	}
}
