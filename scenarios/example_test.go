package scenarios_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

// distanceLabels certifies a spanning tree: each node holds its depth, and
// compares that with its parent's.
func distanceLabels(fits func(own, parents int) bool) func(nodes int) *model.Scheme {
	return func(nodes int) *model.Scheme {
		s := &model.Scheme{Origin: model.Origin{Protocol: "distances"}}
		s.Parent = s.Labels.Port("parent")
		depth := s.Labels.Int("depth", 0, nodes-1)
		s.Checks = []model.Check{{Name: "depth", AnyOrder: true, Node: func(v model.View) bool {
			parent, ok := v.Follow(s.Parent)
			if v.IsRoot() {
				return !ok && v.Get(depth) == 0
			}
			return ok && fits(v.Get(depth), parent.Get(depth))
		}}}
		// The marker writes the BFS tree that takes the lowest port.
		marks := func(g *model.Network, node int) (port, distance int) {
			distances := g.Distances()
			for port := range g.Degree(node) {
				if distances[g.Neighbor(node, port)] < distances[node] {
					return port, distances[node]
				}
			}
			return model.Nil, 0
		}
		s.Mark = func(c *model.Config) {
			for node := range nodes {
				port, distance := marks(c.Network(), node)
				c.Set(node, s.Parent, port)
				c.Set(node, depth, distance)
			}
		}
		s.Judge = func(c *model.Config, node int) model.Judgement {
			for at, hops := node, 0; at != 0; hops++ {
				if hops == nodes {
					return model.Judgement{Grade: model.WrongTree, Why: "the parent pointers form a cycle"}
				}
				at = c.Network().Neighbor(at, c.Get(at, s.Parent))
			}
			if port, distance := marks(c.Network(), node); port == c.Get(node, s.Parent) && distance == c.Get(node, depth) {
				return model.Judgement{Grade: model.Marked}
			}
			return model.Judgement{Grade: model.ProperLabels}
		}
		return s
	}
}

// A proof-labelling scheme of one's own, in a sound and an unsound version.
func ExampleVerify() {
	for _, fits := range []func(own, parents int) bool{
		func(own, parents int) bool { return own == parents+1 },
		func(own, parents int) bool { return own >= parents },
	} {
		r, err := scenarios.Verify(context.Background(), distanceLabels(fits), scenarios.VerifyOptions{Nodes: "2..4"})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(r.Verdict, "on", r.Networks, "networks")
		for _, trace := range r.Traces() {
			fmt.Println(trace.Graph, trace.Summary)
		}
	}
	// Output:
	// holds on 436 networks
	// violated on 436 networks
	// ports:1/0,2/1 Every node accepts, yet the parent pointers form a cycle.
}
