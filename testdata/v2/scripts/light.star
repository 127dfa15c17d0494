# Only the end of a heavy edge can be stuck.
edge_const("weight", range(1, 4))
var("done", bool)
action("finish", lambda v: not v.done and all([u.weight < 3 for u in v.neighbors]), lambda v: dict(done = True))
legitimate(all_nodes(lambda v: v.done))
