package figure

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
)

// mostRows is what half a page holds.
const mostRows = 42

// A block is the rows of the grid for one variable, or for its copies.
type block struct {
	title string
	rows  []row
}

// A row is one slot of a node.
type row struct {
	title string
	node  int
	slot  viewer.Slot
}

// blocks returns the rows that there is room for. Variables go before nodes do, unless they were picked.
func (f *figure) blocks() []block {
	nodes := between(0, len(f.Ports)-1)
	blocks := f.blocksOf(nodes)
	var dropped []string
	for !f.vars.isPicked && len(blocks) > 1 && countRows(blocks) > mostRows {
		dropped = slices.Insert(dropped, 0, blocks[len(blocks)-1].title)
		blocks = blocks[:len(blocks)-1]
	}
	if dropped != nil {
		f.explain("not in the grid: " + list(dropped))
		f.warn("the grid leaves out %s; choose with --vars", list(dropped))
	}
	room := mostRows * len(blocks)
	if countRows(blocks) <= room {
		return blocks
	}
	busiest := f.busiestNodes()
	for count := min(len(nodes), mostRows); count > 0 && countRows(blocks) > room; count-- {
		nodes = slices.Sorted(slices.Values(busiest[:count]))
		all := f.blocksOf(nodes)
		blocks = all[:min(len(blocks), len(all))]
	}
	shown := fmt.Sprintf("the grid has the %d of %s nodes that move most", len(nodes), words.Count(len(f.Ports)))
	f.explain(shown)
	f.warn("%s", shown)
	return blocks
}

func countRows(blocks []block) (count int) {
	for _, b := range blocks {
		count += len(b.rows)
	}
	return count
}

func (f *figure) busiestNodes() []int {
	moves := make([]int, len(f.Ports))
	for _, state := range f.States {
		for _, m := range state.Moves {
			moves[m.Node]++
		}
	}
	return slices.SortedStableFunc(slices.Values(between(0, len(moves)-1)), func(u, v int) int { return moves[v] - moves[u] })
}

// blocksOf has the variables first, and then their copies. Constants are shown only if they were picked.
func (f *figure) blocksOf(nodes []int) (blocks []block) {
	for _, areCopies := range []bool{false, true} {
		for _, name := range f.vars.shown {
			b := block{title: f.short(name), rows: f.rowsOf(nodes, name, areCopies)}
			if areCopies {
				b.title = "copies of " + b.title
			}
			if b.rows != nil {
				blocks = append(blocks, b)
			}
		}
	}
	return blocks
}

func (f *figure) rowsOf(nodes []int, variable string, areCopies bool) (rows []row) {
	for _, node := range nodes {
		for _, s := range f.Slots[node] {
			if s.Variable != variable || areCopies != (s.Owner != node) || s.Role.IsConstant() && !f.vars.isPicked {
				continue
			}
			title := f.name(s.Owner)
			if s.Toward >= 0 {
				title += "→" + f.name(s.Toward)
			}
			if areCopies {
				title += " at " + f.name(node)
			}
			rows = append(rows, row{f.short(title), node, s})
		}
	}
	return rows
}

// lookOf is a node's look, but for its reads: those show in the rows of the copies that they refresh, and nothing else does.
func (f *figure) lookOf(r row, step int, whole look) look {
	concerns := func(m invariants.Move) bool {
		if m.Port != nil {
			return m.Node == r.node && f.Ports[m.Node][*m.Port] == r.slot.Owner
		}
		return m.Node == r.node && r.slot.Owner == r.node
	}
	if f.Has(model.CopyRole) {
		whole.isEnabled = slices.ContainsFunc(f.States[step].Enabled, concerns)
		whole.movesNext = slices.ContainsFunc(f.nextMoves(step), concerns)
	}
	return whole
}

// A span is a bar under the grid, at the steps of which something is true.
type span struct {
	title  string
	covers func(step int) bool
}

func (f *figure) spans() []span {
	spans := []span{{"legitimate", func(step int) bool { return f.States[step].Legitimate }}}
	if f.GivenAt > 0 {
		spans = append(spans, span{"given", func(step int) bool { return step == f.GivenAt }})
	}
	if len(f.RoundEnds) > 0 {
		spans = append(spans, span{"round ends", func(step int) bool { return slices.Contains(f.RoundEnds, step) }})
	}
	if f.Loop != nil {
		spans = append(spans, span{"loop", func(step int) bool { return step >= *f.Loop }})
	}
	if r := f.Repeats; r != nil {
		spans = append(spans, span{"loop", func(step int) bool { return r[0] <= step && step <= r[1] }})
	}
	return spans
}
