package main

import (
	"cmp"
)

// These parts need no peer. Each pins the store, unless it is about the choice of one.

const (
	denseRing = "run kstate --daemon central --store dense --graph ring:"
	oneFault  = "run dfs --from faults:1 --graph " + ring5

	ring8          = denseRing + "8"
	ring8OneWorker = ring8 + " --workers 1"
	ring8Script    = "run examples/kstate.star --daemon central --store dense --graph ring:8"
	ring9          = denseRing + "9"
	ring9Auto      = "run kstate --daemon central --graph ring:9"

	faultInMemory  = oneFault + " --store memory"
	faultOneWorker = faultInMemory + " --workers 1"
	faultOnDisk    = oneFault + " --store disk --memory 256MiB"
)

func (b *bench) explicitStores() error {
	if err := b.denseStore(); err != nil {
		return err
	}
	return b.hashedStores()
}

func (b *bench) denseStore() error {
	s, err := race(b.runs, b.command(ring8), b.command(ring8OneWorker), b.command(ring8Script), b.command(ring9), b.command(ring9Auto))
	if err != nil {
		return err
	}
	eight, oneWorker, script, nine, auto := s[0], s[1], s[2], s[3], s[4]
	if err := cmp.Or(sameStates("kstate", eight, oneWorker, script), sameStates("kstate", nine, auto)); err != nil {
		return err
	}
	perTransition := func(s sample) float64 { return s.seconds / s.Transitions }
	b.atMost("kstate, ring:8, dense: MiB", eight.mebibytes, 48)
	b.atLeast("kstate, ring:8, dense: one worker's time over two's", oneWorker.seconds/eight.seconds, 1.7)
	b.atMost("kstate, ring:8, dense: the script's time over the built-in's", script.seconds/eight.seconds, 1.5)
	b.atMost("kstate, ring:9, dense: time per transition over ring:8's", perTransition(nine)/perTransition(eight), 1.5)
	b.atMost("kstate, ring:9, dense: MiB", nine.mebibytes, 600)
	b.atLeast("kstate, ring:9: the dense store's time over auto's", nine.seconds/auto.seconds, 80)
	return nil
}

func (b *bench) hashedStores() error {
	s, err := race(b.runs, b.command(faultInMemory), b.command(faultOneWorker), b.command(faultOnDisk))
	if err := cmp.Or(err, sameStates("dfs", s...)); err != nil {
		return err
	}
	inMemory, oneWorker, onDisk := s[0], s[1], s[2]
	b.atLeast("dfs after a fault: one worker's time over two's", oneWorker.seconds/inMemory.seconds, 1.7)
	b.atMost("dfs after a fault, on disk within 256 MiB: time over that in memory", onDisk.seconds/inMemory.seconds, 15)
	b.atMost("dfs after a fault, on disk within 256 MiB: anonymous MiB", onDisk.anonymous, 384)
	return nil
}

// unsuited are what suits the diagrams least, where trying them is a pure loss.
var unsuited = []string{
	"run three-state --graph ring:15 --daemon central",
	"run examples/matching.star --graph complete:7 --daemon central",
	"sweep examples/matching.star --nodes 2..5 --ports sample:20 --daemon central",
}

func (b *bench) choice() error {
	for _, command := range unsuited {
		s, err := race(b.runs, b.command(command+" --store dense"), b.command(command))
		if err := cmp.Or(err, sameStates(command, s...)); err != nil {
			return err
		}
		b.atMost(command+": auto's time, less 0.1 s, over the dense store's", max(s[1].seconds-0.1, 0)/s[0].seconds, 1.3)
	}
	return nil
}
