// Package addresses keeps Starlark from using up a limited address space.
//
// As it is initialised, Starlark reserves 4 GiB of addresses if it can, to make its
// integers faster. Under "ulimit -v" that may leave a search next to nothing. This
// package is initialised earlier, and lowers such a limit until [Restore] is called,
// so that Starlark does without.
//
// Go initialises, of the packages whose imports are ready, the first by import path.
// So this one must import nothing that Starlark does not.
package addresses

import (
	"io"
	"log"
	"os"

	"golang.org/x/sys/unix"
)

const (
	// reservation is what Starlark asks for.
	reservation = 4 << 30
	// ample is the limit from which the reservation is a small part.
	ample = 4 * reservation
)

// original is the limit that the process was given, or nil if that is ample.
var original = withhold()

func withhold() *unix.Rlimit {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil || limit.Cur >= ample {
		return nil
	}
	lowered := unix.Rlimit{Cur: min(limit.Cur, reservation), Max: limit.Max}
	if unix.Setrlimit(unix.RLIMIT_AS, &lowered) != nil {
		return nil
	}
	log.SetOutput(io.Discard) // Starlark logs its failure
	return &limit
}

// Restore gives the process the limit that it started with. Call it first in main.
func Restore() {
	if original != nil {
		_ = unix.Setrlimit(unix.RLIMIT_AS, original) // a process may always return to that
		log.SetOutput(os.Stderr)
	}
}
