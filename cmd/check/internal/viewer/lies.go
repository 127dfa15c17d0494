package viewer

import (
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/invariants"
)

// faultyName is that of the constant which marks the Byzantine nodes. They are shown as such in its place.
const faultyName = "faulty"

// NoState stands for a variable of a faulty node.
const NoState = "–"

// A Story is all that one faulty neighbour tells a node in a step.
type Story struct {
	From int `json:"from"`
	To   int `json:"to"`
	// Text is such as "x=1 y=2".
	Text string `json:"text"`
}

// IsFaulty reports whether a node is Byzantine.
func (t Trace) IsFaulty(node int) bool { return slices.Contains(t.Faulty, node) }

// HasNoValue reports whether a slot is a variable of a faulty node.
func (t Trace) HasNoValue(s Slot) bool { return t.IsFaulty(s.Owner) && !s.Role.IsConstant() }

func (t Trace) storiesOf(lies []invariants.Lie) []Story {
	stories := []Story{}
	for _, lie := range lies {
		story := Story{From: t.Ports[lie.Node][lie.Port], To: lie.Node}
		for _, s := range t.Slots[story.From] {
			if t.Vars[s.Column].Name == lie.Var {
				story.Text = t.Label(story.From, s) + "=" + t.format(s, lie.Value)
			}
		}
		at := slices.IndexFunc(stories, func(other Story) bool { return other.From == story.From && other.To == story.To })
		if at < 0 {
			stories = append(stories, story)
		} else {
			stories[at].Text += " " + story.Text
		}
	}
	return stories
}

// listStories fills in Told and Disabling. Only a daemon that forces needs a lie to let a node rest.
func (t *Trace) listStories() {
	daemon, _ := schedule.Named(t.Daemon) // an unknown one forces nobody
	for i, state := range t.States {
		lies := state.Lies
		if i > 0 && !daemon.MayRest(true) {
			hasMoved := func(lie invariants.Lie) bool {
				return slices.ContainsFunc(state.Moves, func(m invariants.Move) bool { return m.Node == lie.Node })
			}
			lies = slices.Concat(lies, slices.DeleteFunc(slices.Clone(t.States[i-1].Disabling), hasMoved))
		}
		t.Told, t.Disabling = append(t.Told, t.storiesOf(lies)), append(t.Disabling, t.storiesOf(state.Disabling))
	}
}

// Heard words those of some stories that a node is told, as in "2 says x=1; 3 says x=0".
func (t Trace) Heard(stories []Story, node int) string {
	var texts []string
	for _, s := range stories {
		if s.To == node {
			texts = append(texts, t.Name(s.From)+" says "+s.Text)
		}
	}
	return strings.Join(texts, "; ")
}

// KeptAtRest lists the nodes that a lie keeps from moving in a step.
func (t Trace) KeptAtRest(step int) (nodes []int) {
	for _, s := range t.Told[step] {
		isMover := slices.ContainsFunc(t.States[step].Moves, func(m invariants.Move) bool { return m.Node == s.To })
		if !isMover && !slices.Contains(nodes, s.To) {
			nodes = append(nodes, s.To)
		}
	}
	return nodes
}
