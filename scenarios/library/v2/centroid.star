# Bielak and Pańczyk: A self-stabilizing algorithm for finding weighted centroid in trees, 2012
# (doi:10.2478/v10065-012-0035-x). The rules were read in an author's code, not in the paper.
# The cap on the registers is ours. Capping the total too would make a false livelock.
heaviest = param("heaviest", 2, min = 1, doc = "the greatest weight of a node")
cap = heaviest * max(n - 1, 1)

tree()
const("uid", range(n), distinct = True)
const("weight", range(1, heaviest + 1))
port_var("mine", range(1, cap + 1))  # the weight on the node's side of each edge
var("toward", port())                # None at the centroid

def theirs(u):
    return u.mine[u.back]

def total(v):
    return v.weight + sum([theirs(u) for u in v.neighbors])

def sides(v):
    return [min(total(v) - theirs(u), cap) for u in v.neighbors]

def heavier(v):
    for u in v.neighbors:
        if 2 * theirs(u) > total(v) or 2 * theirs(u) == total(v) and u.uid > v.uid:
            return u.port
    return None

action("weigh", lambda v: v.mine != sides(v),                           lambda v: dict(mine = sides(v)))
action("point", lambda v: v.mine == sides(v) and v.toward != heavier(v), lambda v: dict(toward = heavier(v)))

legitimate(terminal(), exactly(1, lambda v: v.toward == None))
silent()
invariant("balanced", all_nodes(lambda v: v.toward != None or all([theirs(u) <= v.mine[u.port] for u in v.neighbors])))
