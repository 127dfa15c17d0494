# Weighted distances from the root, after T. C. Huang: A self-stabilizing algorithm for the
# shortest path problem assuming the distributed demon, 2005. The rule is our reconstruction,
# and so is the cap. The bound was read in a summary of doi:10.1016/j.dam.2008.05.002.
heaviest = param("heaviest", 2, min = 1, doc = "the greatest weight of an edge")
cap = heaviest * (n - 1)

edge_const("weight", range(1, heaviest + 1))
var("dist", range(cap + 1))

def wanted(v):
    return 0 if v.is_root else min([u.dist + u.weight for u in v.neighbors])

action("relax", lambda v: v.dist != min(wanted(v), cap), lambda v: dict(dist = min(wanted(v), cap)))

# With positive weights, only the true distances solve these equations.
legitimate(all_nodes(lambda v: v.dist == wanted(v)))
silent()
bound(rounds = heaviest * (n - 1) + n + 1)
