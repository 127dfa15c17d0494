// Package solver runs a SAT solver that keeps to the conventions of the SAT competitions. It reads
// DIMACS from its standard input, and prints an "s" line and, if there is an assignment, "v" lines.
package solver

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/hunt/circuit"
	"github.com/stabcheck/stabcheck/internal/fault"
)

const (
	// Default is the solver that is looked for if none is named.
	Default = "cadical"
	// None is the name that asks for no solver.
	None = "none"
)

// ErrMissing says that none was named, and that the default is not installed.
var ErrMissing = errors.New("no SAT solver is installed; get " + Default +
	" with apt install cadical or brew install cadical, or name another with --solver")

// A Solver is a program, with its arguments.
type Solver struct {
	name, path string
	args       []string
	// Patience is how long it may take over a trivial formula.
	Patience time.Duration
}

// Find returns the solver of a command: a program and, after spaces, its arguments. It returns nil for [None].
func Find(command string) (*Solver, error) {
	const patience = 10 * time.Second
	if command == None {
		return nil, nil
	}
	name := cmp.Or(strings.TrimSpace(command), Default)
	s := &Solver{name: name, Patience: patience}
	path, err := exec.LookPath(name)
	if fields := strings.Fields(name); err != nil && len(fields) > 1 {
		path, err = exec.LookPath(fields[0])
		s.args = fields[1:]
	}
	s.path = path
	switch {
	case err == nil:
		return s, nil
	case command == "":
		return nil, ErrMissing
	}
	return nil, fmt.Errorf("--solver names no program that can be run: %w", err)
}

// String returns the command.
func (s *Solver) String() string { return s.name }

func (s *Solver) failure(what error) error {
	return fault.Machine(fmt.Errorf("the SAT solver %s %w\n  name another with --solver, or hunt with --solver %s", s.name, what, None))
}

// Probe asks two questions whose answers are known. That tells a solver that hangs from one that is thinking.
func (s *Solver) Probe(ctx context.Context) error {
	for _, isSatisfiable := range []bool{true, false} {
		f, err := circuit.Build(ctx, 1<<10, func(f *circuit.Formula) {
			a, b := f.New(), f.New()
			f.Require(a, b)
			f.Require(a, -b)
			f.Require(-a, -b)
			if !isSatisfiable {
				f.Require(-a, b)
			}
		})
		if err != nil {
			return err
		}
		brief, cancel := context.WithTimeout(ctx, s.Patience)
		found, err := s.Solve(brief, f)
		cancel()
		switch {
		case errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil:
			return s.failure(fmt.Errorf("hangs: it did not answer a trivial question in %v", s.Patience))
		case err != nil:
			return err
		case isSatisfiable && found == nil:
			return s.failure(errors.New("calls a trivial formula unsatisfiable that is not"))
		}
	}
	return nil
}

// Solve returns an assignment that it has checked, or nil if the solver says that there is none.
// When it returns, the solver and all that it has started have ended.
func (s *Solver) Solve(ctx context.Context, f *circuit.Formula) (circuit.Assignment, error) {
	const pipesCloseWithin = time.Second
	runtime.LockOSThread() // see ownGroup
	defer runtime.UnlockOSThread()

	running, stop := context.WithCancel(ctx)
	defer stop()
	output, complaints := &clipped{room: roomFor(f), whenCut: stop}, &clipped{room: mostQuoted, whenCut: func() {}}
	cmd := exec.CommandContext(running, s.path, s.args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(f.DIMACS()), output, complaints
	cmd.SysProcAttr, cmd.WaitDelay = ownGroup(), pipesCloseWithin
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	err := cmd.Run()
	if cmd.Process != nil {
		_ = cmd.Cancel() // a wrapper may have left children; most often the group is gone
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case cmd.ProcessState == nil:
		return nil, s.failure(fmt.Errorf("cannot be started: %w", err))
	case output.isCut:
		return nil, s.failure(errors.New("prints far more than an answer"))
	}
	found, err := readAnswer(f, cmd.ProcessState, output.text, complaints.text)
	if err != nil {
		return nil, s.failure(err)
	}
	return found, nil
}

// roomFor returns how much output is enough for an assignment, and a long search's comments.
func roomFor(f *circuit.Formula) int {
	const perVariable, comments = 16, 64 << 20
	return perVariable*f.Variables() + comments
}

// A clipped keeps the beginning of what is written to it.
type clipped struct {
	text    []byte
	room    int
	isCut   bool
	whenCut func()
}

func (c *clipped) Write(p []byte) (int, error) {
	kept := min(len(p), c.room-len(c.text))
	c.text = append(c.text, p[:kept]...)
	if kept < len(p) {
		c.isCut = true
		c.whenCut()
	}
	return len(p), nil
}
