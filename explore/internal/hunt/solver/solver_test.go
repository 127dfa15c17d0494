package solver_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/hunt/circuit"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/solver"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// scripted returns a solver that is some lines of shell.
func scripted(t *testing.T, lines string) *solver.Solver {
	path := filepath.Join(t.TempDir(), "solver.sh")
	if err := os.WriteFile(path, []byte(lines), 0o666); err != nil {
		t.Fatal(err)
	}
	return checktest.Must(solver.Find("sh " + path))
}

func TestTheDefaultSolverKeepsToTheConventions(t *testing.T) {
	checktest.Need(t, solver.Default)
	for _, command := range []string{"", solver.Default + " -q"} {
		if err := checktest.Must(solver.Find(command)).Probe(t.Context()); err != nil {
			t.Errorf("%q: %v", command, err)
		}
	}
}

func TestABrokenSolverIsAFailureOfTheMachine(t *testing.T) {
	for lines, want := range map[string]string{
		"kill -SEGV $$":                          "ended with signal: segmentation fault",
		"echo out of memory >&2; exit 1":         `it said "out of memory"`,
		"echo hello":                             "printed no line",
		"echo s UNKNOWN":                         `answers "UNKNOWN"`,
		"echo s UNSATISFIABLE; exit 10":          "exit status 10, which is no verdict",
		"echo s UNSATISFIABLE; exit 20":          "calls a trivial formula unsatisfiable",
		"echo s SATISFIABLE; exit 10":            "gives no assignment that satisfies it",
		"echo s SATISFIABLE; echo v 1 2 3 0":     "gives no assignment that satisfies it",
		"echo s SATISFIABLE; echo v 1 2 -3 0":    "gives no assignment that satisfies it", // for the second question
		"echo s SATISFIABLE; echo v 1 2 -9 0":    "no literal of the formula",
		"echo s SATISFIABLE; echo v one":         "no literal of the formula",
		"echo s SATISFIABLE; echo s SATISFIABLE": "which is no verdict",
		"yes":                                    "prints far more than an answer",
	} {
		if err := scripted(t, lines).Probe(t.Context()); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", lines, err, want)
		}
	}
}

func TestASolverThatHangsIsToldFromOneThatThinks(t *testing.T) {
	s := scripted(t, "sleep 600")
	s.Patience = time.Millisecond
	if err := s.Probe(t.Context()); !fault.Is(err) || !strings.Contains(err.Error(), "hangs") {
		t.Errorf("got %v", err)
	}
}

// The solver's child holds a pipe open, so its reader sees the end only once that child is gone.
func TestAnInterruptEndsTheSolverAndItsChildren(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o666); err != nil {
		t.Fatal(err)
	}
	s := scripted(t, "sleep 3600 >'"+pipe+"' & wait")
	f := checktest.Must(circuit.Build(t.Context(), 10, func(*circuit.Formula) {}))
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	ended := make(chan error)
	go func() {
		_, err := s.Solve(ctx, f)
		ended <- err
	}()
	held := checktest.Must(os.Open(pipe))
	defer held.Close()
	interrupt()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if n, _ := held.Read(make([]byte, 1)); n != 0 {
		t.Error("something wrote to the pipe")
	}
}

func TestAMissingSolverSaysHowToGetOne(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := solver.Find(""); !errors.Is(err, solver.ErrMissing) {
		t.Errorf("by default: got %v", err)
	}
	if _, err := solver.Find(solver.Default); err == nil || errors.Is(err, solver.ErrMissing) {
		t.Errorf("by name: got %v", err)
	}
}
