# This is our own version of link-bfs, with variables at the nodes.
#
# A breadth-first spanning tree: each node takes as its parent the first
# neighbour that is nearest to the root. Silent, under every daemon.
var("dist", range(n))
var("parent", port())

def wanted(v):
    if v.is_root:
        return dict(dist = 0, parent = None)
    nearest = min(v.neighbors, key = lambda u: u.dist)
    return dict(dist = min(nearest.dist + 1, n - 1), parent = nearest.port)

action("attach", lambda v: wanted(v) != dict(dist = v.dist, parent = v.parent), wanted)

legitimate(terminal(), all_nodes(lambda v: v.dist == v.distance))
silent()
