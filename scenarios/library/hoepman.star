# Hoepman: Uniform deterministic self-stabilizing ring-orientation on odd-length rings,
# WDAG 1994. The rules were read in Protocon's examples, not in the paper.
# The nodes share no sense of direction, so nothing here reads pred or succ.
assumes(daemon = "central")
ring()
var("color", bool)
var("phase", bool)
var("way", range(2))  # a port

def between_equals(v):
    return v.neighbors[0].color == v.neighbors[1].color

def like(v):
    return v.neighbors[0 if v.neighbors[0].color == v.color else 1]

def unlike(v):
    return v.neighbors[1 - like(v).port]

action("differ", lambda v: between_equals(v) and (v.color == v.neighbors[0].color or v.phase),
                 lambda v: dict(color = not v.neighbors[0].color, phase = False))
action("turn",   lambda v: not between_equals(v) and like(v).phase and not v.phase and not unlike(v).phase,
                 lambda v: dict(color = not v.color, phase = True, way = like(v).port))
action("shift",  lambda v: not between_equals(v) and like(v).phase == v.phase,
                 lambda v: dict(phase = not v.phase))

# All point the same way round if no two point at each other.
legitimate(all_nodes(lambda v: v.neighbors[v.way].way != v.neighbors[v.way].back), eventually = True)
