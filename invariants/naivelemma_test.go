package invariants_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// This is the random protocols' and the naive checker's part on starts and lemmas.

// A condition is a random predicate. A nil one always holds.
type condition struct{ kind, number int }

// The kinds of condition.
const (
	allAtMost = iota
	soManyLow
	sumAtMost
	byDice
	atRest
	conditionKinds
)

func (s *spec) randomCondition(r *rand.Rand) *condition {
	c := &condition{r.IntN(conditionKinds), r.IntN(3)}
	if c.kind == atRest && s.readWrite { // where that is not about the processes
		c.kind = allAtMost
	}
	return c
}

// at is the condition's part for one node.
func (s *spec) at(c *condition, v sight) bool {
	switch c.kind {
	case allAtMost:
		return v.read(-1, level) <= c.number%2
	case soManyLow:
		return isLow(v)
	}
	if s.blind {
		return s.dice(-9, c.number, v.read(-1, level), v.read(-1, spin)) < 80
	}
	return s.dice(-9, c.number, v.read(-1, level), v.read(0, spin), s.extras(v, 0)) < 80
}

func (s *spec) isSumLow(c *condition, at func(node int) sight) bool {
	sum := 0
	for node := range s.ports {
		sum += at(node).read(-1, level)
	}
	return sum <= c.number
}

func (n *naive) satisfies(p *condition, c config) bool {
	if p == nil {
		return true
	}
	correct, passing := 0, 0
	for node := range n.ports {
		if c[node][faulty] == 1 {
			continue
		}
		correct++
		if n.at(p, n.sight(c, node)) {
			passing++
		}
	}
	switch p.kind {
	case soManyLow:
		return passing == p.number
	case sumAtMost:
		return n.isSumLow(p, n.sights(c))
	case atRest:
		return n.mayMove[c] == 0
	}
	return passing == correct
}

func (s *spec) predicate(c *condition, at *vars) model.Predicate {
	local := func(v model.View) bool { return s.at(c, s.judging(at, v)) }
	switch {
	case c == nil:
		return model.Predicate{}
	case c.kind == soManyLow:
		return model.Exactly(c.number, local)
	case c.kind == sumAtMost:
		return model.Predicate{Whole: func(whole *model.Config) bool {
			return s.isSumLow(c, s.judgingAll(at, whole))
		}}
	case c.kind == atRest:
		return model.Enabled(0)
	}
	return model.AllNodes(local)
}

type lemmaSpec struct {
	given, then *condition
	stays       bool
	bounds      model.Bounds
	probability *float64
}

func lemmaName(i int) string { return fmt.Sprint("lemma", i) }

func (s *spec) addStartsAndLemmas(p *model.Protocol, at *vars) {
	p.Starts = s.predicate(s.starting, at)
	for i, l := range s.lemmas {
		p.Lemmas = append(p.Lemmas, model.Lemma{
			Name: lemmaName(i), Given: s.predicate(l.given, at), Then: s.predicate(l.then, at),
			Stays: l.stays, Bounds: l.bounds, Probability: l.probability,
		})
	}
}

// A lemmaTruth is all that is so of a lemma's condition and goal, whatever it claims.
type lemmaTruth struct {
	given                []config
	goal                 map[config]bool
	region               map[config]int // with its distance from those given
	ends, loops          bool           // short of the goal; the loops are fair, and with coins traps
	steps, moves, rounds int            // -1 if there is no bound
}

func (n *naive) tosses() bool { return n.coins || n.daemon == "uniform" }

func (n *naive) truthOf(l lemmaSpec, from, fairness string) lemmaTruth {
	n.fairness = fairness
	truth := lemmaTruth{goal: map[config]bool{}, steps: -1, moves: -1, rounds: -1}
	for c := range n.arcs {
		truth.goal[c] = n.satisfies(l.then, c)
	}
	if l.stays {
		n.close(truth.goal)
	}
	for c := range n.reach(n.starts(from), func(config) bool { return true }) {
		if n.satisfies(l.given, c) {
			truth.given = append(truth.given, c)
		}
	}
	truth.region = n.reach(truth.given, truth.isShort)
	for c := range truth.region {
		truth.ends = truth.ends || truth.isShort(c) && n.enabled[c] == 0
	}
	if n.tosses() {
		truth.loops = len(n.traps(n.game(truth.region, truth.isShort), fairness)) > 0
	} else {
		truth.loops = n.hasFairCycle(truth.region, truth.isShort)
	}
	if !truth.ends {
		truth.steps = n.worstTo(truth.goal, truth.given, "steps")
		truth.moves = n.worstTo(truth.goal, truth.given, "moves")
	}
	if !truth.ends && !n.shunsRounds {
		truth.rounds = n.worstTo(truth.goal, truth.given, "rounds")
	}
	return truth
}

func (t lemmaTruth) isShort(c config) bool { return !t.goal[c] }

// nearestEnd returns the fewest steps from a configuration that is given to one that ends short of the goal.
func (n *naive) nearestEnd(t lemmaTruth) int {
	var depths []int
	for c, depth := range t.region {
		if t.isShort(c) && n.enabled[c] == 0 {
			depths = append(depths, depth)
		}
	}
	return slices.Min(depths)
}

// expectedTo returns the worst expected steps, or nil if they are infinite.
func (n *naive) expectedTo(t lemmaTruth) *big.Rat {
	g := n.game(t.region, t.isShort)
	if t.ends || len(n.traps(g, "none")) > 0 {
		return nil
	}
	times, worst := g.improveDaemon(), new(big.Rat)
	for _, c := range t.given {
		if times[c] != nil && times[c].Cmp(worst) > 0 {
			worst = times[c]
		}
	}
	return worst
}

// leastWithin returns the least probability of reaching the goal in so many steps.
func (n *naive) leastWithin(t lemmaTruth, steps int) *big.Rat {
	g, chances := n.game(t.region, t.isShort), map[config]*big.Rat{}
	chanceAt := func(c config) *big.Rat {
		if t.goal[c] {
			return big.NewRat(1, 1)
		}
		if chances[c] == nil {
			return new(big.Rat)
		}
		return chances[c]
	}
	for range steps {
		next := map[config]*big.Rat{}
		for c, choices := range g {
			if n.enabled[c] == 0 { // so that the execution may end
				continue
			}
			for _, l := range choices {
				mean := new(big.Rat)
				for to, chance := range l.chances {
					mean.Add(mean, new(big.Rat).Mul(chance, chanceAt(to)))
				}
				if next[c] == nil || mean.Cmp(next[c]) < 0 {
					next[c] = mean
				}
			}
		}
		chances = next
	}
	least := big.NewRat(1, 1)
	for _, c := range t.given {
		if chanceAt(c).Cmp(least) < 0 {
			least = chanceAt(c)
		}
	}
	return least
}
