package model

import (
	"fmt"

	"github.com/stabcheck/stabcheck/internal/schedule"
)

// Processes returns the number of processes, which are what fairness and rounds
// are about: the nodes and, under [ReadWrite], the read of each port. With
// interactions they are the ordered pairs of neighbours.
func (s *System) Processes() int {
	if s.firstAtPort == nil {
		return s.net.Nodes()
	}
	return s.firstAtPort[s.net.Nodes()]
}

// Process returns the number of the process that makes a node's move, given the
// move's Read, or its Meets if that is not 0. A node's actions have the node's number.
func (s *System) Process(node, read int) int {
	if read == 0 {
		return node
	}
	return s.firstAtPort[node] + read - 1
}

// ProcessOf is [System.Process] for a move.
func (s *System) ProcessOf(node int, m Move) int { return s.Process(node, max(m.Read, m.Meets)) }

// numberPorts gives each port a process, from some number on.
func (s *System) numberPorts(first int) {
	s.firstAtPort = []int{first}
	for node, neighbors := range s.net.ports {
		s.firstAtPort = append(s.firstAtPort, s.firstAtPort[node]+len(neighbors))
	}
}

// ProcessTable is for the searches: it describes the processes, by their numbers.
func (s *System) ProcessTable() schedule.Table {
	table := make(schedule.Table, s.Processes())
	for node, neighbors := range s.net.ports {
		view := append([]int{node}, neighbors...)
		itself := view[:1:1]
		switch {
		case s.proto.interacts():
			for port, u := range neighbors {
				pair := []int{node, u}
				table[s.Process(node, port+1)] = schedule.Process{Node: node, Port: port, Reads: pair, Writes: pair}
			}
		case s.Atomicity() == ReadWrite:
			table[node] = schedule.Process{Node: node, Port: schedule.AllPorts, Reads: itself, Writes: itself}
			for port, u := range neighbors {
				table[s.Process(node, port+1)] = schedule.Process{Node: node, Port: port, Reads: []int{node, u}, Writes: itself}
			}
		default:
			table[node] = schedule.Process{Node: node, Port: schedule.AllPorts, Reads: view, Writes: itself}
		}
	}
	if s.forgotten >= 0 || s.proto.Byzantine != nil {
		for i := range table {
			table[i].Forced = schedule.WhereSure
		}
	}
	return table
}

// DaemonNamed returns the daemon of a name, or says why it cannot schedule the
// system. The empty name is [Distributed] or, with interactions, [Central].
func (s *System) DaemonNamed(name Daemon) (Daemon, error) {
	daemon, err := schedule.For(name, s.proto.interacts())
	switch {
	case daemon.Draws && s.proto.Byzantine != nil:
		err = fmt.Errorf("the %s daemon does not go with Byzantine nodes; try --daemon %s or %s", daemon.Name, Central, Synchronous)
	case daemon.Draws && s.Atomicity() == ReadWrite:
		err = fmt.Errorf("the %s daemon draws a node or a pair of them, and so does not go with %s atomicity", daemon.Name, ReadWrite)
	}
	return Daemon(daemon.Name), err
}

// TossesUnder reports whether chance has a say: the protocol tosses coins, or the daemon draws lots.
func (s *System) TossesUnder(name Daemon) bool {
	daemon, _ := schedule.Named(name) // an unknown one draws nothing
	return s.proto.Randomized || daemon.Draws
}
