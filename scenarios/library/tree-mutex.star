# Mutual exclusion on any network: Dijkstra's ring, run on the Euler tour of a BFS tree.
# It was read in Dolev's Self-Stabilization (2000), Section 2.7. The book's version is for
# read/write atomicity, with k = 4n - 5; here a node reads and writes in one move.
assumes(fairness = "weak")
k = param("k", max(2 * n - 2, 2), min = 1, doc = "values per register (default 2n-2)")

on_top_of("bfs-tree")
port_var("x", range(k))

def links(v):
    return [u for u in v.neighbors if u.port == v.parent or u.points_here("parent")]

# What comes in on one link goes out on the next. The root's first link starts the tour.
def passes(v):
    tour, found = links(v), []
    for i, u in enumerate(tour):
        came = tour[i - 1].x[tour[i - 1].back]
        first = v.is_root and i == 0
        if (came == v.x[u.port]) == first:
            found.append((u.port, (came + 1) % k if first else came))
    return found

action("pass", lambda v: len(passes(v)) > 0,
               lambda v: [dict(x = [new if p == to else v.x[p] for p in range(v.degree)]) for to, new in passes(v)])

legitimate(whole(lambda nodes: sum([len(passes(v)) for v in nodes]) == 1))
infinitely_often("every-node-is-served", each_node = lambda v: len(passes(v)) > 0)
