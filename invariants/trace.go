package invariants

import (
	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/replay"
	"github.com/stabcheck/stabcheck/model"
)

// A TraceKind says what a trace shows.
type TraceKind string

// The kinds of trace.
const (
	Deadlock  TraceKind = "deadlock"  // it ends where no node is enabled
	Lasso     TraceKind = "lasso"     // it ends in a loop that can repeat for ever
	BadStep   TraceKind = "step"      // its last step breaks the property
	BadState  TraceKind = "state"     // its last configuration breaks the property
	WorstCase TraceKind = "worst"     // it attains a worst case
	Labelling TraceKind = "labelling" // one configuration that a verifier judges wrongly
	Start     TraceKind = "start"     // one configuration, from which the expected time is greatest, or a lemma's probability least
	// Relapse ends where a lemma's goal fails, or in a hunt legitimacy, after its bound has run out or its loop has been made.
	Relapse TraceKind = "relapse"
	// Played is a schedule that a user named, or the longest that a hunt found. It claims only that it is an execution.
	Played TraceKind = "played"
)

// A Trace is an execution, with all that is needed to draw it and to replay it.
type Trace struct {
	Schema int `json:"schema"`
	Subject
	// Property is the one broken or, for a WorstCase that breaks none, "steps", "moves" or "rounds".
	// For a Start that breaks none it is "expected_steps".
	Property string    `json:"property"`
	Kind     TraceKind `json:"kind"`
	// Summary says what the trace shows, in a sentence or two.
	Summary string           `json:"summary"`
	Vars    []model.Variable `json:"vars"`
	States  []State          `json:"states"`
	// From says what the first state is one of, as in Options.
	From string `json:"from,omitempty"`
	// Length is set for a WorstCase: it is the number of steps, moves or rounds.
	Length *int `json:"length,omitempty"`
	// Loop is set for a Lasso: the last state has the values of States[*Loop].
	Loop *int `json:"loop,omitempty"`
	// Trap is set for a Lasso that no luck escapes. It is the size of a set of
	// configurations, around the loop, in which the daemon can keep the execution.
	Trap int `json:"trap_size,omitempty"`
	// TrapOfMultisets says that Trap counts multisets, and the set has all their configurations.
	TrapOfMultisets bool `json:"trap_of_multisets,omitempty"`
	// ExpectedSteps is set for a Start: it encloses the worst expectation from there.
	ExpectedSteps *[2]float64 `json:"expected_steps_bounds,omitempty"`
	// The next four are for a lemma. GivenAt is the position of the state that meets its
	// condition: the states before only lead there from a start, and do not count in Length.
	GivenAt int `json:"given_at,omitempty"`
	// Measure is that of the bound that is broken, if one is.
	Measure string `json:"measure,omitempty"`
	// Repeats is set for a Relapse that has a loop: the states at these two positions are the same.
	Repeats *[2]int `json:"repeats,omitempty"`
	// Probability is set for a Start that breaks a claimed probability: it encloses the least from there.
	Probability *[2]float64 `json:"probability_bounds,omitempty"`
	// Faulty lists the Byzantine nodes. They have no state, and their variables in Values mean nothing.
	Faulty []int `json:"faulty,omitempty"`
	// Flaw is set for a Labelling.
	Flaw *Flaw `json:"flaw,omitempty"`
}

// A State is one configuration of a trace.
type State struct {
	// Moves is the step that led here. The first state has none.
	Moves []Move `json:"moves,omitempty"`
	// Values has a row for each node, with a value for each of Trace.Vars. A
	// constant of an edge is in the rows of both its ends.
	Values [][]int `json:"values"`
	// Enabled lists what the daemon can pick from here: each node, action and port once.
	Enabled    []Move `json:"enabled,omitempty"`
	Legitimate bool   `json:"legitimate"`
	// Lies has what the movers were told, in the step that led here.
	Lies []Lie `json:"lies,omitempty"`
	// Disabling has, for each node that may move from here and is not surely enabled, lies that keep it from moving.
	Disabling []Lie `json:"disabling_lies,omitempty"`
}

// A Lie is the value that a node reads in a variable of the faulty neighbour at a port.
type Lie struct {
	Node int `json:"node"`
	Port int `json:"port"`
	// Var is the name of one of Trace.Vars.
	Var   string `json:"var"`
	Value int    `json:"value"`
}

// A Move is one node firing an action.
type Move struct {
	Node   int    `json:"node"`
	Action string `json:"action"`
	// Port is set for a read under [model.ReadWrite]: it is the port that is read.
	Port *int `json:"port,omitempty"`
	// Probability, such as "1/2", is set in State.Moves if a coin fell. It is that of the outcome shown.
	Probability string `json:"probability,omitempty"`
	// Meets is set for an interaction, whose initiator is Node: it is the port that leads to the responder.
	Meets *int `json:"meets,omitempty"`
}

// A Flaw sets a labelling beside the proper one.
type Flaw struct {
	// Proper has the marker's values, in the form of State.Values.
	Proper [][]int `json:"proper"`
	// Parent names the variable that holds the tree.
	Parent string `json:"parent"`
	// Interval names the two variables that bound an interval, if there are such.
	Interval []string `json:"interval,omitempty"`
	// Edge has the two ends of the edge that shows the tree to be wrong, if one does.
	Edge []int `json:"edge,omitempty"`
}

func subjectOf(sys *model.System, daemon model.Daemon, fairness model.Fairness) Subject {
	s := Subject{Origin: sys.Origin(), Graph: sys.Network().String(), Names: sys.Network().Names(), Daemon: daemon, Fairness: fairness}
	s.Start = sys.Started()
	if sys.Atomicity() != model.Composite {
		s.Atomicity = sys.Atomicity()
	}
	for _, c := range sys.Constants() {
		if c.Given == nil {
			continue
		}
		if s.Given == nil {
			s.Given = map[string][]int{}
		}
		s.Given[c.Name] = c.Given
	}
	return s
}

// Network returns the network that was checked.
func (s Subject) Network() (*model.Network, error) { return model.ParseNetwork(s.Graph, s.Names) }

// newTrace writes out a path. The caller adds what it shows.
func newTrace(sys *model.System, subject Subject, path *explore.Path) (*Trace, error) {
	t := &Trace{Schema: Schema, Subject: subject, Vars: variablesOf(sys), Trap: path.Trap, TrapOfMultisets: path.TrapOfMultisets}
	if path.Loop != explore.NoLoop {
		t.Loop = new(path.Loop)
	}
	eval := sys.NewEvaluator()
	for _, step := range path.Steps {
		enabled, err := replay.Enabled(sys, eval, step.Config)
		if err != nil {
			return nil, err
		}
		state := State{Values: replay.Values(sys, step.Config), Legitimate: step.Legitimate}
		for _, m := range enabled {
			state.Enabled = append(state.Enabled, Move(m))
		}
		for _, m := range step.Movers {
			fired := model.Move{Actions: m.Actions, Read: m.Read, Meets: m.Meets, Weight: m.Weight, Total: m.Total}
			state.Moves = append(state.Moves, Move(replay.MoveOf(sys, m.Node, fired)))
		}
		t.States = append(t.States, state)
	}
	if sys.Protocol().Byzantine != nil {
		return t, t.addLies(sys, path)
	}
	return t, nil
}

func variablesOf(sys *model.System) (vars []model.Variable) {
	for _, x := range sys.Vars() {
		vars = append(vars, sys.Variable(x))
	}
	return vars
}
