# Synchronous unison by the greatest clock. The rule was read in Dolev's
# Self-Stabilization (2000), Section 6.1, which shows that m > (n + 1)D suffices.
assumes(daemon = "synchronous")
m = param("m", (n + 1) * diameter + 1, min = 2, doc = "values on the clock (default (n+1)D+1)")

var("clock", range(m))

action("tick", lambda v: True, lambda v: dict(clock = (max([v.clock] + [u.clock for u in v.neighbors]) + 1) % m))

legitimate(all_nodes(lambda v: all([u.clock == v.clock for u in v.neighbors])))
