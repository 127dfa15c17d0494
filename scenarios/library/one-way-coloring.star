# Colouring a one-way ring, after Bernard, Devismes, Potop-Butucaru and Tixeuil: Bounds for
# self-stabilization in unidirectional networks, arXiv:0805.0851. The bound, and the need for
# n colours, are from its abstract. The rule is our reconstruction.
assumes(daemon = "locally-central")
k = param("k", n, min = 2, doc = "colours (default n)")

ring()
var("color", range(k))

action("next", lambda v: v.color == v.pred.color, lambda v: dict(color = (v.color + 1) % k))

legitimate(all_nodes(lambda v: v.color != v.pred.color))
silent()
bound(moves = n * (n - 1) // 2)
