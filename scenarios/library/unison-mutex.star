# Dubois and Guerraoui: Introducing speculation in self-stabilization, PODC 2013
# (arXiv:1302.2217). The rules and the bound were read in the notes to a third party's
# formalization in Lean, not in the paper. The bound is for the synchronous daemon.
assumes(daemon = "synchronous")
period = (2 * n - 1) * (diameter + 1) + 2

const("uid", range(n), distinct = True)
var("clock", range(-n, period))

def after(c):
    return (c + 1) % period

def in_step(v):
    return all([u.clock >= 0 and (u.clock in (v.clock, after(v.clock)) or after(u.clock) == v.clock) for u in v.neighbors])

def privileged(v):
    return v.clock == 2 * n + 2 * diameter * v.uid

action("tick",  lambda v: v.clock >= 0 and all([u.clock in (v.clock, after(v.clock)) for u in v.neighbors]),
                lambda v: dict(clock = after(v.clock)))
action("reset", lambda v: v.clock > 0 and not in_step(v),
                lambda v: dict(clock = -n))
action("climb", lambda v: v.clock < 0 and all([v.clock <= u.clock and u.clock <= 0 for u in v.neighbors]),
                lambda v: dict(clock = v.clock + 1))

legitimate(whole(lambda nodes: len([v for v in nodes if privileged(v)]) <= 1), eventually = True)
infinitely_often("every-node-is-served", each_node = privileged)
bound(steps = (diameter + 1) // 2)
