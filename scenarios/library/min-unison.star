# Synchronous unison by the least clock, after Arora, Dolev and Gouda (1991). The rule was
# read in Dolev's Self-Stabilization (2000), Section 6.1, not in the paper. The book shows
# that m > 2D suffices, by an argument of three stages of D steps.
assumes(daemon = "synchronous")
m = param("m", 2 * diameter + 1, min = 2, doc = "values on the clock (default 2D+1)")

var("clock", range(m))

action("tick", lambda v: True, lambda v: dict(clock = (min([v.clock] + [u.clock for u in v.neighbors]) + 1) % m))

legitimate(all_nodes(lambda v: all([u.clock == v.clock for u in v.neighbors])))
bound(steps = 3 * diameter)
