// Package execution makes executions in the plain semantics, and measures them.
package execution

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// An Execution is some states, each of which is one step from the one before.
type Execution []*State

// A State is a configuration, with what can happen there and the step that led to it.
type State struct {
	Config *model.Config
	// Moves is by node.
	Moves [][]model.Move
	// Enabled lists the processes that have a move, in ascending order.
	Enabled []int
	// Picks is the step, in the order of the nodes. It means nothing in an execution's first state.
	Picks []Pick

	fingerprint uint64
	satisfied   map[*model.Predicate]bool
}

// A Pick is a node's move.
type Pick struct {
	Node, Process int
	Move          *model.Move
}

// IsToss reports whether the move is one of several outcomes of a coin.
func (p Pick) IsToss() bool { return p.Move.Weight < p.Move.Total }

// IsTerminal reports whether nothing is enabled.
func (s *State) IsTerminal() bool { return len(s.Enabled) == 0 }

// Last returns the state in which the execution ends.
func (e Execution) Last() *State { return e[len(e)-1] }

// A Stepper makes the states of one system under one daemon. It serves one goroutine.
type Stepper struct {
	sys    *model.System
	daemon schedule.Daemon
	eval   *model.Evaluator
	table  schedule.Table
	vars   []model.Var
}

// NewStepper returns a stepper. The constants may be free: a configuration has their values.
func NewStepper(sys *model.System, daemon schedule.Daemon) *Stepper {
	return &Stepper{sys: sys, daemon: daemon, eval: sys.NewEvaluator(), table: sys.ProcessTable(), vars: sys.Vars()}
}

// Begin returns the state with the values of a configuration, which may be one of an assignment of the system.
func (st *Stepper) Begin(c *model.Config) (*State, error) {
	s := &State{Config: st.sys.NewConfig(), Moves: make([][]model.Move, st.sys.Network().Nodes())}
	s.Config.CopyFrom(c)
	nodes := make([]int, len(s.Moves))
	for node := range nodes {
		nodes[node] = node
		s.fingerprint += st.fingerprint(c, node)
	}
	return s, st.evaluate(s, nodes)
}

// Step returns the state after some moves. Only the nodes that can see a write are evaluated again.
func (st *Stepper) Step(from *State, picks []Pick) (*State, error) {
	s := &State{Config: from.Config.Clone(), Moves: slices.Clone(from.Moves), Picks: slices.Clone(picks), fingerprint: from.fingerprint}
	slices.SortFunc(s.Picks, func(a, b Pick) int { return a.Node - b.Node })
	g := st.sys.Network()
	var stale []int
	for _, p := range picks {
		s.Config.Apply(p.Node, *p.Move)
		for _, node := range st.table[p.Process].Writes {
			s.fingerprint += st.fingerprint(s.Config, node) - st.fingerprint(from.Config, node)
			stale = append(stale, node)
			for port := range g.Degree(node) {
				stale = append(stale, g.Neighbor(node, port))
			}
		}
	}
	slices.Sort(stale)
	return s, st.evaluate(s, slices.Compact(stale))
}

func (st *Stepper) evaluate(s *State, nodes []int) error {
	for _, node := range nodes {
		moves, _, err := st.eval.Moves(s.Config, node)
		if err != nil {
			return err
		}
		s.Moves[node] = nil
		for _, m := range moves {
			s.Moves[node] = append(s.Moves[node], m.Clone())
		}
	}
	for node, moves := range s.Moves {
		for _, m := range moves {
			s.Enabled = append(s.Enabled, st.sys.ProcessOf(node, m))
		}
	}
	slices.Sort(s.Enabled)
	s.Enabled = slices.Compact(s.Enabled)
	return nil
}

// fingerprint mixes a node's values. A configuration's is the sum of its nodes'.
func (st *Stepper) fingerprint(c *model.Config, node int) uint64 {
	const oddMultiplier, shift = 0x9e3779b97f4a7c15, 29
	h := uint64(node+1) * oddMultiplier
	for _, x := range st.vars {
		h = (h ^ uint64(c.Get(node, x))) * oddMultiplier
		h ^= h >> shift
	}
	return h
}

// pick returns one of a node's moves, by its position.
func (st *Stepper) pick(s *State, node, position int) Pick {
	m := &s.Moves[node][position]
	return Pick{node, st.sys.ProcessOf(node, *m), m}
}

// Leading returns a move of a process that gives the nodes that it writes their values
// in another configuration. If there is one in which no coin falls, it is that.
func (st *Stepper) Leading(from *State, process int, to *model.Config) (best Pick, ok bool) {
	p := st.table[process]
	for position := range from.Moves[p.Node] {
		pick := st.pick(from, p.Node, position)
		if pick.Process != process || ok && !best.IsToss() {
			continue
		}
		after := from.Config.Clone()
		after.Apply(p.Node, *pick.Move)
		differs := func(node int) bool {
			return slices.ContainsFunc(st.vars, func(x model.Var) bool { return after.Get(node, x) != to.Get(node, x) })
		}
		if !slices.ContainsFunc(p.Writes, differs) {
			best, ok = pick, true
		}
	}
	return best, ok
}

// Satisfies reports whether a state is in p. What names p in an error. The answer is kept, by p's address.
func (st *Stepper) Satisfies(what string, s *State, p *model.Predicate) (bool, error) {
	if holds, isKnown := s.satisfied[p]; isKnown {
		return holds, nil
	}
	rest := *p
	for len(rest.Counts) > 0 && rest.Counts[0].Of == nil {
		if rest.Counts[0].Exactly != len(s.enabledNodes()) {
			return false, nil
		}
		rest.Counts = rest.Counts[1:]
	}
	holds, err := st.eval.Satisfies(what, s.Config, rest)
	if err != nil {
		return false, err
	}
	if s.satisfied == nil {
		s.satisfied = map[*model.Predicate]bool{}
	}
	s.satisfied[p] = holds
	return holds, nil
}

// Obeys reports whether a rule holds of a step.
func (st *Stepper) Obeys(rule *model.StepRule, before, after *State) (bool, error) {
	return st.eval.On(rule.Name, before.Config, func(c *model.Config) bool { return rule.Holds(c, after.Config) })
}

func (s *State) enabledNodes() (nodes []int) {
	for node, moves := range s.Moves {
		if len(moves) > 0 {
			nodes = append(nodes, node)
		}
	}
	return nodes
}
