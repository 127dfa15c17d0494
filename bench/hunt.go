package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strings"

	"github.com/stabcheck/stabcheck/bench/internal/peers"
	"github.com/stabcheck/stabcheck/invariants"
)

// A hunt must refute a property in so many seconds.
type hunt struct {
	command, property string
	seconds           float64
}

var hunts = []hunt{
	{"hunt coloring --graph grid:10x10 --daemon synchronous", "convergence", 0.5},
	{"hunt hoepman --graph ring:40", "convergence", 5},
	{"hunt bench/slow-colouring.star --graph bench/tree16.txt --daemon synchronous", "steps-bound", 10},
	{"hunt dfs --set verifier=published --nodes 6 --timeout 15m", "convergence", 900},
}

func (b *bench) hunts() error {
	if err := peers.Missing("cadical"); err != nil {
		return fmt.Errorf("%w; on Debian, apt-get install cadical", err)
	}
	for _, h := range hunts {
		s, err := race(b.runs, func() (sample, error) { return b.refute(h) })
		if err != nil {
			return err
		}
		b.atMost(h.command+": seconds", s[0].seconds, h.seconds)
	}
	return nil
}

// refute makes one hunt, which fails unless it has the counterexample that is wanted.
func (b *bench) refute(h hunt) (sample, error) {
	s, output, err := timed(exec.Command(b.ours(), strings.Fields(h.command+" --workers 2 --json")...))
	if _, hasExited := errors.AsType[*exec.ExitError](err); err != nil && !hasExited {
		return s, err
	}
	var result invariants.HuntResult
	if err := json.Unmarshal([]byte(output), &result); err != nil {
		return s, fmt.Errorf("%s: %w", h.command, err)
	}
	if t := result.Counterexample(); t == nil || t.Property != h.property {
		return s, fmt.Errorf("%s: there is no counterexample to %s", h.command, h.property)
	}
	return s, nil
}
