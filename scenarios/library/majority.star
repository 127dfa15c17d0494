# The population protocol that finds the exact majority with four states, on any network. It is not
# self-stabilizing: each agent starts strong, with its own vote. Ties are left out. The rules are our
# reconstruction of a well-known protocol, from no source.
assumes(daemon = "central", fairness = "global")
const("vote", bool)
var("opinion", bool)
var("strong", bool)

def ayes(nodes):
    return len([v for v in nodes if v.vote])

starts(all_nodes(lambda v: v.strong and v.opinion == v.vote), whole(lambda nodes: 2 * ayes(nodes) != n))

def cancel(a, b):
    return (dict(strong = False), dict(strong = False))

# A strong opinion changes places with a weak one, so that on a sparse network it still meets every other.
def persuade(a, b):
    return (dict(strong = False), dict(strong = True, opinion = a.opinion))

interaction("cancel",   lambda a, b: a.strong and b.strong and a.opinion != b.opinion, cancel)
interaction("persuade", lambda a, b: a.strong and not b.strong,                        persuade)

legitimate(whole(lambda nodes: all([v.opinion == (2 * ayes(nodes) > n) for v in nodes])), eventually = True)
