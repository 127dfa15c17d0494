package explicit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/labelling"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/model"
)

// A sink takes states, each valid during the call.
type sink = func(state []uint64) error

// eachStart calls put with every start, some of them more than once.
func (s *Search) eachStart(ctx context.Context, put sink) error {
	state := make([]uint64, s.Layout.Words)
	switch {
	case s.Options.Abstract:
		for node := range s.Layout.At {
			s.Layout.At[node][s.unknown].Set(state, 1)
		}
		return vary(state, controlFields(s.Sys, s.Layout, s.unknown), put)
	case s.Options.From == "all" && s.Sys.Starts().IsEmpty():
		return vary(state, s.Layout.Fields, put)
	case s.Options.From == "all":
		return labelling.Starts(ctx, s.Sys, func(c *model.Config) error { return put(s.Layout.Pack(c)) })
	case s.Options.From == "initial":
		c, err := s.Sys.Initial()
		if err != nil {
			return err
		}
		return s.onlyStarts(ctx, put)(s.Layout.Pack(c))
	}
	return s.eachStruck(ctx, s.onlyStarts(ctx, put))
}

// vary gives some fields of a state all their values.
func vary(state []uint64, fields []packed.Field, put sink) error {
	for _, f := range fields {
		f.Set(state, 0)
	}
	for more := true; more; more = packed.Increment(state, fields) {
		if err := put(state); err != nil {
			return err
		}
	}
	return nil
}

// onlyStarts passes on the states that are among the system's starts.
func (s *Search) onlyStarts(ctx context.Context, put sink) sink {
	if s.Sys.Starts().IsEmpty() {
		return put
	}
	v := s.Worker(0)
	starts := v.Compile("starts", s.Sys.Starts())
	return func(state []uint64) error {
		isStart := starts.HoldsAt(state)
		if err := cmp.Or(v.Err(), ctx.Err()); err != nil || !isStart {
			return err
		}
		return put(state)
	}
}

func (s *Search) fieldsByNode() [][]packed.Field {
	byNode := make([][]packed.Field, len(s.Layout.At))
	for _, f := range s.Layout.Fields {
		byNode[f.Node] = append(byNode[f.Node], f)
	}
	return byNode
}

// eachStruck lists what the faults make of the legitimate configurations.
func (s *Search) eachStruck(ctx context.Context, put sink) error {
	byNode := s.fieldsByNode()
	var strike func(state []uint64, from, left int, struck []packed.Field) error
	strike = func(state []uint64, from, left int, struck []packed.Field) error {
		if left == 0 {
			return vary(slices.Clone(state), struck, put)
		}
		for node := from; node+left <= len(byNode); node++ {
			if err := strike(state, node+1, left-1, slices.Concat(struck, byNode[node])); err != nil {
				return err
			}
		}
		return nil
	}
	// Exactly k faults cover fewer too, since a fault may leave a node as it was.
	k := min(s.faults, len(byNode))
	return s.eachLegitimate(ctx, func(state []uint64) error { return strike(state, 0, k, nil) })
}

// unstruck returns [engine.Survey.Unstruck] for a search from faults that has no state.
func (s *Search) unstruck(ctx context.Context) (*model.Config, error) {
	if s.Sys.Starts().IsEmpty() {
		return s.Sys.NewConfig(), nil
	}
	errFound := errors.New("found")
	// With no start anywhere, the assignment adds nothing.
	if err := labelling.Starts(ctx, s.Sys, func(*model.Config) error { return errFound }); err != errFound {
		return nil, err
	}
	switch err := s.eachLegitimate(ctx, func([]uint64) error { return errFound }); err {
	case nil:
		return s.Sys.NewConfig(), nil
	case errFound:
		return nil, nil
	default:
		return nil, err
	}
}

// faultyVersions counts the configurations within k faults of any one.
func faultyVersions(byNode [][]packed.Field, k int) (total float64) {
	differIn := make([]float64, k+1)
	differIn[0] = 1
	for _, fields := range byNode {
		for i := k; i > 0; i-- {
			differIn[i] += differIn[i-1] * (product(fields) - 1)
		}
	}
	for _, n := range differIn {
		total += n
	}
	return min(total, math.MaxFloat64)
}

// eachLegitimate lists the configurations that faults strike. For an Eventually
// protocol that takes a search of its own: from the initial configuration if
// there is one, since the whole closed set is then seldom small.
func (s *Search) eachLegitimate(ctx context.Context, yield sink) error {
	p := s.Sys.Protocol()
	if !p.Eventually || s.inner {
		return labelling.Solve(ctx, s.Sys, p.Legitimate, nil, func(c *model.Config) error { return yield(s.Layout.Pack(c)) })
	}
	options := engine.Options{Daemon: s.Options.Daemon, From: "faults:0"}
	options.Workers, options.Memory, options.Store = s.Options.Workers, max(s.Options.Memory/2, engine.MinMemory), "memory"
	options.Progress = func(engine.Progress) {}
	if p.Initial != nil {
		options.From = "initial"
	}
	inner, err := New(s.Sys.FromAnywhere(), 0, options)
	if err != nil {
		return err
	}
	inner.inner = true
	var states []uint64
	_, err = inner.Survey(ctx)
	if err == nil {
		for id, closed := range inner.closed {
			if closed == 1 {
				states = inner.graph.State(uint32(id), states)
			}
		}
	}
	if err := errors.Join(err, inner.Close()); err != nil {
		return err
	}
	for state := range slices.Chunk(states, s.Layout.Words) {
		if err := yield(state); err != nil {
			return err
		}
	}
	return nil
}

// controlFields returns the fields that an abstraction keeps.
func controlFields(sys *model.System, layout *packed.Layout, unknown model.Var) []packed.Field {
	return slices.DeleteFunc(slices.Clone(layout.Fields), func(f packed.Field) bool {
		return f.Var == unknown || slices.Contains(sys.Protocol().Stale, f.Var)
	})
}
