"""How patches, strength and momentum change from the first round of a tile to its last."""

from typing import NamedTuple

from solvers._patches.groups.grouper import Grouping
from solvers._patches.groups.shrinkage import Shrinkage


class Round(NamedTuple):
    grouping: Grouping
    level: float  # the deviation under which a component counts as noise
    relaxation: float
    momentum: float

    def shrinkage(self, noise: float = 0.0) -> Shrinkage:
        # Noise of deviation s in K patches of d values has singular values up to s (√d + √K).
        edge = (self.grouping.size + (self.grouping.count / 3) ** 0.5) ** 2
        floor = (self.level**2 + noise**2) * edge
        return Shrinkage(floor, Q["ad"] / 100 * 3 * edge, Q["dl"], Q["a1"], Q["a2"], Q["gam"])


class Effort(NamedTuple):
    rounds: int
    count: int
    spacing: float  # between references, in patch sides


Q = dict(
    p0=16,
    p1=10.5,
    alt=3.7,
    s0=0.22,
    s1=0.003,
    al0=1.07,
    al1=1.55,
    be0=0.53,
    be1=0.95,
    ch=1.55,
    dl=4.2,
    ad=0.22,
    a1=0.34,
    a2=2.0,
    gam=0.45,
)
Q.update(
    ex=3.0,
    lc=1e-4,
    cl=1.5,
    w0=2.0,
    w1=2.0,
    wc=2.0,
    wn=0.5,
    wf=0.003,
    settle=3,
    nch=1.55,
    nch2=0.04,
    ns=1.0,
    pn=2,
    pp=6,
    pd=0,
    pst=0.7,
    pk=32,
    ps=1.5,
    pc=1.8,
    mu=0.8,
    mc=0.8,
    mix=0.0,
)
Q.update(
    tch=1.5,
    trim=3.0,
    tdepth=6,
    trad=4,
    tn0=8,
    tn1=4,
    tn2=2,
    tw=4.0,
    ttr=0.3,
    tlev=0.7,
    tlev2=0.5,
    tl=17.0,
    tk=3.0,
    tp=0.25,
    peel=0,
    pt=0.03,
    pe=0,
    tlow=0,
)
Q.update(ns=0.35, em=1, pp=(8,), pst=0.6, ps=1.2, pc=1.8, mu=0.67, mc=0.94)
EFFORTS = {
    "fast": Effort(8, 16, 1.0),
    "balanced": Effort(20, 16, 0.82),
    "best": Effort(32, 32, 0.6),
}


def between(first: float, last: float, share: float) -> float:
    return first + (last - first) * share


def rounds(effort: Effort) -> list[Round]:
    plan = []
    for index in range(Q["n"]):
        share = index / (Q["n"] - 1)
        large = (Q["n"] - index) % 2
        swing = Q["alt"] if large else -Q["alt"]
        size = max(min(round(between(Q["p0"], Q["p1"], share) + swing), 16), 4)
        spacing = between(Q["st0"], Q["st1"], share) * (1 if large else Q["sts"])
        grouping = Grouping(
            size, size * spacing, Q["K"] if large else Q["K2"], 8 if large else Q["R2"], Q["bl"]
        )
        level = Q["s0"] * (Q["s1"] / Q["s0"]) ** (share ** Q["sp"])
        relaxation, momentum = (
            between(Q["al0"], Q["al1"], share),
            between(Q["be0"], Q["be1"], share),
        )
        plan.append(Round(grouping, level, relaxation, momentum))
    return plan


Q.update(
    n=20,
    K=24,
    K2=16,
    R2=8,
    bl=0.5,
    sp=1.0,
    st0=0.88,
    st1=0.8,
    sts=1.0,
    ns=0.25,
    pp=(6,),
    ps=1.35,
    ad=0.26,
)
