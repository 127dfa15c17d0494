package model

import "github.com/stabcheck/stabcheck/internal/schedule"

// Processes returns the number of processes, which are what fairness and rounds
// are about: the nodes and, under [ReadWrite], the read of each port.
func (s *System) Processes() int {
	if s.reads == nil {
		return s.net.Nodes()
	}
	return s.reads[s.net.Nodes()]
}

// Process returns the number of the process that makes a node's move, given the
// move's Read. A node's own process has the node's number.
func (s *System) Process(node, read int) int {
	if read == 0 {
		return node
	}
	return s.reads[node] + read - 1
}

func (s *System) numberReads() {
	s.reads = []int{s.net.Nodes()}
	for node, neighbors := range s.net.ports {
		s.reads = append(s.reads, s.reads[node]+len(neighbors))
	}
}

// ProcessTable is for the searches: it describes the processes, by their numbers.
func (s *System) ProcessTable() schedule.Table {
	forced := schedule.WhereEnabled
	if s.forgotten >= 0 {
		forced = schedule.WhereSure
	}
	table := make(schedule.Table, s.Processes())
	for node, neighbors := range s.net.ports {
		view := append([]int{node}, neighbors...)
		itself := view[:1:1]
		actions := schedule.Process{Node: node, Port: schedule.AllPorts, Reads: view, Writes: itself, Forced: forced}
		if s.Atomicity() == ReadWrite {
			actions.Reads = itself
			for port, u := range neighbors {
				table[s.Process(node, port+1)] = schedule.Process{Node: node, Port: port, Reads: []int{node, u}, Writes: itself, Forced: forced}
			}
		}
		table[node] = actions
	}
	return table
}
