package invariants_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
)

// The root's value floods a tree: a node that differs from its parent copies it.
func Example() {
	p := &model.Protocol{Name: "flood", Legitimate: model.Enabled(0), Silent: true}
	x, parent := p.Int("x", 0, 2), p.RootedTree()
	above := func(v model.View) int { return v.Neighbor(v.Get(parent)).Get(x) }
	p.Actions = []model.Action{{
		Name:  "copy",
		Guard: func(v model.View) bool { return !v.IsRoot() && v.Get(x) != above(v) },
		Apply: func(v model.View, u *model.Update) { u.Set(x, above(v)) },
	}}

	path, err := model.ParseNetwork("ports:1/0,2/1,3/2", nil)
	if err != nil {
		log.Fatal(err)
	}
	sys, err := model.Bind(p, path)
	if err != nil {
		log.Fatal(err)
	}
	r, err := invariants.Check(context.Background(), sys, invariants.Options{Rounds: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Verdict, r.States, "states", *r.WorstSteps, "steps", *r.WorstRounds, "rounds")
	// Output: holds 81 states 6 steps 3 rounds
}
