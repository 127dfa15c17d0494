package main

import "fmt"

// modelRuns are the runs of populations and of Byzantine nodes, with their targets. A target of 0 is none.
var modelRuns = []struct {
	command            string
	seconds, mebibytes float64
}{
	{"run ranking --graph complete:11", 30, 512},
	{"run two-clock --graph complete:10 --set f=3", 10, 0},
}

func (b *bench) models() error {
	fmt.Println("\n| `check …` | states | seconds | peak MiB |\n|---|--:|--:|--:|")
	for _, run := range modelRuns {
		s, err := race(b.runs, b.command(run.command))
		if err != nil {
			return err
		}
		fmt.Printf("| `%s` | %.0f | %.2f | %.0f |\n", run.command, s[0].States, s[0].seconds, s[0].mebibytes)
		b.atMost(run.command+": seconds", s[0].seconds, run.seconds)
		if run.mebibytes > 0 {
			b.atMost(run.command+": MiB", s[0].mebibytes, run.mebibytes)
		}
	}
	return nil
}
