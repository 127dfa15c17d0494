# Dolev, Israeli and Moran's BFS tree with link registers (1993). The rules and the bound were
# read in Dolev's Self-Stabilization (2000), Section 2.5, not in the paper. It is meant for
# --atomicity read-write. The book writes one register a step, and a move here writes them all.
port_var("parent", bool)
port_var("dist", range(n + 1))

def heard(u):
    return u.dist[u.back]

def wanted(v):
    if v.is_root:
        return dict(parent = [False] * v.degree, dist = [0] * v.degree)
    nearest = min(v.neighbors, key = heard)
    return dict(parent = [u.port == nearest.port for u in v.neighbors], dist = [min(heard(nearest) + 1, n)] * v.degree)

action("write", lambda v: wanted(v) != dict(parent = v.parent, dist = v.dist), wanted)

legitimate(terminal(), all_nodes(lambda v: v.dist == [v.distance] * v.degree))
silent()
bound(rounds = max_degree * (4 * diameter + 1))
