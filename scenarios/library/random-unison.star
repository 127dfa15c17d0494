# Synchronous unison with a constant number of values: a node follows its own clock or a
# neighbour's, at random. The rule was read in Dolev's Self-Stabilization (2000), Section 6.1.
assumes(daemon = "synchronous")
m = param("m", 2, min = 2, doc = "values on the clock")

var("clock", range(m))

def clocks(v):
    return [v.clock] + [u.clock for u in v.neighbors]

action("tick", lambda v: True, lambda v: uniform([dict(clock = (c + 1) % m) for c in clocks(v)]))

legitimate(all_nodes(lambda v: all([u.clock == v.clock for u in v.neighbors])))
