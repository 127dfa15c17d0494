# Colouring with coins: a node that clashes draws among the free colours and its own.
# This is our reconstruction of a well-known rule, from no source.
stay = param("stay", True, doc = "the node's own colour is in the draw")

var("color", range(max_degree + 1))

def taken(v):
    return [u.color for u in v.neighbors]

action("draw", lambda v: v.color in taken(v),
               lambda v: uniform([dict(color = c) for c in range(max_degree + 1) if c not in taken(v) or stay and c == v.color]))

legitimate(all_nodes(lambda v: v.color not in taken(v)))
silent()
