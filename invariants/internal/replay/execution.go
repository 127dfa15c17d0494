package replay

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// An Execution is the part of an invariants.Trace that is replayed. That type says
// what the fields mean, and has checked that they are well formed.
type Execution struct {
	Daemon         model.Daemon
	Fairness       model.Fairness
	From, Property string
	Kind           Kind
	States         []State
	Length, Loop   *int
	Trap           int
	ExpectedSteps  *[2]float64
	GivenAt        int
	Measure        string
	Repeats        *[2]int
	Probability    *[2]float64

	TrapOfMultisets bool
	Faulty          []int
	// Unpinned is the system before the execution's assignment was pinned.
	Unpinned *model.System
}

// Kind is the twin of invariants.TraceKind.
type Kind string

// The kinds of execution.
const (
	Deadlock  Kind = "deadlock"
	Lasso     Kind = "lasso"
	BadStep   Kind = "step"
	BadState  Kind = "state"
	WorstCase Kind = "worst"
	Start     Kind = "start"
	Relapse   Kind = "relapse"
	Played    Kind = "played"
)

// State is the twin of invariants.State.
type State struct {
	Moves           []Move
	Values          [][]int
	Enabled         []Move
	Legitimate      bool
	Lies, Disabling []Lie
}

// Move is the twin of invariants.Move.
type Move struct {
	Node        int
	Action      string
	Port        *int
	Probability string
	Meets       *int
}

// MoveOf writes out a node's move.
func MoveOf(sys *model.System, node int, m model.Move) Move {
	move := Move{Node: node, Action: sys.MoveName(m.Actions)}
	if m.Read > 0 {
		move.Port = new(m.Read - 1)
	}
	if m.Meets > 0 {
		move.Meets = new(m.Meets - 1)
	}
	if m.Total > 0 {
		move.Probability = big.NewRat(int64(m.Weight), int64(m.Total)).String()
	}
	return move
}

// plain returns a move with the same ports.
func (m Move) plain() (plain model.Move) {
	if m.Port != nil {
		plain.Read = *m.Port + 1
	}
	if m.Meets != nil {
		plain.Meets = *m.Meets + 1
	}
	return plain
}

// isPickOf reports whether two moves are the same but for how a coin fell.
func (m Move) isPickOf(other Move) bool {
	return m.Node == other.Node && m.Action == other.Action && m.plain().Read == other.plain().Read &&
		m.plain().Meets == other.plain().Meets
}

func (m Move) equal(other Move) bool { return m.isPickOf(other) && m.Probability == other.Probability }

func (m Move) action() string {
	if m.Port != nil {
		return fmt.Sprintf("%s of port %d", m.Action, *m.Port)
	}
	if m.Meets != nil {
		return fmt.Sprintf("%s at port %d", m.Action, *m.Meets)
	}
	return m.Action
}

// Enabled lists what the daemon can pick in a configuration: each node, action and port once.
func Enabled(sys *model.System, eval *model.Evaluator, c *model.Config) (enabled []Move, err error) {
	for node := range sys.Network().Nodes() {
		moves, _, err := eval.Moves(c, node)
		if err != nil {
			return nil, err
		}
		first := len(enabled)
		for _, m := range moves {
			m.Weight, m.Total = 0, 0
			listed := MoveOf(sys, node, m)
			if !slices.ContainsFunc(enabled[first:], listed.equal) {
				enabled = append(enabled, listed)
			}
		}
	}
	return enabled, nil
}

// Values writes out a configuration, as a row for each node.
func Values(sys *model.System, c *model.Config) [][]int {
	vars := sys.Vars()
	rows := make([][]int, sys.Network().Nodes())
	for node := range rows {
		rows[node] = rowOf(sys, vars, c, node)
	}
	return rows
}

func rowOf(sys *model.System, vars []model.Var, c *model.Config, node int) (row []int) {
	for _, x := range vars {
		row = append(row, c.Get(sys.Home(node, x)))
	}
	return row
}

// Config is the inverse of Values, for a system whose constants are pinned.
func Config(sys *model.System, rows [][]int) (*model.Config, error) {
	c, vars := sys.NewConfig(), sys.Vars()
	for node, row := range rows {
		for i, value := range row {
			home, x := sys.Home(node, vars[i])
			domain := sys.Values(home, x)
			if _, inside := domain.Index(value); !inside {
				return nil, outside(sys.Network().Name(node), sys.Variable(vars[i]), value, domain)
			}
			c.Set(home, x, value)
		}
	}
	return c, nil
}

func outside(node string, x model.Variable, value int, domain model.Values) error {
	if x.Role.IsConstant() {
		return fmt.Errorf("node %s has %s = %d, and that constant is %d", node, x.Name, value, domain.At(0))
	}
	return fmt.Errorf("node %s has %s = %d, outside %s", node, x.Name, value, domain.Format(model.Variable{}))
}
