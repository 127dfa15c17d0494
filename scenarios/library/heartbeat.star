# This is our own example, from no paper.
#
# The root sends a heartbeat while the others work out their distances. It needs
# weak fairness: an unfair daemon can pick the root, and only the root, for ever.
assumes(fairness = "weak")
var("beat", lambda node: range(2 if node.is_root else 1))
var("dist", lambda node: range(1) if node.is_root else range(1, n))

def wanted(v):
    return min(min([u.dist for u in v.neighbors]) + 1, n - 1)

action("beat",   lambda v: v.is_root,                             lambda v: dict(beat = 1 - v.beat))
action("update", lambda v: not v.is_root and v.dist != wanted(v), lambda v: dict(dist = wanted(v)))

legitimate(all_nodes(lambda v: v.dist == v.distance))
