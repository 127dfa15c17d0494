package invariants_test

import (
	"maps"
	"math/big"
	"math/bits"
	"slices"
)

// This is the naive checker's part on coins, in exact rationals.

// A lottery is one choice of the daemon.
type lottery struct {
	movers  int
	chances map[config]*big.Rat
}

// A game has the lotteries of some configurations. An execution is over once it leaves those.
type game map[config][]lottery

func addTo(sums map[config]*big.Rat, c config, a, b *big.Rat) {
	if sums[c] == nil {
		sums[c] = new(big.Rat)
	}
	sums[c].Add(sums[c], new(big.Rat).Mul(a, b))
}

func (n *naive) lotteries(c config) (allowed []lottery) {
	if n.daemon == "uniform" {
		return n.drawnLotteries(c)
	}
	if n.meets {
		return singleLotteries(n.arcs[c])
	}
	type partial struct {
		lottery
		nodes int
	}
	all, enabled := []partial{{lottery: lottery{chances: map[config]*big.Rat{c: big.NewRat(1, 1)}}}}, 0
	for node := range n.ports {
		before := all
		for options := n.moves(c, node); len(options) > 0; {
			sides := 1
			for sides < len(options) && options[sides].further {
				sides++
			}
			for _, p := range before {
				next := partial{lottery{p.movers | 1<<options[0].process, map[config]*big.Rat{}}, p.nodes | 1<<node}
				for to, chance := range p.chances {
					for side, o := range options[:sides] {
						to[node] = o.values
						addTo(next.chances, to, chance, big.NewRat(int64(side+1), int64(sides*(sides+1)/2)))
					}
				}
				all = append(all, next)
			}
			options = options[sides:]
			if n.isSure(c, node) {
				enabled |= 1 << node
			}
		}
	}
	for _, p := range all[1:] {
		if n.allows(p.nodes, enabled) {
			allowed = append(allowed, p.lottery)
		}
	}
	return allowed
}

// drawnLotteries has the daemon say beforehand what each process is to do, should the lot fall on it.
func (n *naive) drawnLotteries(c config) []lottery {
	if n.enabled[c] == 0 {
		return nil
	}
	singles, processes := singleLotteries(n.arcs[c]), bits.OnesCount(uint(n.everyone()))
	plans, share := []lottery{{n.enabled[c], map[config]*big.Rat{}}}, big.NewRat(1, int64(processes))
	for process := range processes {
		choices := slices.DeleteFunc(slices.Clone(singles), func(l lottery) bool { return l.movers != 1<<process })
		if len(choices) == 0 {
			choices = []lottery{{chances: map[config]*big.Rat{c: big.NewRat(1, 1)}}}
		}
		var longer []lottery
		for _, plan := range plans {
			for _, choice := range choices {
				next := lottery{plan.movers, map[config]*big.Rat{}}
				for to, chance := range plan.chances {
					addTo(next.chances, to, chance, big.NewRat(1, 1))
				}
				for to, chance := range choice.chances {
					addTo(next.chances, to, chance, share)
				}
				longer = append(longer, next)
			}
		}
		plans = longer
	}
	return plans
}

// singleLotteries groups the arcs of single moves by their coins.
func singleLotteries(arcs []arc[config]) (all []lottery) {
	for len(arcs) > 0 {
		sides := 1
		for sides < len(arcs) && arcs[sides].further {
			sides++
		}
		l := lottery{arcs[0].movers, map[config]*big.Rat{}}
		for side, a := range arcs[:sides] {
			addTo(l.chances, a.to, big.NewRat(1, 1), big.NewRat(int64(side+1), int64(sides*(sides+1)/2)))
		}
		all, arcs = append(all, l), arcs[sides:]
	}
	return all
}

func (n *naive) game(reached map[config]int, inside func(config) bool) game {
	g := game{}
	for c := range reached {
		if inside(c) {
			g[c] = n.lotteries(c)
		}
	}
	return g
}

// traps returns the size of a fair trap around each configuration that is in one.
// For strong fairness it tries every set of processes as those that are enabled.
func (n *naive) traps(whole game, fairness string) map[config]int {
	if fairness == "global" {
		reached := map[config]int{}
		for c := range whole {
			reached[c] = 0
		}
		return n.closedSets(reached, func(config) bool { return true })
	}
	sizes, everyone := map[config]int{}, n.everyone()
	for allowed := everyone; allowed == everyone || allowed > 0 && fairness == "strong"; allowed-- {
		g := game{}
		for c, choices := range whole {
			if n.enabled[c]&^allowed == 0 {
				g[c] = slices.Clone(choices)
			}
		}
		leader := g.keepEndComponents()
		size, moved, rested := map[config]int{}, map[config]int{}, map[config]int{}
		for c, choices := range g {
			size[leader[c]]++
			rested[leader[c]] |= everyone &^ n.enabled[c]
			for _, l := range choices {
				moved[leader[c]] |= l.movers
			}
		}
		for c := range g {
			first := leader[c]
			if m := moved[first]; m != 0 && (fairness == "none" || fairness == "weak" && m|rested[first] == everyone || fairness == "strong" && m == allowed) {
				sizes[c] = max(sizes[c], size[first])
			}
		}
	}
	return sizes
}

// keepEndComponents drops the choices that may leave their component, until none does.
func (g game) keepEndComponents() (leader map[config]config) {
	for changed := true; changed; {
		arcs := graph[config]{}
		for c, choices := range g {
			arcs[c] = nil
			for _, l := range choices {
				for to := range l.chances {
					arcs[c] = append(arcs[c], arc[config]{to: to})
				}
			}
		}
		leader, changed = components(arcs), false
		for c, choices := range g {
			g[c] = slices.DeleteFunc(choices, func(l lottery) bool {
				return slices.ContainsFunc(slices.Collect(maps.Keys(l.chances)), func(to config) bool { return leader[to] != leader[c] })
			})
			changed = changed || len(g[c]) < len(choices)
		}
	}
	return leader
}

// times returns the expected steps under a memoryless daemon, by Gauss-Jordan
// elimination, or nil if some are infinite.
func (g game) times(daemon map[config]int) map[config]*big.Rat {
	one := big.NewRat(1, 1)
	rows, times := map[config]map[config]*big.Rat{}, map[config]*big.Rat{}
	for c, choices := range g {
		if len(choices) == 0 {
			return nil
		}
		rows[c], times[c] = map[config]*big.Rat{}, big.NewRat(1, 1)
		for to, chance := range choices[daemon[c]].chances {
			if _, inside := g[to]; inside {
				addTo(rows[c], to, chance, one)
			}
		}
	}
	for c, row := range rows {
		if stay := row[c]; stay != nil {
			leave := new(big.Rat).Sub(one, stay)
			delete(row, c)
			if leave.Sign() == 0 {
				return nil
			}
			times[c].Quo(times[c], leave)
			for _, chance := range row {
				chance.Quo(chance, leave)
			}
		}
		for other, into := range rows {
			if share := into[c]; share != nil {
				delete(into, c)
				addTo(times, other, share, times[c])
				for to, chance := range row {
					addTo(into, to, share, chance)
				}
			}
		}
	}
	return times
}

// daemons counts the memoryless daemons.
func (g game) daemons() float64 {
	n := 1.0
	for _, choices := range g {
		n *= float64(max(len(choices), 1))
	}
	return n
}

// tryEveryDaemon returns each configuration's worst time, or nil if some is infinite.
func (g game) tryEveryDaemon() map[config]*big.Rat {
	worst, daemon, configs := map[config]*big.Rat{}, map[config]int{}, slices.Collect(maps.Keys(g))
	for more := true; more; {
		times := g.times(daemon)
		if times == nil {
			return nil
		}
		for c, time := range times {
			if worst[c] == nil || time.Cmp(worst[c]) > 0 {
				worst[c] = time
			}
		}
		more = slices.ContainsFunc(configs, func(c config) bool {
			daemon[c] = (daemon[c] + 1) % len(g[c])
			return daemon[c] > 0
		})
	}
	return worst
}

// improveDaemon gives the same where there are too many to try: it changes one until no choice is slower.
func (g game) improveDaemon() (times map[config]*big.Rat) {
	daemon := map[config]int{}
	for changed := true; changed; {
		times, changed = g.times(daemon), false
		if times == nil {
			return nil
		}
		for c, choices := range g {
			worst := times[c]
			for i, l := range choices {
				time := big.NewRat(1, 1)
				for to, chance := range l.chances {
					if times[to] != nil {
						time.Add(time, new(big.Rat).Mul(chance, times[to]))
					}
				}
				if time.Cmp(worst) > 0 {
					worst, daemon[c], changed = time, i, true
				}
			}
		}
	}
	return times
}

// checkWithCoins amends the answer for every possible execution. It adds the
// worst expected steps, which are nil unless they are finite.
func (n *naive) checkWithCoins(from, fairness string, rounds bool) (a answer, expected *big.Rat, before game) {
	a = n.check(from, fairness, rounds)
	always := func(config) bool { return true }
	outside := func(c config) bool { return !n.legitimate[c] }
	starts := n.starts(from)
	reached := n.reach(starts, always)
	before = n.game(n.reach(starts, outside), outside)
	ends := func(g game) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(g)), func(c config) bool { return n.enabled[c] == 0 })
	}
	a.Holds["convergence"] = !n.isUnstruck(from) && !ends(before) && len(n.traps(before, fairness)) == 0
	if n.silent {
		a.Holds["silence"] = len(n.traps(n.game(reached, always), fairness)) == 0
	}
	for node := 0; n.claims && node < len(n.ports); node++ {
		g := n.game(reached, n.misses(node))
		a.Holds["recurrence"] = (node == 0 || a.Holds["recurrence"]) && !ends(g) && len(n.traps(g, fairness)) == 0
	}
	if !a.Holds["convergence"] {
		return a, nil, before
	}
	if _, bounded := n.bounds["rounds"]; rounds || bounded {
		a.Rounds = n.worst(starts, "rounds")
	}
	if times := before.improveDaemon(); times != nil {
		expected = new(big.Rat)
		for _, c := range starts {
			if times[c] != nil && times[c].Cmp(expected) > 0 {
				expected = times[c]
			}
		}
	}
	return a, expected, before
}
