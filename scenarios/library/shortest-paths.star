# Weighted distances from the root, after T. C. Huang: A self-stabilizing algorithm for the
# shortest path problem assuming the distributed demon, 2005. The rule is our reconstruction.
# The bound was read in a summary of doi:10.1016/j.dam.2008.05.002.
heaviest = param("heaviest", 2, min = 1, doc = "the greatest weight of an edge")
top = param("top", heaviest * (n - 1), doc = "the greatest distance that a fault leaves")

edge_const("weight", range(1, heaviest + 1))
# A node takes no more than a neighbour nearer to the root offers, so this is room enough.
var("dist", lambda node: range(top + heaviest * node.distance + 1))
starts(all_nodes(lambda v: v.dist <= top))

def wanted(v):
    return 0 if v.is_root else min([u.dist + u.weight for u in v.neighbors])

action("relax", lambda v: v.dist != wanted(v), lambda v: dict(dist = wanted(v)))

# With positive weights, only the true distances solve these equations.
legitimate(all_nodes(lambda v: v.dist == wanted(v)))
silent()
bound(rounds = heaviest * (n - 1) + n + 1)
