package invariants

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants/internal/replay"
	"github.com/stabcheck/stabcheck/model"
)

// The properties of a verifier.
const (
	soundness    = "soundness"
	completeness = "completeness"
)

// A Census is what a verifier accepts on one graph. Each count is of pairs of a
// network and a labelling, except Networks.
type Census struct {
	Networks, Accepted *big.Int
	// WrongTrees break soundness. Improper labels on a right tree do not.
	WrongTrees, Improper *big.Int
	// Rejected counts the networks on which the marker's labels are not accepted.
	Rejected *big.Int
	// Unsound and Incomplete show one case of each, or are nil.
	Unsound, Incomplete *Trace
	// Grade is that of Unsound, and the lowest that any accepted labelling has.
	Grade model.Grade
}

// Verify runs a scheme's verifier on every labelling of a network or, with
// allOrders, of its graph under every port order.
func Verify(ctx context.Context, scheme *model.Scheme, g *model.Network, allOrders bool) (_ *Census, err error) {
	defer fault.Recover(&err)
	found, err := explore.TakeCensus(ctx, scheme, g, allOrders)
	if err != nil {
		return nil, err
	}
	atLeast := &found.AtLeast
	c := &Census{
		Networks: &found.Networks, Accepted: &atLeast[model.WrongTree],
		WrongTrees: new(big.Int).Sub(&atLeast[model.WrongTree], &atLeast[model.ImproperLabels]),
		Improper:   new(big.Int).Sub(&atLeast[model.ImproperLabels], &atLeast[model.ProperLabels]),
		Rejected:   new(big.Int).Sub(&found.Networks, &atLeast[model.Marked]),
	}
	if found.Wrong != nil {
		c.Grade = found.WrongGrade
		if c.Unsound, err = labellingTrace(scheme, found.Wrong, soundness); err != nil {
			return nil, err
		}
	}
	switch c.Rejected.Sign() {
	case -1:
		return nil, fmt.Errorf("scheme %s: its judge calls more than one labelling of a network the marker's", scheme.Protocol)
	case 1:
		c.Incomplete, err = findRejected(ctx, scheme, g, allOrders)
	}
	return c, err
}

// findRejected tries port orders until the marker's labels are rejected.
func findRejected(ctx context.Context, scheme *model.Scheme, g *model.Network, allOrders bool) (*Trace, error) {
	const mostTries = 1 << 20
	random := rand.New(rand.NewPCG(1, 1))
	for try := 0; try == 0 || allOrders && try < mostTries; try++ {
		sys, err := scheme.On(g)
		if err != nil {
			return nil, err
		}
		marked, err := sys.Initial()
		if err != nil {
			return nil, err
		}
		rejections, err := Rejections(scheme, marked)
		if err != nil {
			return nil, err
		}
		if len(rejections) > 0 {
			return labellingTrace(scheme, marked, completeness)
		}
		g, err = g.Reordered(func(_ int, ports []int) {
			random.Shuffle(len(ports), func(i, j int) { ports[i], ports[j] = ports[j], ports[i] })
		})
		if err := errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	return nil, fmt.Errorf("scheme %s: the search missed the marker's labels on the graph of %s, but no port order was found that "+
		"rejects them; is its judge, an implied check or an AnyOrder wrong?", scheme.Protocol, g)
}

// A Rejection is a check that fails at a node.
type Rejection struct {
	Node  string `json:"node"`
	Check string `json:"predicate"`
	Says  string `json:"says"`
}

// Rejections runs the verifier once, on every node of one labelling.
func Rejections(scheme *model.Scheme, c *model.Config) (rejections []Rejection, err error) {
	sys, err := scheme.On(c.Network())
	if err != nil {
		return nil, err
	}
	eval := sys.NewEvaluator()
	for node := range c.Network().Nodes() {
		for _, check := range scheme.Checks {
			ok, err := eval.At(check.Name, c, node, check.Holds)
			if err != nil {
				return nil, err
			}
			if !ok {
				rejections = append(rejections, Rejection{c.Network().Name(node), check.Name, check.Says})
			}
		}
	}
	return rejections, nil
}

// misjudgement says how the verifier is wrong about a labelling, or fails if it is not.
func misjudgement(scheme *model.Scheme, c, marked *model.Config, property string) (summary string, edge []int, err error) {
	rejections, err := Rejections(scheme, c)
	switch {
	case err != nil:
		return "", nil, err
	case property == completeness && len(rejections) > 0 && c.Equal(marked):
		r := rejections[0]
		return fmt.Sprintf("These are the marker's labels, yet node %s rejects them by %s: %s.", r.Node, r.Check, r.Says), nil, nil
	case property != soundness:
		return "", nil, errors.New("these are not the marker's labels, rejected")
	case len(rejections) > 0:
		return "", nil, fmt.Errorf("node %s rejects by %s: %s", rejections[0].Node, rejections[0].Check, rejections[0].Says)
	}
	worst := model.Judgement{Grade: model.ImproperLabels}
	for node := range c.Network().Nodes() {
		if j := scheme.Judge(c, node); j.Grade < worst.Grade {
			worst = j
		}
	}
	if worst.Grade == model.ImproperLabels {
		return "", nil, errors.New("the tree is right")
	}
	return "Every node accepts, yet " + worst.Why + ".", worst.Edge, nil
}

func labellingTrace(scheme *model.Scheme, c *model.Config, property string) (*Trace, error) {
	sys, err := scheme.On(c.Network())
	if err != nil {
		return nil, err
	}
	marked, err := sys.Initial()
	if err != nil {
		return nil, err
	}
	t := &Trace{
		Schema: Schema, Subject: subjectOf(sys, "", ""), Property: property, Kind: Labelling,
		Vars: variablesOf(sys), States: []State{{Values: replay.Values(sys, c)}},
		Flaw: &Flaw{Proper: replay.Values(sys, marked), Parent: sys.Variable(scheme.Parent).Name},
	}
	for _, x := range scheme.Interval {
		t.Flaw.Interval = append(t.Flaw.Interval, sys.Variable(x).Name)
	}
	if t.Summary, t.Flaw.Edge, err = misjudgement(scheme, c, marked, property); err != nil {
		const doesNotStand = "scheme %s: a counterexample on %s does not stand; is a check wrongly marked AnyOrder? %w"
		return nil, fmt.Errorf(doesNotStand, scheme.Protocol, t.Graph, err)
	}
	return t, nil
}

// ReplayLabelling is [Replay] for a trace of kind [Labelling].
func ReplayLabelling(scheme *model.Scheme, t *Trace) error {
	g, err := t.Network()
	if err != nil {
		return err
	}
	sys, err := scheme.On(g)
	if err != nil {
		return err
	}
	if sys, err = t.system(sys); err != nil {
		return err
	}
	if t.Kind != Labelling || len(t.States) != 1 {
		return errors.New("the trace is not one labelling")
	}
	c, err := replay.Config(sys, t.States[0].Values)
	if err != nil {
		return err
	}
	marked, err := sys.Initial()
	if err != nil {
		return err
	}
	if proper, err := replay.Config(sys, t.Flaw.Proper); err != nil || !proper.Equal(marked) {
		return errors.New("the trace's proper labels are not the marker's")
	}
	_, _, err = misjudgement(scheme, c, marked, t.Property)
	return err
}
