package hunt

import (
	"context"
	"errors"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
	"github.com/stabcheck/stabcheck/explore/internal/labelling"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

// firstEnds is how many terminal configurations the first pass lists.
const firstEnds = 1 << 10

var errEnough = errors.New("enough terminal configurations")

// listEnds looks for a deadlock among the starts in which nothing is enabled. That
// needs no solver, and no diagram of a rule that reads too much to have one.
func (h *hunter) listEnds(ctx context.Context) (w *witness, err error) {
	isElsewhere := func(q *question) bool { return q.shape != deadlock || q.cleared >= 0 || q.isSettled }
	questions := slices.DeleteFunc(slices.Clone(h.questions), isElsewhere)
	if len(questions) == 0 || h.endsAreTooMany {
		return nil, nil
	}
	h.Progress(engine.Progress{Phase: "listing the terminal configurations"})
	left := firstEnds << min(h.pass, mostDoublings)
	err = eachEnd(ctx, h.sys, func(c *model.Config) error {
		end, err := h.stepper.Begin(c)
		if err != nil {
			return err
		}
		w, err = h.examine(ctx, execution.Execution{end}, questions)
		left--
		if err == nil && (w != nil || left == 0) {
			return errEnough
		}
		return err
	})
	switch {
	case errors.Is(err, errEnough):
		h.endsAreTooMany = h.pass >= mostDoublings
	case errors.Is(err, fault.ErrTooLarge):
		h.endsAreTooMany = true
	case err != nil:
		return nil, err
	default:
		for _, q := range questions {
			q.cleared = 0
		}
	}
	return w, nil
}

// eachEnd visits every start in which nothing is enabled.
func eachEnd(ctx context.Context, sys *model.System, visit func(*model.Config) error) error {
	ends := model.Enabled(0).And(sys.Starts())
	if len(sys.Protocol().Stale) == 0 {
		return labelling.Solve(ctx, sys, ends, nil, visit)
	}
	for pinned := range sys.Assignments() {
		err := newSkeleton(ctx, pinned).each(0, func(like *model.Config) error { return labelling.Solve(ctx, pinned, ends, like, visit) })
		if err != nil {
			return err
		}
	}
	return nil
}

// A skeleton searches the variables that are not stale. Most guards read only those,
// so few of their values are left for the rest to vary under.
type skeleton struct {
	ctx     context.Context
	sys     *model.System
	eval    *model.Evaluator
	config  *model.Config
	places  []model.Place
	isKnown [][]bool // by node, and then by variable
	// hasGuessed says that the running guard has read a variable that is not known.
	hasGuessed bool
}

func newSkeleton(ctx context.Context, sys *model.System) *skeleton {
	s := &skeleton{ctx: ctx, sys: sys, eval: sys.NewEvaluator(), config: sys.NewConfig()}
	vars, width := sys.Vars(), len(sys.Protocol().Variables())
	for node := range sys.Network().Nodes() {
		s.isKnown = append(s.isKnown, slices.Repeat([]bool{true}, width))
		for _, x := range vars {
			s.isKnown[node][x] = sys.Values(node, x).Len() == 1
			if !s.isKnown[node][x] && !slices.Contains(sys.Protocol().Stale, x) {
				s.places = append(s.places, model.Place{Node: node, Var: x})
			}
		}
	}
	s.config.Watch(func(node int, x model.Var) { s.hasGuessed = s.hasGuessed || !s.isKnown[node][x] })
	return s
}

// each visits the values of the places from one on that leave no node surely enabled.
func (s *skeleton) each(next int, visit func(*model.Config) error) error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	if next == len(s.places) {
		return visit(s.config.Clone())
	}
	at := s.places[next]
	s.isKnown[at.Node][at.Var] = true
	defer func() { s.isKnown[at.Node][at.Var] = false }()
	values := s.sys.Values(at.Node, at.Var)
	for i := range values.Len() {
		s.config.Set(at.Node, at.Var, values.At(i))
		if s.enablesSomeoneNear(at.Node) {
			continue
		}
		if err := s.each(next+1, visit); err != nil {
			return err
		}
	}
	return nil
}

func (s *skeleton) enablesSomeoneNear(node int) bool {
	g := s.sys.Network()
	for port := range g.Degree(node) {
		if s.isSurelyEnabled(g.Neighbor(node, port)) {
			return true
		}
	}
	return s.isSurelyEnabled(node)
}

func (s *skeleton) isSurelyEnabled(node int) bool {
	return slices.ContainsFunc(s.sys.Protocol().Actions, func(a model.Action) bool {
		if len(a.Unless) > 0 {
			return false
		}
		s.hasGuessed = false
		holds, _ := s.eval.At(a.Name, s.config, node, a.Guard) // a failure that is real is found later
		return holds && !s.hasGuessed
	})
}
