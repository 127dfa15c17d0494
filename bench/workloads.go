package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/stabcheck/stabcheck/bench/internal/peers"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

const (
	house = "ports:1,2/0,2,3/0,1,4/1,4/2,3"
	ring5 = "ports:1,4/0,2/1,3/2,4/3,0"
)

type workload struct {
	name, arguments string
	graph, small    string
	model           func(*model.Network) *peers.Model
	// speedup is the target against SPIN.
	speedup float64
	// mebibytes is the target for memory. Without one it is half of SPIN's, and Rumur runs too.
	mebibytes float64
}

func distributed(build func(*model.Network) *peers.Model) func(*model.Network) *peers.Model {
	return func(g *model.Network) *peers.Model {
		m := build(g)
		m.Distributed = true
		return m
	}
}

func kstate(g *model.Network) *peers.Model   { return peers.KState(g, g.Nodes()) }
func coloring(g *model.Network) *peers.Model { return peers.Coloring(g, g.Nodes()) }

var workloads = []workload{
	{"kstate", "kstate --daemon central --store dense", "ring:8", "ring:5", kstate, 50, 0},
	{"bfs-tree", "examples/bfs-tree.star --store dense", house, "ports:1,2/0,2/0,1,3/2", distributed(peers.BFSTree), 8, 0},
	{"dfs", "dfs --from faults:1 --store memory", ring5, "complete:3", distributed(peers.DFS), 8, 0},
	{"matching", "examples/matching.star --daemon central", "complete:7", "complete:4", peers.Matching, 5, 128},
	{"coloring", "examples/coloring.star --daemon central", "complete:7", "complete:4", coloring, 5, 128},
	{"unison", "examples/unison.star", "complete:6", "complete:4", distributed(peers.Unison), 5, 128},
	{"election", "bench/election.star --daemon central", "complete:4", "complete:3", peers.Election, 5, 128},
}

func (b *bench) againstPeers() error {
	fmt.Println("| workload | states | checker | seconds | ratio | peak MiB |\n|---|--:|---|--:|--:|--:|")
	for _, w := range workloads {
		if !b.wants("peers") && !b.wants(w.name) {
			continue
		}
		samples, err := b.measure(w)
		if err := cmp.Or(err, sameStates(w.name, samples...)); err != nil {
			return err
		}
		ours, spin := samples[0], samples[1]
		for i, checker := range []string{"Stabcheck, 2 cores", "SPIN, 1 core", "Rumur, 2 cores, no convergence"}[:len(samples)] {
			s := samples[i]
			if i == 0 {
				checker += ", " + s.Store
			}
			fmt.Printf("| %s | %s | %s | %.2f | %.1f | %.0f |\n",
				w.name, words.Count(int(s.States)), checker, s.seconds, s.seconds/ours.seconds, s.mebibytes)
		}
		b.atLeast(w.name+": SPIN's time over ours", spin.seconds/ours.seconds, w.speedup)
		if w.mebibytes > 0 {
			b.atMost(w.name+": MiB", ours.mebibytes, w.mebibytes)
		} else {
			b.atMost(w.name+": our memory over SPIN's", ours.mebibytes/spin.mebibytes, 0.5)
		}
	}
	return nil
}

func (b *bench) graphOf(w workload) string {
	if b.small {
		return w.small
	}
	return w.graph
}

func (b *bench) lineOf(w workload) string { return "run " + w.arguments + " --graph " + b.graphOf(w) }

// measure returns our sample, SPIN's and perhaps Rumur's.
func (b *bench) measure(w workload) ([]sample, error) {
	g, err := scenarios.Network(b.graphOf(w), 0)
	if err != nil {
		return nil, err
	}
	// A first run tells the peers how large to make their tables.
	ours := b.command(b.lineOf(w))
	size, err := ours()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(b.dir, w.name)
	if err != nil {
		return nil, err
	}
	spin, err := w.model(g).FastSpin(dir, int(size.States))
	if err != nil {
		return nil, err
	}
	if w.mebibytes > 0 {
		return race(b.runs, ours, peer(spin))
	}
	rumur, err := w.model(g).Rumur(dir, int(size.States))
	if err != nil {
		return nil, err
	}
	return race(b.runs, ours, peer(spin), peer(rumur))
}
