# Each node counts its subtree, on a lower layer that is a file.
on_top_of("parents.star")
var("size", range(1, n + 1))
def total(v):
    return min(n, 1 + sum([u.size for u in v.neighbors if u.points_here("parent")]))
action("sum", lambda v: v.size != total(v), lambda v: dict(size = total(v)))
legitimate(terminal(), all_nodes(lambda v: not v.is_root or v.size == n))
