package stars

import (
	"fmt"
	"strings"
)

// A certificate gives its numbers by these names. They must stay as they are, for stored
// certificates to replay. If two things shared a name they would share a number, which is sound.

// CoreName names a node's state, as in "{mate=set}".
func (t *Table) CoreName(c Core) string { return "{" + t.cores[c].name + "}" }

func (t *Table) faceName(f Face) string { return "{" + t.faces[f].name + "}" }

// EdgeName names an edge, as in "{state=wait} -(uid<)- {state=in}".
func (t *Table) EdgeName(e Edge) string {
	return t.faceName(e.Mine) + " " + t.farEnd(e)
}

func (t *Table) farEnd(e Edge) string {
	var marks []string
	if name := t.constants[e.Constants].name; name != "" {
		marks = append(marks, name)
	}
	for kind, name := range t.Identifiers {
		if e.Greater>>kind&1 == 1 {
			marks = append(marks, name+"<")
		} else {
			marks = append(marks, name+">")
		}
	}
	if marks == nil {
		return "-- " + t.faceName(e.Theirs)
	}
	return "-(" + strings.Join(marks, " ") + ")- " + t.faceName(e.Theirs)
}

// StarName names a star, as in "{color=0} with -- {color=0}, -- {color=2}". The centre's face is given where it says more.
func (t *Table) StarName(star int) string {
	s := t.Stars[star]
	if len(s.Edges) == 0 {
		return t.CoreName(s.Core) + " alone"
	}
	var edges []string
	for _, e := range s.Edges {
		if t.faceName(e.Mine) == t.CoreName(s.Core) {
			edges = append(edges, t.farEnd(e))
		} else {
			edges = append(edges, t.EdgeName(e))
		}
	}
	return t.CoreName(s.Core) + " with " + strings.Join(edges, ", ")
}

func (t *Table) changeName(c Change) string {
	if c == Rest {
		return "rests"
	}
	l := t.lotteries[c]
	if len(l.faces) == 1 {
		return "becomes " + t.faceName(l.faces[0])
	}
	var outcomes []string
	for i, f := range l.faces {
		outcomes = append(outcomes, fmt.Sprintf("%s (%d/%d)", t.faceName(f), l.weights[i], l.total))
	}
	return "becomes " + strings.Join(outcomes, " or ")
}

// CrossingName names a crossing.
func (t *Table) CrossingName(c Crossing) string {
	return fmt.Sprintf("%s: the first %s, the second %s", t.EdgeName(c.Edge), t.changeName(c.Mine), t.changeName(c.Theirs))
}

// StepName says what happens in a step.
func (t *Table) StepName(s Step) string {
	var events []string
	if s.Move != nil {
		events = append(events, "it fires "+s.Move.Action)
	}
	for edge, change := range s.Theirs {
		if change != Rest {
			events = append(events, fmt.Sprintf("neighbour %d %s", edge+1, t.changeName(change)))
		}
	}
	return t.StarName(s.Star) + ": " + strings.Join(events, ", and ")
}
