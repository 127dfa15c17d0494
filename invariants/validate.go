package invariants

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// Validate checks that a trace, read from a file, is well formed. It does not
// check that it is real: [Replay] does.
func (t *Trace) Validate() error {
	if t.Schema < 1 || t.Schema > Schema {
		return fmt.Errorf("the trace has schema %d, and this version reads schema %d", t.Schema, Schema)
	}
	g, err := t.Network()
	if err != nil {
		return err
	}
	for i, s := range t.States {
		if err := t.validateState(s, g); err != nil {
			return fmt.Errorf("step %d %w", i, err)
		}
	}
	hasLoop := t.Loop != nil
	switch {
	case len(t.States) == 0:
		return errors.New("the trace has no states")
	case (t.Kind == Lasso) != hasLoop || hasLoop && !isBelow(*t.Loop, len(t.States)-1):
		return errors.New("the trace's loop does not start at one of its earlier states")
	case !isBelow(t.GivenAt, len(t.States)) || hasLoop && *t.Loop < t.GivenAt:
		return errors.New("the trace's given_at is not one of its states, before any loop")
	case t.Repeats != nil && !t.repeatsFit():
		return errors.New("the trace's repeats are not two of a relapse's states, in order and from given_at on")
	case slices.ContainsFunc(t.Faulty, func(node int) bool { return !isBelow(node, g.Nodes()) }):
		return errors.New("the trace calls a node faulty that the network lacks")
	case (t.Kind == Labelling) != (t.Flaw != nil):
		return errors.New("only a labelling, and every labelling, has a flaw")
	case t.Flaw != nil && !t.flawFits(g):
		return errors.New("the trace's flaw does not fit its network and variables")
	}
	return nil
}

func (t *Trace) repeatsFit() bool {
	from, to := t.Repeats[0], t.Repeats[1]
	return t.Kind == Relapse && t.GivenAt <= from && from < to && to < len(t.States)
}

// isBelow reports whether i is a position among n.
func isBelow(i, n int) bool { return 0 <= i && i < n }

func (t *Trace) fits(rows [][]int, g *model.Network) bool {
	return len(rows) == g.Nodes() && !slices.ContainsFunc(rows, func(row []int) bool { return len(row) != len(t.Vars) })
}

func (t *Trace) validateState(s State, g *model.Network) error {
	if !t.fits(s.Values, g) {
		return fmt.Errorf("does not give %d nodes %d values each", g.Nodes(), len(t.Vars))
	}
	if !t.liesFit(s, g) {
		return errors.New("has a lie about a node, a port or a variable that the trace lacks")
	}
	for _, m := range slices.Concat(s.Moves, s.Enabled) {
		if !isBelow(m.Node, g.Nodes()) {
			return errors.New("names a node that the network lacks")
		}
		isMissing := func(port *int) bool { return port != nil && !isBelow(*port, g.Degree(m.Node)) }
		if isMissing(m.Port) || isMissing(m.Meets) {
			return errors.New("names a port that its node lacks")
		}
	}
	return nil
}

func (t *Trace) flawFits(g *model.Network) bool {
	isVar := func(name string) bool {
		return slices.ContainsFunc(t.Vars, func(x model.Variable) bool { return x.Name == name })
	}
	f := t.Flaw
	intervalFits := f.Interval == nil || len(f.Interval) == 2 && isVar(f.Interval[0]) && isVar(f.Interval[1])
	edgeFits := f.Edge == nil || len(f.Edge) == 2 && isBelow(f.Edge[0], g.Nodes()) && isBelow(f.Edge[1], g.Nodes())
	return t.fits(f.Proper, g) && isVar(f.Parent) && intervalFits && edgeFits
}
