package explore

import (
	"math/big"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// A Survey is what one visit to each reachable configuration finds.
type Survey struct {
	States      uint64 `json:"states"`
	Transitions uint64 `json:"transitions"`
	Legitimate  uint64 `json:"legitimate"`
	// Restless counts the legitimate configurations in which a node is enabled.
	Restless uint64 `json:"restless"`
	// Fired counts, by action, the configurations and nodes at which it can fire.
	Fired []uint64 `json:"fired"`

	// Each witness is the nearest to a start, or nil if there is none.
	// Invariants and StepRules follow the protocol's lists. For an Eventually
	// protocol, Closure breaks one of [model.Protocol.LayerClosures].
	Deadlock   *Witness   `json:"deadlock"`
	Closure    *Witness   `json:"closure"`
	Invariants []*Witness `json:"invariants"`
	StepRules  []*Witness `json:"step_rules"`

	// Acyclic says that no cycle lies among the illegitimate configurations. If
	// so, Longest is the most steps that an execution takes through them.
	Acyclic bool `json:"acyclic"`
	Longest int  `json:"longest"`

	// Exact is nil if the counts above are exact. Otherwise it has them in full,
	// and each above is the lesser of its own and the greatest uint64.
	Exact *Counts `json:"exact,omitempty"`

	// Unstruck is set if, with some assignment of the constants, faults have no legitimate
	// configuration to strike, though some meets [model.System.Starts]. Its constants are such an assignment.
	Unstruck *model.Config `json:"-"`

	// Slow is set if the search spent most of its time interpreting a function of a
	// script that did not compile. It names the line and the construct.
	Slow string `json:"slow,omitempty"`

	// These say how far an unfinished survey came. Counted says that the counts are
	// whole. Decided is how many of Closure, Invariants and StepRules, in that order,
	// are as a finished survey has them. Any other witness is real, but may not be the nearest.
	Counted bool `json:"-"`
	Decided int  `json:"-"`
}

// Counts are those of a [Survey], however large.
type Counts struct {
	States *big.Int `json:"states"`
	// Transitions is nil if there were too many to count.
	Transitions *big.Int   `json:"transitions"`
	Legitimate  *big.Int   `json:"legitimate"`
	Fired       []*big.Int `json:"fired"`
}

// A Witness is a configuration, or a step, that breaks a property.
// [Search.PathTo] makes it readable.
type Witness struct {
	Depth  int      `json:"depth"`
	State  []uint64 `json:"state"`
	Next   []uint64 `json:"next,omitempty"`
	Movers uint64   `json:"movers,omitempty"`
}

func surveyOf(s engine.Survey) Survey {
	witnesses := func(found []*engine.Witness) []*Witness {
		list := make([]*Witness, len(found))
		for i, w := range found {
			list[i] = (*Witness)(w)
		}
		return list
	}
	return Survey{
		States: s.States, Transitions: s.Transitions, Legitimate: s.Legitimate, Restless: s.Restless, Fired: s.Fired,
		Deadlock: (*Witness)(s.Deadlock), Closure: (*Witness)(s.Closure),
		Invariants: witnesses(s.Invariants), StepRules: witnesses(s.StepRules),
		Exact: (*Counts)(s.Exact), Unstruck: s.Unstruck, Slow: s.Slow, Counted: s.Counted, Decided: s.Decided,
	}
}
