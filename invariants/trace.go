package invariants

import "github.com/stabcheck/stabcheck/model"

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
)

// A Trace is an execution, with all that is needed to draw it and to replay it.
type Trace struct {
	Schema int `json:"schema"`
	Subject
	// Property is the one broken or, for a WorstCase, "steps", "moves" or "rounds".
	Property string    `json:"property"`
	Kind     TraceKind `json:"kind"`
	// Summary says what the trace shows, in a sentence or two.
	Summary string           `json:"summary"`
	Vars    []model.Variable `json:"vars"`
	States  []State          `json:"states"`
	// Loop is set for a Lasso: the last state has the values of States[*Loop].
	Loop *int `json:"loop,omitempty"`
	// Flaw is set for a Labelling.
	Flaw *Flaw `json:"flaw,omitempty"`
}

// A State is one configuration of a trace.
type State struct {
	// Moves is the step that led here. The first state has none.
	Moves []Move `json:"moves,omitempty"`
	// Values has a row for each node, with a value for each of Trace.Vars.
	Values [][]int `json:"values"`
	// Enabled lists the moves that the daemon can pick from here.
	Enabled    []Move `json:"enabled,omitempty"`
	Legitimate bool   `json:"legitimate"`
}

// A Move is one node firing an action.
type Move struct {
	Node   int    `json:"node"`
	Action string `json:"action"`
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
