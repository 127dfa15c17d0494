package main

import (
	"cmp"
	"fmt"
)

// wantedJobs lists the commands of the parts that were asked for.
func (b *bench) wantedJobs() (wanted []job) {
	add := func(commands ...string) {
		for _, command := range commands {
			wanted = append(wanted, job{command: command})
		}
	}
	for _, w := range workloads {
		if b.wants("peers") || b.wants(w.name) {
			add(b.lineOf(w))
		}
	}
	if b.wantsOwn("explicit") {
		add(ring8OneWorker, ring8Script, ring9, faultOneWorker, faultOnDisk) // the rest are among the other parts
	}
	if b.wantsOwn("reach") {
		wanted = append(wanted, jobs...)
	}
	if b.wantsOwn("sweeps") {
		wanted = append(wanted, sweeps...)
	}
	if b.wantsOwn("choice") {
		add(unsuited...)
	}
	return wanted
}

// againstOther takes turns with another binary, so that a change in the machine's load strikes both.
func (b *bench) againstOther() error {
	fmt.Println("| `check …` | seconds | the other's | ratio | peak MiB | the other's |\n|---|--:|--:|--:|--:|--:|")
	for _, j := range b.wantedJobs() {
		s, err := race(b.runsOf(j), b.command(j.command), stabcheck(b.other, j.command))
		if err := cmp.Or(err, sameStates(j.command, s...)); err != nil {
			return err
		}
		ours, other := s[0], s[1]
		fmt.Printf("| `%s` | %.2f | %.2f | %.3f | %.0f | %.0f |\n",
			j.command, ours.seconds, other.seconds, ours.seconds/other.seconds, ours.mebibytes, other.mebibytes)
	}
	return nil
}
