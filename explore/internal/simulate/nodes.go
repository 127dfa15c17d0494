package simulate

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// A nodeState is what the simulator remembers of a node from step to step.
type nodeState struct {
	processes []int
	// neighbors are the other nodes that its processes read, and then those that read it.
	neighbors []int

	moves   []model.Move
	choices []int // the positions in moves at which they begin

	position      int  // in the list of enabled nodes, or notEnabled
	besideMoverIn int  // the last step that wrote a neighbour
	isSure        bool // one of its processes is surely enabled
	isStale       bool
}

const notEnabled = -1

func newNodes(processes schedule.Table, count int) []nodeState {
	readers := make([][]int, count)
	for _, p := range processes {
		for _, read := range p.Reads[1:] {
			readers[read] = append(readers[read], p.Node)
		}
	}
	nodes := make([]nodeState, count)
	listedFor := slices.Repeat([]int{-1}, count) // by node, the last whose neighbour it became
	for node, own := range processes.ByNode(count) {
		neighbors := make([]int, 0, len(readers[node]))
		add := func(others []int) {
			for _, other := range others {
				if listedFor[other] != node {
					listedFor[other] = node
					neighbors = append(neighbors, other)
				}
			}
		}
		for _, process := range own {
			add(processes[process].Reads[1:])
		}
		add(readers[node])
		nodes[node] = nodeState{processes: own, neighbors: neighbors, position: notEnabled}
	}
	return nodes
}

func (s *simulator) markStale(node int) {
	if n := &s.nodes[node]; !n.isStale {
		n.isStale = true
		s.stale = append(s.stale, node)
	}
}

// refresh evaluates the nodes whose views may have changed.
func (s *simulator) refresh() error {
	for _, node := range s.stale {
		moves, isSure, err := s.eval.Moves(s.config, node)
		if err != nil {
			return err
		}
		n := &s.nodes[node]
		n.isStale = false
		n.setMoves(moves)
		enabled := len(moves) > 0
		s.setSure(node, isSure)
		s.setEnabled(node, enabled)
		if err := s.legitimacy.recount(node, enabled); err != nil {
			return err
		}
	}
	s.stale = s.stale[:0]
	return nil
}

// setMoves copies the moves, which are the evaluator's, into the room of the old ones.
func (n *nodeState) setMoves(moves []model.Move) {
	n.moves = slices.Grow(n.moves[:0], len(moves))[:len(moves)]
	n.choices = n.choices[:0]
	for i, m := range moves {
		m.Writes = append(n.moves[i].Writes[:0], m.Writes...)
		m.Theirs = append(n.moves[i].Theirs[:0], m.Theirs...)
		n.moves[i] = m
		if m.Outcome == 0 {
			n.choices = append(n.choices, i)
		}
	}
}

// setSure notes which of a node's processes are surely enabled, and tells the round of those that have ceased to be.
func (s *simulator) setSure(node int, enabled bool) {
	n := &s.nodes[node]
	for i := range n.moves {
		s.hasMove[s.sys.ProcessOf(node, n.moves[i])] = true
	}
	if n.isSure {
		s.sureNodes--
	}
	n.isSure = false
	for _, process := range n.processes {
		isSure := s.hasMove[process] && (enabled || s.processes[process].Forced == schedule.WhereEnabled)
		if isSure {
			n.isSure = true
		} else if s.isSure[process] {
			s.rounds.Disabled(process)
		}
		s.isSure[process] = isSure
		s.hasMove[process] = false
	}
	if n.isSure {
		s.sureNodes++
	}
}

// setEnabled adds a node to the end of the list, or gives its position to the last.
func (s *simulator) setEnabled(node int, enabled bool) {
	n := &s.nodes[node]
	isListed := n.position != notEnabled
	switch {
	case enabled && !isListed:
		n.position = len(s.enabled)
		s.enabled = append(s.enabled, node)
	case !enabled && isListed:
		last := s.enabled[len(s.enabled)-1]
		s.enabled[n.position] = last
		s.nodes[last].position = n.position
		s.enabled = s.enabled[:len(s.enabled)-1]
		n.position = notEnabled
	}
}
