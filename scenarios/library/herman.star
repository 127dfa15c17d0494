# Herman: Probabilistic self-stabilization, IPL, 1990, for an odd ring. The rules were read in
# PRISM's case study, not in the paper. A fair coin takes at most 4n²/27 expected steps
# (Bruna, Grigore, Kiefer, Ouaknine and Worrell, arXiv:1504.01130).
assumes(daemon = "synchronous")
heads = param("heads", 50, min = 1, doc = "the chance of heads, in percent")
require(heads < 100, "the coin must have two sides")

ring()
var("x", bool)

def token(v):
    return v.x == v.pred.x

action("toss", token,                  lambda v: weighted([(heads, dict(x = True)), (100 - heads, dict(x = False))]))
action("copy", lambda v: not token(v), lambda v: dict(x = v.pred.x))

legitimate(exactly(1, token))
if heads == 50:
    bound(expected_steps = 4 * n * n / 27)
