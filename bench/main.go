// Bench times Stabcheck beside SPIN, Rumur, NuSMV and PRISM on the same work, and beside
// itself. Run it from the top of the checkout, on an idle Linux machine:
//
//	go run ./bench
//
// It prints Markdown tables, and exits with 1 if a state count differs or a
// target is missed, other than the known misses. With -against PATH it needs no
// peer, and instead runs each workload alternately with this checkout and with
// another check binary.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/bench/internal/peers"
)

func main() {
	runs := flag.Int("runs", 3, "how often to run each command; the median counts")
	small := flag.Bool("small", false, "use small networks: check the counts, and judge no target")
	parts := []string{"peers", "tools", "self", "explicit", "reach", "sweeps", "choice", "lemmas", "hunts", "proofs", "models"}
	for _, w := range workloads {
		parts = append(parts, w.name)
	}
	only := flag.String("only", "", "run only these parts, with commas between: "+strings.Join(parts, ", "))
	against := flag.String("against", "", "compare with the check binary at this `path`, and judge no target")
	flag.Parse()
	log.SetFlags(0)
	b := &bench{runs: *runs, small: *small, other: *against}
	b.only = strings.FieldsFunc(*only, func(r rune) bool { return r == ',' })
	if *runs < 1 || flag.NArg() > 0 || slices.ContainsFunc(b.only, func(part string) bool { return !slices.Contains(parts, part) }) {
		flag.Usage()
		os.Exit(2)
	}
	if err := b.run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

type bench struct {
	runs    int
	small   bool
	only    []string
	other   string // the binary to compare with, if any
	dir     string
	targets []target
}

func (b *bench) wants(part string) bool { return len(b.only) == 0 || slices.Contains(b.only, part) }

// wantsOwn is wants for a part that needs no peer.
func (b *bench) wantsOwn(part string) bool { return !b.small && (b.wants("self") || b.wants(part)) }

// ours is the binary that is built from the checkout.
func (b *bench) ours() string { return filepath.Join(b.dir, "check") }

func (b *bench) run() (err error) {
	b.dir, err = os.MkdirTemp("", "stabcheck-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if output, err := exec.Command("go", "build", "-o", b.ours(), "./cmd/check").CombinedOutput(); err != nil {
		return fmt.Errorf("run it from the top of the checkout: %w\n%s", err, output)
	}
	if b.other != "" {
		return b.againstOther()
	}
	if b.wants("peers") || slices.ContainsFunc(workloads, func(w workload) bool { return b.wants(w.name) }) {
		if err := peers.Missing("spin", "rumur", "gcc"); err != nil {
			return fmt.Errorf("%w; on Debian, apt-get install spin rumur gcc libc6-dev", err)
		}
		if err := b.againstPeers(); err != nil {
			return err
		}
	}
	if b.wants("tools") {
		if err := b.againstTools(); err != nil {
			return err
		}
	}
	if b.small {
		return nil
	}
	for _, part := range []struct {
		name string
		run  func() error
	}{
		{"explicit", b.explicitStores},
		{"reach", func() error { return b.reach(jobs) }},
		{"sweeps", func() error { return b.reach(sweeps) }},
		{"choice", b.choice},
		{"lemmas", b.lemmas},
		{"hunts", b.hunts},
		{"proofs", b.proofs},
		{"models", func() error { return b.reach(modelRuns) }},
	} {
		if !b.wantsOwn(part.name) {
			continue
		}
		if err := part.run(); err != nil {
			return err
		}
	}
	return judge(os.Stdout, b.targets)
}
