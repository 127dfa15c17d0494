# Functions made in a loop, booleans as keys, computed names, and claims from the start.
top = param("top", 2, min = 1)
eager = param("eager", False)
mood = param("mood", choices = ["calm", "wild"])
require(diameter <= edges and max_degree >= 1, "a network with an edge")
var("x", range(top + 1))
var("flag", bool)
var("gap", [1, 2, 5])
flipped = {0: True, 1: False}
for c in range(1, top + 1):
    action("from%d" % c, lambda v: getattr(v, "x") == c, lambda v: dict(x = 0 if eager else c - 1))
action("lower", lambda v: v.flag, lambda v: dict(flag = flipped[v.flag]), priority = 1)
action("close", lambda v: v.gap > 1, lambda v: [dict(gap = g) for g in [1, 2] if g < v.gap or mood == "wild"])
initial(lambda v: dict(x = top, gap = 5))
legitimate(terminal())
silent()
invariant("rest", whole(lambda nodes: all([v.x == 0 for v in nodes])))
step_rule("falls", lambda before, after: all([after[i].x <= before[i].x for i in range(n)]), from_start = True)
bound(steps = n * (top + 3))
