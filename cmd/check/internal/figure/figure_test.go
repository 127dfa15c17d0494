package figure

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// randomTrace has two steps on a random network, and a value that tells the step and the node.
func randomTrace(random *rand.Rand) viewer.Trace {
	ports := make([][]int, 1+random.IntN(9))
	for v := range ports {
		parent := random.IntN(max(v, 1))
		for u := range v {
			if u == parent || random.IntN(5) == 0 {
				ports[u], ports[v] = append(ports[u], v), append(ports[v], u)
			}
		}
	}
	t := &invariants.Trace{Kind: invariants.Played, Vars: []model.Variable{{Name: "x", Kind: model.IntKind}}}
	t.Graph = checktest.Must(model.NewNetwork(ports, nil)).String()
	for step := range 3 {
		var state invariants.State
		for node := range ports {
			state.Values = append(state.Values, []int{100 + 10*step + node})
		}
		t.States = append(t.States, state)
	}
	return viewer.New(t)
}

func TestEachValueIsInItsPlaceAndNoTextTouchesAnother(t *testing.T) {
	for seed := range uint64(100) {
		trace := randomTrace(rand.New(rand.NewPCG(seed, 0)))
		d, warnings, err := Draw(trace, Options{Format: drawing.TikZ, Steps: "0..last"})
		if err != nil || (warnings != nil) != (d.Height > drawing.Page) || d.Width > drawing.Column {
			t.Fatalf("on %s, the figure is %v wide: %v %q", trace.Graph, d.Width, err, warnings)
		}
		var taken []drawing.Box
		places := map[string][]point{}
		for _, shape := range d.Shapes() {
			text, isText := shape.(drawing.Text)
			if !isText {
				continue
			}
			box := drawing.Box{Centre: text.At, Size: point{X: drawing.TikZ.Width(text.Text, text.Face), Y: drawing.FontSize - 1}}
			box.Centre.X += [...]float64{drawing.Start: 0.5, drawing.End: -0.5}[text.Anchor] * box.Size.X
			touches := slices.ContainsFunc(taken, func(other drawing.Box) bool { return overlap(box, other, 0.1) })
			if touches || box.Centre.X < box.Size.X/2 || box.Centre.X+box.Size.X/2 > d.Width {
				t.Errorf("on %s, %q has no room", trace.Graph, text.Text)
			}
			taken = append(taken, box)
			places[text.Text] = append(places[text.Text], text.At)
		}
		// The grid comes last, and so has the last place of each text.
		inGrid := func(n int) point { return places[fmt.Sprint(n)][len(places[fmt.Sprint(n)])-1] }
		for step, state := range trace.States {
			for node, row := range state.Values {
				at := inGrid(row[0])
				if len(places[fmt.Sprint(row[0])]) != 2 || at.X != inGrid(100+10*step).X || at.Y != inGrid(node).Y {
					t.Errorf("on %s, the value of node %d at step %d is at %v", trace.Graph, node, step, places[fmt.Sprint(row[0])])
				}
			}
		}
	}
}
