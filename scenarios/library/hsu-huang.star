# Hsu and Huang's maximal matching (1992). The rules were read in Dolev's Self-Stabilization
# (2000), Section 2.9, not in the paper. The bound is from the abstract of Hedetniemi, Jacobs
# and Srimani: Maximal matching stabilizes in time O(m), 2001.
assumes(daemon = "central")
var("mate", port())

def suitors(v):
    return [u for u in v.neighbors if u.points_here("mate")]

def free(v):
    return [u for u in v.neighbors if u.mate == None]

def matched(v):
    return v.mate != None and v.follow("mate").points_here("mate")

action("accept",   lambda v: v.mate == None and len(suitors(v)) > 0,
                   lambda v: [dict(mate = u) for u in suitors(v)])
action("propose",  lambda v: v.mate == None and len(suitors(v)) == 0 and len(free(v)) > 0,
                   lambda v: [dict(mate = u) for u in free(v)])
action("withdraw", lambda v: v.mate != None and not matched(v) and v.follow("mate").mate != None,
                   lambda v: dict(mate = None))

legitimate(all_nodes(lambda v: matched(v) or v.mate == None and len(free(v)) == 0))
silent()
bound(moves = 2 * edges + n)
