package draw

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/model"
)

// onRing returns a system whose one variable has so many values, with some starts.
func onRing(t *testing.T, nodes, values int, starts func(x model.Var) model.Predicate) *model.System {
	var rows []string
	for node := range nodes {
		rows = append(rows, fmt.Sprint((node+nodes-1)%nodes, ",", (node+1)%nodes))
	}
	g, err := model.ParseNetwork("ports:"+strings.Join(rows, "/"), nil)
	if err != nil {
		t.Fatal(err)
	}
	p := &model.Protocol{Legitimate: model.Enabled(0)}
	p.Starts = starts(p.Int("x", 0, values-1))
	p.Actions = []model.Action{{Name: "none", Guard: func(model.View) bool { return false }, Apply: func(model.View, *model.Update) {}}}
	sys, err := model.Bind(p, g)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func proper(x model.Var) model.Predicate {
	return model.AllNodes(func(v model.View) bool { return v.All(func(u model.Neighbor) bool { return u.Get(x) != v.Get(x) }) })
}

func TestRareStartsAreFoundAndVary(t *testing.T) {
	for name, sys := range map[string]*model.System{
		"a colouring": onRing(t, 300, 3, proper),
		"low values": onRing(t, 300, 1000, func(x model.Var) model.Predicate {
			return model.AllNodes(func(v model.View) bool { return v.Get(x) < 4 })
		}),
		"a count": onRing(t, 300, 2, func(x model.Var) model.Predicate {
			return model.Exactly(3, func(v model.View) bool { return v.Get(x) == 1 })
		}),
	} {
		seen := map[string]bool{}
		for seed := range uint64(5) {
			pinned, c, err := Start(t.Context(), sys, rand.New(rand.NewPCG(seed, 0)))
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if isStart, _ := pinned.NewEvaluator().Satisfies("", c, sys.Starts()); !isStart {
				t.Fatalf("%s: %s is no start", name, c)
			}
			values := ""
			for node := range sys.Network().Nodes() {
				values += fmt.Sprint(c.Get(node, 0), " ")
			}
			seen[values] = true
		}
		if len(seen) < 5 {
			t.Errorf("%s: five seeds give %d starts", name, len(seen))
		}
	}
}

func TestOnlyASearchSaysThatThereIsNoStart(t *testing.T) {
	for nodes, want := range map[int]error{7: ErrNone, 65: ErrNotFound} {
		if _, _, err := Start(t.Context(), onRing(t, nodes, 2, proper), rand.New(rand.NewPCG(0, 0))); !errors.Is(err, want) {
			t.Errorf("two colours on a ring of %d: got %v, want %v", nodes, err, want)
		}
	}
}
