package symbolic

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
)

// Where any nodes may move together, an image takes a pass over the set for each
// relation. One relation for several nodes spares passes, but can be far larger than
// theirs together. So nodes that follow each other in the order are joined into clusters,
// as far as a part of the work that the images have taken so far will pay for.

// Nodes are first joined once the images have taken so much work, and so much more for each node of
// the relations, since joining two takes many times their size. Tests change these.
var firstJoining, joiningPerNode uint64 = 1 << 18, 256

const (
	joiningGap = 4 // each later time waits for so many times the work
	// A join may take such a part of the images' work, and give a diagram of at most so many nodes.
	joiningShare     = 4
	mostClusterNodes = 1 << 16
)

// A cluster is one actor for some nodes, which moves when any of them does.
type cluster struct {
	actor
	nodes uint64
}

// clustering has the clusters of some relations, under a daemon that bars nobody.
type clustering struct {
	clusters    []cluster // in the order of the nodes
	imageWork   uint64
	nextJoining uint64 // the image work at which that is due
}

// beforeInClusters is [steps.before] for a daemon that bars nobody.
func (s steps) beforeInClusters(target set, mover int) set {
	s.recluster()
	began := s.m.Work()
	defer func() { s.imageWork += s.m.Work() - began }()
	if len(s.clusters) == 1 {
		return target.Image(s.relationOf(&s.clusters[0].actor, s.partIn(&s.clusters[0], mover, anyMove), diagram.Backward))
	}
	back := func(from set, c *cluster, p part) set {
		if from.IsEmpty() {
			return from
		}
		return from.Image(s.relationOf(&c.actor, p, diagram.BackwardFromNext))
	}
	scope := s.m.NewScope()
	moved, rested := s.none, target.Shift() // by whether any node so far has moved
	isSomebodyForced := mover != anyone || s.movesEveryone()
	if isSomebodyForced {
		moved, rested = rested, moved
	}
	for i := range s.clusters {
		c := &s.clusters[i]
		moved = back(moved, c, s.partIn(c, mover, s.either())).Or(back(rested, c, anyMove))
		if i < len(s.clusters)-1 {
			rested = back(rested, c, s.rest())
		}
		scope.Retain(moved, rested)
	}
	if !s.daemon.MayRest(true) {
		return moved.And(s.moving)
	}
	return moved
}

// partIn returns the part of a process if the cluster has it, and else the other.
func (s *Search) partIn(c *cluster, process int, otherwise part) part {
	if process != anyone && c.nodes>>s.processes[process].Node&1 == 1 {
		return part(process)
	}
	return otherwise
}

// recluster joins what it can, if that is due.
func (s steps) recluster() {
	if s.clusters == nil {
		var alone []cluster
		for _, node := range s.order.Nodes {
			alone = append(alone, cluster{s.actors[node].copy(), 1 << node})
		}
		s.clusters, s.nextJoining = alone, firstJoining
		for _, c := range alone {
			s.nextJoining += joiningPerNode * uint64(s.m.Size(c.moves.Node()))
		}
	}
	if s.imageWork < s.nextJoining {
		return
	}
	s.nextJoining = joiningGap * s.imageWork
	for before := 0; len(s.clusters) != before; {
		before = len(s.clusters)
		for i := 0; i+1 < len(s.clusters); i++ {
			s.join(i)
		}
	}
}

// join makes one cluster of the i-th and the next, unless that would be too large.
func (s steps) join(i int) {
	defer s.m.NewScope().Retain()
	a, b := &s.clusters[i], &s.clusters[i+1]
	var both ability
	var sure set
	fits := s.attempt(s.imageWork/joiningShare, func() {
		moves := a.moves.And(s.pairs(&b.actor, s.either())).Or(s.pairs(&a.actor, s.rest()).And(b.moves))
		both = ability{a.enabled.Or(b.enabled), moves, s.none.Ones()}
		sure = a.sure.Or(b.sure)
	})
	if !fits || s.m.Size(both.moves.Node()) > mostClusterNodes {
		return
	}
	joined := s.newUnsureActor(slices.Sorted(slices.Values(slices.Concat(a.variables, b.variables))), both, sure)
	a.release()
	b.release()
	s.clusters = slices.Replace(s.clusters, i, i+2, cluster{joined, a.nodes | b.nodes})
}

// forgetClusters must follow a change of the actors.
func (r *relations) forgetClusters() {
	for i := range r.clusters {
		r.clusters[i].release()
	}
	r.clusters = nil
}

// copy returns the actor with handles of its own. The two share their relations.
func (n actor) copy() actor {
	n.enabled, n.sure, n.moves, n.idle = n.enabled.Lasting(), n.sure.Lasting(), n.moves.Lasting(), n.idle.Lasting()
	return n
}

func (n *actor) release() {
	n.enabled.Release()
	n.sure.Release()
	n.moves.Release()
	n.idle.Release()
}
