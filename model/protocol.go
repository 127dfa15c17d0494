package model

// A Protocol is the program that every node runs, with what it claims.
// Declare its variables with [Protocol.Int] and its kin, then fill in the
// fields. Only Legitimate, and Actions or Interactions, are required.
type Protocol struct {
	Name    string
	Actions []Action
	// Interactions take the place of Actions in a population protocol. A bound
	// protocol has an action of the same name for each.
	Interactions []Interaction

	// Byzantine, unless it is nil, lets some nodes lie.
	Byzantine *Byzantine

	// Legitimate is the set of configurations that the protocol converges to.
	Legitimate Predicate
	// Eventually says that Legitimate is not closed. The legitimate
	// configurations are then the largest closed set within it, and convergence
	// means "eventually, always".
	Eventually bool
	// Silent claims that every execution ends.
	Silent bool

	// Randomized says that an effect may call [Update.Toss]. Convergence, silence
	// and recurrences are then claimed with probability 1.
	Randomized bool
	Bounds     Bounds

	// Compiles says that the functions answer to [Config.Lift], as a script's do.
	Compiles bool

	Invariants  []Invariant
	StepRules   []StepRule
	Recurrences []Recurrence
	Lemmas      []Lemma

	// Starts, unless it is empty, is where executions begin. Every claim is then about
	// the configurations that those reach: the covered ones.
	Starts  Predicate
	Assumes Assumptions

	// Initial writes the protocol's clean start into a configuration whose
	// variables all have their least values.
	Initial func(*Config)

	// Stale lists the variables that [System.Abstract] forgets. An effect that
	// has read one of them may from then on write only them.
	Stale []Var

	// Warnings are for the protocol's author, and go into every report on it: they
	// say which of two possible readings of a script was taken, for example.
	Warnings []string

	vars     []declaration
	layer    int // the layer that new declarations join; see Compose
	closures []LayerClosure

	// The rest is set in the protocol of a System.
	isBound bool
	ports   int              // the greatest degree
	given   map[string][]int // the pinned constants
	started map[string][]int // see System.StartingAt
	copies  [][]Var          // under ReadWrite, by port and then original: the copy, or -1
	faulty  Var              // with Byzantine nodes, the constant that marks them
	honest  rules            // and the actions as they were declared
}

// Bounds claim that the worst cases, up to the first legitimate configuration,
// are at most these. A nil one claims nothing.
type Bounds struct {
	Steps, Moves, Rounds *int
	ExpectedSteps        *float64
}

// An Action is one guarded rule. A node reads its view and writes its own
// variables in one atomic step.
type Action struct {
	Name string
	// Guard says whether the action is enabled.
	Guard func(View) bool
	// Unless, if not empty, narrows the guard: the action is enabled only where
	// one of these checks fails. That is how a verifier triggers a repair, and
	// stating the checks one by one lets a search prune by each.
	Unless []Check
	// Apply writes the new values. The view shows the old ones throughout.
	Apply func(View, *Update)
	// Priority ranks a node's enabled actions: the daemon picks among those of
	// the highest.
	Priority int

	layer int
}

// Layer returns the action's layer in a composition, from 0.
func (a Action) Layer() int { return a.layer }

// A Check is a named condition on one node's view. It holds if Node, when
// given, holds, and Edge, when given, holds for every neighbour. A search can
// test Edge as soon as the two nodes have values.
type Check struct {
	Name string
	// Says is the condition in words, for a person reading a rejection.
	Says string
	Node func(View) bool
	Edge func(View, Neighbor) bool
	// AnyOrder promises that renumbering ports does not change the outcome. A
	// search over all networks prunes only by such checks.
	AnyOrder bool
}

// Holds evaluates the check at one node.
func (c Check) Holds(v View) bool {
	if c.Node != nil && !c.Node(v) {
		return false
	}
	if c.Edge != nil {
		for port := range v.Degree() {
			if !c.Edge(v, v.Neighbor(port)) {
				return false
			}
		}
	}
	return true
}

// An Invariant holds in every legitimate configuration, or with FromStart in
// every configuration reached.
type Invariant struct {
	Name      string
	Holds     Predicate
	FromStart bool
}

// A StepRule holds for every step from a legitimate configuration, or with
// FromStart for every step.
type StepRule struct {
	Name      string
	Holds     func(before, after *Config) bool
	FromStart bool
}

// A Recurrence holds infinitely often in every fair execution. An execution
// that ends counts as staying in its last configuration. If EachNode is given,
// it takes the place of Holds, and every node must satisfy it infinitely often.
type Recurrence struct {
	Name     string
	Holds    Predicate
	EachNode func(View) bool
}
