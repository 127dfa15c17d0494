# Israeli and Jalfon: Token management schemes and random walks yield self-stabilizing mutual exclusion, 1990.
# Tokens wander, and two that meet become one. The rule was read in PRISM's case study, not in the paper.
# There a daemon picks the holder and a coin the neighbour; here one lot draws both.
assumes(daemon = "uniform")
var("token", bool)
starts(whole(lambda nodes: any([v.token for v in nodes])))

interaction("pass", lambda a, b: a.token, lambda a, b: (dict(token = False), dict(token = True)))

legitimate(exactly(1, lambda v: v.token))
