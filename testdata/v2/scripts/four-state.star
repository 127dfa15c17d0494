# Dijkstra's four-state chain: Self-stabilizing systems in spite of distributed
# control, CACM 17(11), 1974. The rules were read in Protocon's examples, not in the paper.
path()
var("z", range(2))
var("up", lambda node: range(1, 2) if node.is_root else range(1) if node.degree == 1 else range(2))

def answered(v):
    return v.succ != None and v.z == v.succ.z and v.up == 1 and v.succ.up == 0

action("bottom",  lambda v: v.is_root and answered(v),
                  lambda v: dict(z = 1 - v.z))
action("forward", lambda v: not v.is_root and v.z != v.pred.z,
                  lambda v: dict(z = v.pred.z, up = 0 if v.succ == None else 1))
action("back",    lambda v: not v.is_root and v.z == v.pred.z and answered(v),
                  lambda v: dict(up = 0))

legitimate(enabled(1))
