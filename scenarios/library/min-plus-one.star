# Distances by min+1, beside Byzantine nodes, after Dubois, Masuzawa and Tixeuil: On Byzantine containment
# properties of the min+1 protocol, 2010. A node that is no farther from the root than from any faulty node
# ends right. The rule and the claims are our reconstruction, with distances alone and no parents.
assumes(daemon = "synchronous")
f = param("f", 1, doc = "the most faulty nodes")
radius = param("radius", 0, doc = "if not 0, also claim that every node farther from the faults ends right")
byzantine(f, root = False)

var("dist", range(n + 1))

def offer(v):
    return 0 if v.is_root else min(min([u.dist for u in v.neighbors]) + 1, n)

action("adopt", lambda v: True, lambda v: dict(dist = offer(v)))

legitimate(all_nodes(lambda v: v.fault_distance < v.distance or v.dist == v.distance), eventually = True)
if radius > 0:
    lemma("contained", then = all_nodes(lambda v: v.fault_distance <= radius or v.dist == v.distance), stays = True)
