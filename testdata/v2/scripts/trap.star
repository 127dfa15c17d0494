# The coin never lets the root reach 2.
var("x", range(3))
action("toss", lambda v: v.is_root and v.x < 2, lambda v: weighted([(1, dict(x = 1 - v.x)), (2, dict(x = 1 - v.x))]))
legitimate(terminal())
