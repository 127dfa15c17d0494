# Two dominating sets that split the nodes. Hedetniemi, Hedetniemi, Jacobs and Srimani:
# Self-stabilizing algorithms for minimal dominating sets and maximal independent sets, 2003.
# The rule and the bound were read in a summary, not in the paper.
assumes(daemon = "locally-central")
require(n >= 2, "a lone node cannot be split")
var("side", bool)

def dominated(v):
    return any([u.side != v.side for u in v.neighbors])

action("switch", lambda v: not dominated(v), lambda v: dict(side = not v.side))

legitimate(all_nodes(dominated))
silent()
bound(moves = n - 1)
