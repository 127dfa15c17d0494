# Beauquier, Gradinariu and Johnen: Memory space requirements for self-stabilizing leader election
# protocols, PODC 1999, for an odd ring. The rules were read in PRISM's case study, not in the paper.
assumes(daemon = "central")
ring()
var("d", bool)
var("p", bool)

def turn(v):
    return v.d == v.pred.d

def token(v):
    return v.p == v.pred.p

action("toss", lambda v: turn(v) and token(v),     lambda v: uniform([dict(d = not v.d), dict(d = not v.d, p = not v.p)]))
action("skip", lambda v: turn(v) and not token(v), lambda v: dict(d = not v.d))

legitimate(exactly(1, token))
