package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/stabcheck/stabcheck/bench/internal/peers"
	"github.com/stabcheck/stabcheck/invariants"
)

// A sample is one run of a checker.
type sample struct {
	seconds, mebibytes float64
	// anonymous leaves out mapped files. It is polled, so a short run may have none.
	anonymous           float64
	States, Transitions float64
	Store               string
	Verdict             invariants.Verdict
	ExpectedSteps       float64 `json:"worst_expected_steps"`
}

// A contender makes one run.
type contender func() (sample, error)

var anonymousMemory = regexp.MustCompile(`RssAnon:\s*(\d+) kB`)

const (
	kibPerMiB = 1024
	pollEvery = 50 * time.Millisecond
)

func timed(cmd *exec.Cmd) (s sample, output string, err error) {
	var out strings.Builder
	cmd.Stdout = &out
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return s, "", err
	}
	done, poll := make(chan error), time.Tick(pollEvery)
	go func() { done <- cmd.Wait() }()
	for {
		select {
		case <-poll:
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
			if m := anonymousMemory.FindSubmatch(status); m != nil {
				kibibytes, _ := strconv.ParseFloat(string(m[1]), 64)
				s.anonymous = max(s.anonymous, kibibytes/kibPerMiB)
			}
		case err := <-done:
			s.seconds = time.Since(began).Seconds()
			s.mebibytes = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / kibPerMiB
			log.Printf("%6.2f s %6.0f MiB  %s %s", s.seconds, s.mebibytes, filepath.Base(cmd.Path), strings.Join(cmd.Args[1:], " "))
			if err != nil {
				err = fmt.Errorf("%s: %w\n%s", cmd, err, out.String())
			}
			return s, out.String(), err
		}
	}
}

func (b *bench) command(line string) contender { return stabcheck(b.ours(), line) }

// stabcheck runs a check binary, on two workers unless the line says otherwise. The protocol must hold.
func stabcheck(binary, line string) contender { return exiting(0, binary, line) }

// verdictOf is command for a protocol that may be violated.
func (b *bench) verdictOf(line string) contender { return exiting(1, b.ours(), line) }

// exiting allows the exit codes up to a greatest one.
func exiting(greatest int, binary, line string) contender {
	if !strings.Contains(line, "--workers") {
		line += " --workers 2"
	}
	return func() (sample, error) {
		s, output, err := timed(exec.Command(binary, strings.Fields(line+" --json")...))
		if exit, ok := errors.AsType[*exec.ExitError](err); err == nil || ok && exit.Exited() && exit.ExitCode() <= greatest {
			err = json.Unmarshal([]byte(output), &s)
		}
		return s, err
	}
}

func peer(v *peers.Verifier) contender {
	return func() (sample, error) {
		s, output, err := timed(v.Command())
		if err != nil {
			return s, err
		}
		holds, states, err := v.Read(output)
		s.States = float64(states)
		if err == nil && !holds {
			err = fmt.Errorf("a peer finds a violation:\n%s", output)
		}
		return s, err
	}
}

// race runs the contenders in turn, again and again, and returns each one's run
// of median time.
func race(runs int, contenders ...contender) ([]sample, error) {
	all := make([][]sample, len(contenders))
	for range runs {
		for i, run := range contenders {
			s, err := run()
			if err != nil {
				return nil, err
			}
			all[i] = append(all[i], s)
		}
	}
	medians := make([]sample, len(all))
	for i, samples := range all {
		slices.SortFunc(samples, func(a, b sample) int { return cmp.Compare(a.seconds, b.seconds) })
		medians[i] = samples[len(samples)/2]
	}
	return medians, nil
}

func sameStates(what string, samples ...sample) error {
	for _, s := range samples {
		if s.States != samples[0].States {
			return fmt.Errorf("%s: one checker counts %.0f states, and another %.0f", what, samples[0].States, s.States)
		}
	}
	return nil
}
