package sweepplan

import (
	"cmp"
	"context"
	"iter"
	"math/big"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/batch"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// An Item is one visit of the batch: a network, all those of a graph, or some to skip.
type Item struct {
	task Task
	// alike is set if the item is all the port orders of a graph.
	alike *alikeOrders
	width int // if more than one
}

// alikeOrders are the networks of a rooted graph, proved to give the same system.
type alikeOrders struct {
	graph    int // its index
	networks iter.Seq[*model.Network]
	count    *big.Int
}

// A Task is a network to check or, with none, perhaps some that are skipped. If it has neither, another covers it.
type Task struct {
	Nodes   int
	Network *model.Network
	Skipped *big.Int
	// RootedGraphs counts those whose first network it covers.
	RootedGraphs int
	// Index is its place in the job. It is the first of the networks that it Covers.
	Index  int
	Covers *big.Int
}

// Width returns how many of the batch's items the visit is for.
func (item Item) Width() int { return max(item.width, 1) }

// Each visits the items in order, until a visit fails or the context ends.
func (p *Plan) Each(ctx context.Context, visit func(Item) error) error {
	set, unmet := p.sweep.Networks, unmet{}
	return set.Each(ctx, func(m networks.Member) error {
		item := Item{task: Task{Nodes: m.Nodes, RootedGraphs: 1}}
		graph := p.graphs[m.Index]
		if graph.treatment == covered {
			item.width = graph.items
			return visit(item)
		}
		if graph.treatment == skipAll {
			n, err := set.Count(ctx, m)
			if err != nil {
				return err
			}
			item.task.Skipped = n
			return visit(item)
		}
		orders, n, err := set.Orders(ctx, m)
		if err != nil {
			return err
		}
		if r := graph.rootings; r != nil && r.isOne {
			item.task.Covers, item.task.RootedGraphs = r.networks, r.members
		}
		if graph.treatment == searchOne {
			item.alike, item.width = &alikeOrders{m.Index, orders, n}, graph.items
			return visit(item)
		}
		for g := range orders {
			item.task.Network = g
			if graph.treatment == searchFirstRoots {
				item.task = unmet.taskFor(g, graph.rootings)
			}
			if err := visit(item); err != nil {
				return err
			}
			item.task.RootedGraphs = 0
		}
		return ctx.Err()
	})
}

// Task returns what the shard checks for its lot of an item.
func (p *Plan) Task(ctx context.Context, at batch.Lot, item Item) (Task, error) {
	task, alike := item.task, item.alike
	task.Index, task.Covers = at.Index, cmp.Or(task.Covers, big.NewInt(int64(at.Items)))
	if alike == nil {
		return task, nil
	}
	// Every shard would search this graph for its share of the orders. Where no shard
	// can have come from a full walk, one of them takes all the orders.
	if p.isVast() && item.Width() >= p.shard.Count {
		if !p.shard.Has(alike.graph) {
			return task, nil
		}
		task.Index, task.Covers = at.Start, cmp.Or(item.task.Covers, alike.count)
	}
	if task.Index != at.Start {
		task.RootedGraphs = 0
	}
	index := at.Start
	for g := range alike.networks {
		task.Network = g
		if index == task.Index || ctx.Err() != nil {
			break
		}
		index++
	}
	return task, ctx.Err()
}
