"""Both sides of each inequality, against small cases worked out from the paper's formulas.

A bound that was too generous would hold on every run, and only these tests would notice.
"""

from dataclasses import replace
from fractions import Fraction

from cvrpmd import PAPER, TIGHT, Instance, verify
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import CLAIMS, judge
from cvrpmd.rationals import exp_minus
from tests.builders import hung, line, star, two_groups

ALPHA, BETA, GAMMA, DELTA = PAPER.alpha, PAPER.beta, PAPER.gamma, PAPER.big_delta


def assert_sides(verdict, expected):
    assert verdict.holds
    found = {name: (verdict[name].closest.lhs, verdict[name].closest.rhs) for name in expected}
    assert found == expected


def test_the_lp_and_the_expectations_on_a_triangle():
    """One tour of cost 24. Its branchings, each of weight γ, are 0→1→2 and 0→2."""
    result = verify(Instance([[0, 9, 10], [9, 0, 5], [10, 5, 0]], (0,), 3), algorithm="best")
    radial, delta, miss, limit = Fraction(38, 3), Fraction(1, 6), 1 - GAMMA, exp_minus(GAMMA)[0]
    paths = GAMMA * (14 + 10)
    share = 6 * miss + Fraction(20, 3) * miss**2
    forest = 5 * miss + 5 * miss**2 + 4 * miss**2
    total = 2 * paths + ALPHA * forest + radial + (1 / BETA - 1) * share
    ratio, slope = Fraction("3.9365"), Fraction("0.49826")
    assert_sides(
        result,
        {
            "lp.capacity": (2, 3),
            "lp.farthest": (9, 10),
            "lp.delta": (delta, 1),
            "lemma-2.radial": (radial, 20),
            "lemma-2.relaxation": (24, 24),
            "lemma-5.forest-bound": (14, 24),
            "branchings.input": (2 * GAMMA, 1),
            "lemma-3.path": (10, 2 * 10 - 10),
            "lemma-3": (paths, GAMMA * (1 + delta) * 24),
            "lemma-4.client": (miss, limit),
            "lemma-4": (share, limit * radial),
            "theorem-3": (forest, miss * 14),
            "lemma-5": (forest, limit * 24),
            "theorem-1.lp": (total, (ratio - slope * delta) * 24),
            "theorem-1.optimum": (total, ratio * 24),
            "radial-gap": (total, (ratio - slope * (1 - radial / 24)) * 24),
            "derandomized.cost": (24, ratio * 24),
            "tree-splitting.cost": (24, 2 * 14 + 2 * radial),
            "tree-splitting.ratio": (24, 4 * 24),
            "tour-splitting.cost": (24, 2 * 24 + radial),
            "tour-splitting.tsp": (24, 36),
            "tour-splitting.ratio": (24, 4 * 24),
            "lemma-1.tour": (radial, 24),
            "lemma-1": (radial, 24),
            "forest-bound": (14, 24),
        },
    )
    assert result["tour-splitting.paths"].closest.rhs == 24
    assert result["derandomized.choice"].closest.rhs == total


def test_a_two_group_tour_in_case_1_and_the_short_tree_that_it_leaves():
    """Stars of cost 6 and 3 with four clients each, k = 7. One client stays, on an edge of 1."""
    share, load = Fraction(2000, 7), Fraction(1, 7)
    tour, means = 2015, ALPHA * 6 + 2000 / BETA
    term, lemma_8 = 2 * 3 + 2 * load * 1 + share, (2 + load) * 3 + 3 * share / 2
    path, tree = 2 * 1000 + share, ALPHA * 3 + share / BETA
    assert_sides(
        judge(complete(two_groups())),
        {
            "pruning.serves": (7, 7),
            "pruning.two-groups": (8, 8),
            "pruning.shortcut": (tour, 2 * 6 + 2 * 3 + 2000),
            "pruning.charge": (tour, means),
            "corollary-1": (tour, means),
            "lemma-6.size": (1, 7 * BETA),
            "claim-1.size": (4, 7 * BETA),
            "claim-1.share": (DELTA * 6, 4 * share),
            "claim-2": (5, 7),
            "case-1": (2018, means),
            "splitting.class": (1, Fraction(3, 2) + 500),
            "splitting.pieces": (2, 7),
            "lemma-7.mean": (Fraction(6 * 2001 + 4000, 7), path + term),
            "lemma-8": (term, lemma_8),
            "lemma-7.tree": (lemma_8, tree),
            "lemma-7": (2001, path + tree),
            "corollary-2": (2001, path + tree),
            "total": (tour + 2001, path + tree + means),
        },
    )


def test_a_two_group_tour_in_case_2():
    """The dearer star has 6 clients and costs 10; the other has 7 and costs 6. k = 12."""
    verdict = judge(complete(two_groups(12, (6, 7))))
    share = Fraction(2000, 12)
    assert_sides(
        verdict,
        {
            "claim-3": (7 * share, 2 * BETA * 6 * share),
            "case-2": (2 * 10 + 2 * 6 + 2000, ALPHA * 10 + 2000 / BETA),
            "claim-1.share": (DELTA * 6, 7 * share),
        },
    )
    assert verdict["case-1"].status == "vacuous"


def test_a_leftover_tree_of_more_than_half_the_capacity():
    case = hung(star(2, 4, 1, step=2), capacity=7)
    share = 4 * Fraction(2000, 7)
    assert_sides(judge(complete(case)), {"lemma-6.share": (DELTA * 6, share)})
    limit = share * (Fraction(7, 4) - 1 / TIGHT.beta)
    tight = judge(complete(replace(case, constants=TIGHT)))
    assert_sides(tight, {"tight.stuck": ((TIGHT.alpha - 2) * 6, limit)})
    splitting = (2 + Fraction(4, 7)) * 6 + 3 * share / 2
    assert_sides(tight, {"tight.leftover": (splitting, TIGHT.alpha * 6 + share / TIGHT.beta)})
    exactly_half = judge(complete(hung(star(2, 4, 1, step=2), capacity=8)))
    assert {exactly_half[name].status for name in ("lemma-6.share", "claim-1.share")} == {"vacuous"}


def test_our_two_group_claim_takes_the_better_order():
    verdict = judge(complete(two_groups(constants=TIGHT)))
    assert_sides(verdict, {"tight.two-groups": (2018, TIGHT.alpha * 6 + 2000 / TIGHT.beta)})


def test_a_tall_tree():
    """A trunk of three edges of 500, and a side branch of two edges of 10 from its middle."""
    edges = {2: (1, 500), 3: (2, 500), 4: (3, 500), 5: (3, 10), 6: (5, 10)}
    share, load = 5 * Fraction(2000, 100), Fraction(5, 100)
    verdict = judge(
        complete(hung(edges, capacity=100, constants=PAPER.but(alpha="2.05", beta=0.6)))
    )
    assert_sides(
        verdict,
        {
            "splitting.trunk": (1500, 1500),
            "splitting.class": (Fraction(1520, 2) + share / (4 * load), 1500),
            "sharing.tall": (20, 20),
            "lemma-8": (2 * 1520 + 2 * load * 20 + 2 * share, (2 + load) * 1520 + 3 * share / 2),
        },
    )


def test_a_group_of_tree_splitting():
    """The last three of four clients on a line go as a group, with 15 of the forest and ℓ = 40."""
    result = verify(line(0, 10, 15, 20, 25), algorithm="tree-splitting")
    assert_sides(result, {"tree-splitting.group": (Fraction(3, 2), 3)})
    (claim,) = (claim for claim in CLAIMS if claim.id == "tree-splitting.group")
    *_, cost = claim.check(result.run.instance, result.run.tree_splitting)
    assert (cost.lhs, cost.rhs) == (50, 2 * 15 + 2 * 40)
