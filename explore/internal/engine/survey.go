package engine

import (
	"math/big"

	"github.com/stabcheck/stabcheck/model"
)

// Survey is the twin of explore.Survey, which says what the fields mean.
type Survey struct {
	States      uint64        `json:"states"`
	Transitions uint64        `json:"transitions"`
	Legitimate  uint64        `json:"legitimate"`
	Restless    uint64        `json:"restless"`
	Fired       []uint64      `json:"fired"`
	Deadlock    *Witness      `json:"deadlock"`
	Closure     *Witness      `json:"closure"`
	Invariants  []*Witness    `json:"invariants"`
	StepRules   []*Witness    `json:"step_rules"`
	Exact       *Counts       `json:"exact,omitempty"`
	Unstruck    *model.Config `json:"-"`
	Slow        string        `json:"-"`
	Counted     bool          `json:"-"`
	Decided     int           `json:"-"`
}

// Finish notes that the counts are whole, and that every witness is the nearest.
func (s *Survey) Finish() { s.Counted, s.Decided = true, 1+len(s.Invariants)+len(s.StepRules) }

// ManyCalls is how often the interpreter can run a function before anyone would notice.
const ManyCalls = 1 << 14

// Counts is the twin of explore.Counts, which says what the fields mean.
type Counts struct {
	States      *big.Int   `json:"states"`
	Transitions *big.Int   `json:"transitions"`
	Legitimate  *big.Int   `json:"legitimate"`
	Fired       []*big.Int `json:"fired"`
}

// A Witness is a configuration, or a step, that breaks a property.
// Only the engine that found it can read it, and its PathTo does.
type Witness struct {
	Depth  int      `json:"depth"`
	State  []uint64 `json:"state"`
	Next   []uint64 `json:"next,omitempty"`
	Movers uint64   `json:"movers,omitempty"`
}

// UnknownDepth is the depth of a witness that is reached, though the engine has forgotten how.
const UnknownDepth = -1
