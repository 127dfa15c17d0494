package sweepplan

import (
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
}

// alikeOrders are the networks of a rooted graph, proved to give the same system.
type alikeOrders struct {
	graph    int // its index
	networks iter.Seq[*model.Network]
	count    *big.Int
}

// A Task is a network to check or, with none, perhaps some that are skipped.
type Task struct {
	Nodes   int
	Network *model.Network
	Skipped *big.Int
	// IsFirst says that the network is the first of its rooted graph.
	IsFirst bool
	// Index is its place in the job. It is the first of the networks that it Covers.
	Index  int
	Covers *big.Int
}

// Width returns how many of the batch's items the visit is for.
func (item Item) Width() int {
	if item.alike == nil {
		return 1
	}
	return itemsOf(item.alike.count)
}

// Each visits the items in order, until a visit fails or the context ends.
func (p *Plan) Each(ctx context.Context, visit func(Item) error) error {
	set := p.sweep.Networks
	return set.Each(ctx, func(m networks.Member) error {
		item := Item{task: Task{Nodes: m.Nodes, IsFirst: true}}
		treatment := p.graphs[m.Index].treatment
		if treatment == skipAll {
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
		if treatment == searchOne {
			item.alike = &alikeOrders{m.Index, orders, n}
			return visit(item)
		}
		for g := range orders {
			item.task.Network = g
			if err := visit(item); err != nil {
				return err
			}
			item.task.IsFirst = false
		}
		return ctx.Err()
	})
}

// Task returns what the shard checks for its lot of an item.
func (p *Plan) Task(ctx context.Context, at batch.Lot, item Item) (Task, error) {
	task, alike := item.task, item.alike
	task.Index, task.Covers = at.Index, big.NewInt(int64(at.Items))
	if alike == nil {
		return task, nil
	}
	// Every shard would search this graph for its share of the orders. Where no shard
	// can have come from a full walk, one of them takes all the orders.
	if p.isVast() && item.Width() >= p.shard.Count {
		if !p.shard.Has(alike.graph) {
			return task, nil
		}
		task.Index, task.Covers = at.Start, alike.count
	}
	task.IsFirst = task.Index == at.Start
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
