package depthfirst

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// Every step leads to a state with a lesser cell. So the workers can share the states that have
// one cell, and work out any other measure of theirs from that of the lesser ones.

// A climbing visits the states that are short of the goal and have a step, by their cells, from the least.
type climbing struct {
	*Search
	// states has a number from the Index for each, or else the state itself, from which its rank is quickly found.
	states []uint64
	ends   []uint64 // by cell: where its states end
	// visit is told which worker asks, a state's number, what is surely enabled there, and its steps.
	visit func(worker int, id, sure uint64, steps []moves.Arrival) error
	// settle, if set, follows the states of each cell.
	settle func()
}

// noStep is the cell of a state that is in the goal, or has no step.
const noStep = 1

// run needs a search that has found no cycle.
func (c *climbing) run(ctx context.Context, phase string) error {
	defer c.Pool.FreeLists()
	defer func() {
		mem.Free(c.Pool.Budget, c.states)
		mem.Free(c.Pool.Budget, c.ends)
	}()
	if err := c.sort(); err != nil {
		return err
	}
	for cell := noStep + 1; cell < len(c.ends); cell++ {
		c.Pool.Options.Progress(engine.Progress{Phase: phase, Done: c.ends[cell-1], Total: uint64(len(c.states)), Unit: "states"})
		if err := c.share(c.states[c.ends[cell-1]:c.ends[cell]]); err != nil {
			return err
		}
		if c.settle != nil {
			c.settle()
		}
	}
	return ctx.Err()
}

// sort lists the states by counting them.
func (c *climbing) sort() (err error) {
	c.ends, err = mem.Make[uint64](c.Pool.Budget, c.Found.Longest+noStep+1)
	if err != nil {
		return err
	}
	for id := range c.Size {
		c.ends[c.cells.Get(id)]++
	}
	clear(c.ends[:noStep+1])
	var total uint64
	for cell, n := range c.ends {
		c.ends[cell] = total // which moves on to the end as the states are placed
		total += n
	}
	if c.states, err = mem.Make[uint64](c.Pool.Budget, int(total)); err != nil {
		return err
	}
	var state [1]uint64
	for id := range c.Size {
		if cell := c.cells.Get(id); cell > noStep {
			c.states[c.ends[cell]] = state[0]
			c.ends[cell]++
		}
		if c.Index == nil {
			packed.Increment(state[:], c.Pool.Layout.Fields)
		} else {
			state[0]++
		}
	}
	return nil
}

// share has the workers visit some states, none of which leads to another.
func (c *climbing) share(states []uint64) error {
	return c.Pool.Share(len(states), func(worker int, v *survey.Worker, from, to int) error {
		var state []uint64
		var numbered mem.Scratch[moves.Arrival]
		defer numbered.Free(v.Budget)
		for _, listed := range states[from:to] {
			id := listed
			var steps []moves.Arrival
			if c.Index == nil {
				state = append(state[:0], listed)
				id = v.Layout.Rank(state)
				v.LoadRanked(id, state, 0)
				steps = v.Arrivals(moves.Ranked{Rank: id, State: listed})
			} else {
				state = c.Index.State(uint32(id), state[:0])
				v.Load(state, 0)
				steps = c.numberedArrivals(v, state, &numbered)
			}
			if err := v.Overdue(); err != nil {
				return err
			}
			if err := c.visit(worker, id, v.Sure, steps); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *climbing) numberedArrivals(v *survey.Worker, state []uint64, room *mem.Scratch[moves.Arrival]) []moves.Arrival {
	steps := v.Successors(state, moves.Detail{Movers: true})
	room.Items = room.Items[:0]
	if err := room.Reserve(v.Budget, len(steps.Movers)); err != nil {
		v.Halt(err)
		return nil
	}
	for i, movers := range steps.Movers {
		id, ok := c.Index.Find(steps.States[i*len(state):][:len(state)])
		if !ok {
			v.Halt(engine.ErrMissing)
			return nil
		}
		room.Items = append(room.Items, moves.Arrival{Rank: uint64(id), Movers: movers})
	}
	return room.Items
}
