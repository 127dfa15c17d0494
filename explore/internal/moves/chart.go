package moves

import (
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/packed"
)

// On a small network the nodes may see nearly all of a state, and then the view caches are of no use. But
// such a system has few states, so a table can keep a chart: a row for each rank, with every actor's outcome.

const (
	mostChartedStates = 1 << 17 // past this a row is dearer to fetch than the trees are to walk
	entriesPerWord    = 4
)

// chartRows returns the number of states, or 0 if a column of so many words cannot chart them.
func chartRows(l *packed.Layout, words int) int {
	most, rows := uint64(min(mostChartedStates, entriesPerWord*words)), uint64(1)
	for _, f := range l.Fields {
		if f.Size > most/rows {
			return 0
		}
		rows *= f.Size
	}
	return int(rows)
}

// LoadRanked is Load for a state whose rank is known.
func (s *Table) LoadRanked(rank uint64, state []uint64, visits uint64) {
	if !s.isWide || s.chartRows == 0 || s.IsFull() || len(s.all) >= math.MaxUint16 {
		s.Load(state, visits)
		return
	}
	if s.chart == nil {
		s.drawChart()
	}
	actors := uint64(len(s.actors))
	row := s.chart[rank*actors:][:actors]
	if slices.Contains(row, 0) {
		s.loadWide(state, visits)
		return
	}
	var l loading
	for _, entry := range row {
		l = s.add(l, s.all[entry-1], visits)
	}
	s.finish(l)
}

func (s *Table) drawChart() {
	s.chart = make([]uint16, s.chartRows*len(s.actors))
	for actor := range s.actors {
		s.forest.Chart(actor, s.chart[actor:], len(s.actors))
	}
}
