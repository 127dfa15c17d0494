package main

import "fmt"

// A job has a limit on its time and on its memory. A zero judges nothing.
type job struct {
	command            string
	seconds, mebibytes float64
	// isLong jobs are run once.
	isLong bool
}

var jobs = []job{
	{"run kstate --graph ring:9 --daemon central", 0, 0, false},
	{"run kstate --graph ring:12 --daemon central", 10, 256, false},
	{"run dfs --graph path:3", 1, 2048, false},
	{"run dfs --graph path:5", 10, 2048, false},
	{"run dfs --graph ring:5", 180, 2048, false},
	{"run dfs --graph path:6", 180, 2048, false},
	{"run dfs --graph complete:4", 0, 0, false},
	{"run dfs --graph path:4 --rounds", 0, 0, true},
	{"run manne --graph ring:6", 5, 0, false},
	{"run turau --graph path:10", 2, 0, false},
	{"run independent-set --graph ring:36 --daemon locally-central", 0, 0, false},
	{"run three-state --graph ring:13 --daemon central --store symbolic", 0, 0, false},
	{"sweep examples/coloring.star --daemon central --nodes 2..6", 60, 0, false},
	{"run herman --graph ring:15 --daemon synchronous", 0.8, 64, false},
	{"run beauquier --graph ring:9 --daemon central", 1.2, 64, false},
	{"run herman --graph ring:19 --daemon synchronous", 300, 0, true},
}

// sweeps have no flag but the daemon, and so decide every claim, the bounds included.
var sweeps = []job{
	{"sweep turau --nodes 5", 1, 0, false},
	{"sweep turau --nodes 6", 30, 0, true},
	{"sweep id-coloring --nodes 5", 2, 0, false},
	{"sweep manne --nodes 4", 1, 0, false},
	{"sweep manne --nodes 5", 120, 0, true},
	{"sweep hsu-huang --nodes 5 --daemon central", 0.5, 0, false},
	{"sweep hsu-huang --nodes 6 --daemon central", 15, 0, true},
	{"sweep matching --nodes 5 --daemon central", 60, 0, true},
	{"sweep unison-mutex --nodes 5 --daemon synchronous", 15, 0, true},
	{"sweep least-id --nodes 4", 4, 0, false},
	{"sweep linear-unison --nodes 4", 4, 0, false},
	{"sweep coloring --nodes 7 --daemon locally-central", 20, 0, true},
	{"sweep dominating-sets --nodes 8 --daemon locally-central", 15, 0, true},
	{"sweep independent-set --nodes 8 --daemon locally-central", 15, 0, true},
	{"sweep dfs --nodes 4", 60, 0, true},
}

// modelRuns are those of populations and of Byzantine nodes.
var modelRuns = []job{
	{"run ranking --graph complete:11", 30, 512, false},
	{"run two-clock --graph complete:10 --set f=3", 10, 0, false},
}

func (b *bench) runsOf(j job) int {
	if j.isLong {
		return 1
	}
	return b.runs
}

func (b *bench) reach(jobs []job) error {
	fmt.Println("\n| `check …` | states | seconds | peak MiB |\n|---|--:|--:|--:|")
	for _, j := range jobs {
		s, err := race(b.runsOf(j), b.command(j.command))
		if err != nil {
			return err
		}
		fmt.Printf("| `%s` | %.3g | %.2f | %.0f |\n", j.command, s[0].States, s[0].seconds, s[0].mebibytes)
		if j.seconds > 0 {
			b.atMost(j.command+": seconds", s[0].seconds, j.seconds)
		}
		if j.mebibytes > 0 {
			b.atMost(j.command+": MiB", s[0].mebibytes, j.mebibytes)
		}
	}
	return nil
}
