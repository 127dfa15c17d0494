package stars

import (
	"iter"
	"slices"
)

// A Step is what one step of the daemon does to a star.
type Step struct {
	Star int
	// Move is nil if the centre rests.
	Move *Move
	// Theirs has the change of the neighbour along each edge.
	Theirs []Change
}

// A Crossing is what one step does to an edge, by one end's account.
type Crossing struct {
	Edge         Edge
	Mine, Theirs Change
}

// Crossing returns what a step does to one of its star's edges.
func (t *Table) Crossing(s Step, edge int) Crossing {
	c := Crossing{Edge: t.Stars[s.Star].Edges[edge], Theirs: s.Theirs[edge]}
	if s.Move != nil {
		c.Mine = s.Move.Shows[edge]
	}
	return c
}

// Opposite returns the other end's account of a crossing.
func (t *Table) Opposite(c Crossing) Crossing { return Crossing{t.Reverse(c.Edge), c.Theirs, c.Mine} }

// Offers returns, for each edge, the changes that some views allow its near end. They leave out Rest.
func (t *Table) Offers(views []View) map[Edge][]Change {
	offers := map[Edge][]Change{}
	for _, v := range views {
		for _, m := range v.Moves {
			for i, e := range t.Stars[v.Star].Edges {
				if !slices.Contains(offers[e], m.Shows[i]) {
					offers[e] = append(offers[e], m.Shows[i])
				}
			}
		}
	}
	return offers
}

// Steps yields each way in which a star can change, in a configuration whose nodes all have one of
// some views. Singly says that only one node moves. A step is valid until the next.
func (t *Table) Steps(views []View, singly bool) iter.Seq[Step] {
	offers := t.Offers(views)
	return func(yield func(Step) bool) {
		for _, v := range views {
			var options [][]Change
			for _, e := range t.Stars[v.Star].Edges {
				options = append(options, offers[t.Reverse(e)])
			}
			each := together
			if singly {
				each = alone
			}
			if !each(v, options, yield) {
				return
			}
		}
	}
}

// alone yields the steps of one node, and reports whether to go on.
func alone(v View, options [][]Change, yield func(Step) bool) bool {
	theirs := make([]Change, len(options))
	for i := range v.Moves {
		if !yield(Step{v.Star, &v.Moves[i], theirs}) {
			return false
		}
	}
	for edge, changes := range options {
		for _, change := range changes {
			theirs[edge] = change
			if !yield(Step{v.Star, nil, theirs}) {
				return false
			}
		}
		theirs[edge] = Rest
	}
	return true
}

// together is like alone for the steps of any nodes. Pick 0 stands for resting.
func together(v View, options [][]Change, yield func(Step) bool) bool {
	sizes := []int{1 + len(v.Moves)}
	for _, changes := range options {
		sizes = append(sizes, 1+len(changes))
	}
	theirs := make([]Change, len(options))
	for picks := range tuples(sizes) {
		s := Step{Star: v.Star, Theirs: theirs}
		if picks[0] > 0 {
			s.Move = &v.Moves[picks[0]-1]
		}
		for edge, pick := range picks[1:] {
			theirs[edge] = Rest
			if pick > 0 {
				theirs[edge] = options[edge][pick-1]
			}
		}
		if slices.Max(picks) > 0 && !yield(s) {
			return false
		}
	}
	return true
}

// Work returns about how many outcomes all the table's steps have.
func (t *Table) Work(singly bool) (outcomes float64) {
	offers := t.Offers(t.Views)
	for _, v := range t.Views {
		own := 1.0
		for _, m := range v.Moves {
			own += float64(len(m.Outcomes))
		}
		for _, e := range t.Stars[v.Star].Edges {
			theirs := 0.0
			for _, change := range offers[t.Reverse(e)] {
				theirs += float64(len(t.lotteries[change].faces))
			}
			if singly {
				own += theirs
			} else {
				own *= 1 + theirs
			}
		}
		outcomes += own
	}
	return outcomes
}

// After visits each star that a step can lead to, with the weight of that fall of the coins. The coins are independent.
func (t *Table) After(s Step, visit func(star int, weight int64)) {
	star := t.Stars[s.Star]
	var room [MaxDegree]Edge
	edges := append(room[:0], star.Edges...)
	if s.Move == nil {
		t.fall(star.Core, edges, s.Theirs, 1, visit)
		return
	}
	for _, o := range s.Move.Outcomes {
		for i := range edges {
			edges[i].Mine = o.Faces[i]
		}
		t.fall(o.Core, edges, s.Theirs, o.Weight, visit)
	}
}

// fall tosses the coins of the neighbours along the first edges, one for each change that is left.
func (t *Table) fall(core Core, edges []Edge, left []Change, weight int64, visit func(star int, weight int64)) {
	if len(left) == 0 {
		star, ok := t.starIndex[keyOf(core, edges)]
		if !ok {
			panic("stars: a step leads to a star that is not in the table")
		}
		visit(star, weight)
		return
	}
	last := len(left) - 1
	if left[last] == Rest {
		t.fall(core, edges, left[:last], weight, visit)
		return
	}
	l := t.lotteries[left[last]]
	for i, f := range l.faces {
		edges[last].Theirs = f
		t.fall(core, edges, left[:last], weight*l.weights[i], visit)
	}
}

// EdgeAfter visits each edge that a crossing can lead to, with its probability.
func (t *Table) EdgeAfter(c Crossing, visit func(e Edge, probability float64)) {
	lotteryOf := func(change Change, now Face) lottery {
		if change == Rest {
			return lottery{[]Face{now}, []int64{1}, 1}
		}
		return t.lotteries[change]
	}
	mine, theirs := lotteryOf(c.Mine, c.Edge.Mine), lotteryOf(c.Theirs, c.Edge.Theirs)
	after := c.Edge
	for i := range mine.faces {
		for j := range theirs.faces {
			after.Mine, after.Theirs = mine.faces[i], theirs.faces[j]
			visit(after, float64(mine.weights[i]*theirs.weights[j])/float64(mine.total*theirs.total))
		}
	}
}
