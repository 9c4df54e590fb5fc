"""A check that cannot fail is worse than none, so every claim is shown failing.

Wrong stages show most of them. The rest are shown here on doctored records.
"""

import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from cvrpmd import PAPER, TIGHT, Run, Solution, Stages, Tour, check, solve, verify
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import CLAIMS, judge
from cvrpmd.records import Path, Piece
from tests.builders import fractional, hung, line, star, two_groups
from tests.wrong_steps import WRONG_STEPS
from tests.wrong_variants import VARIANTS


@cache
def sound():
    return verify(fractional(), algorithm="best").run


def doctored(field, **changes):
    return replace(sound(), **{field: replace(getattr(sound(), field), **changes)})


def alone(instance, times=1):
    return tuple(Tour.through(instance, 0, [client]) for client in instance.clients) * times


def with_tours(name, tours, run=None):
    run = run or sound()
    return replace(run, solutions={**run.solutions, name: Solution(tours)})


def one_short_tour():
    """An optimum that is far too cheap."""
    return replace(sound(), optimum=Solution((Tour(0, (), 0),)))


def dear_candidates():
    far_and_back = Path.through(sound().instance, 0, [1, 4] * 50)
    return doctored("sampling", candidate_paths=(far_and_back,) * len(sound().candidates))


def nothing_sampled():
    """Coins that leave a tight cluster to the forest, where each client has to pay 1/β."""
    run = solve(line(0, 9, 9, 9), constants=PAPER.but(alpha=50), algorithm="derandomized").run
    draws = tuple(candidate.branching.weight for candidate in run.candidates)
    case = Run(run.instance, run.constants, start="paths", lp=run.lp, branchings=run.branchings)
    return replace(complete(replace(case, draws=draws)), algorithm="derandomized")


def negative_weights_on_a_cluster():
    """Theorem 3 is true of any distribution, so only a weight above 1 can break it."""
    run = solve(line(0, 9, 9)).run
    heavy = [[replace(tree, weight=Fraction(9)) for tree in family] for family in run.branchings]
    singles = [replace(heavy[0][0], parent={client: 0}) for client in run.instance.clients]
    return replace(run, branchings=(tuple(singles), *[()] * (len(heavy) - 1)))


def judged_by(case, constants):
    """A run under the paper's constants, judged as if it had been made under others."""
    return replace(complete(case), constants=constants)


def a_short_tree_in_three_pieces():
    run = complete(hung(star(2, 4, 1, stem=5, step=1), capacity=12))
    (record,) = run.splitting.paths
    scattered = tuple(Piece(Tour.through(run.instance, 0, [v]), 1) for v in record.order)
    record = replace(record, offsets=(scattered,) * len(record.offsets))
    return replace(run, splitting=replace(run.splitting, paths=(record,)))


def a_path_of_dear_offsets():
    run = complete(hung({9: (1, 0)}, capacity=9, path=tuple(range(1, 9))))
    (record,) = run.splitting.paths
    pieces = tuple(Piece(tour, 0) for tour in alone(run.instance))
    record = replace(record, offsets=(pieces,) * len(record.offsets))
    return replace(run, splitting=replace(run.splitting, paths=(record,)))


def dear_tour_splitting():
    record = sound().tour_splitting.splitting.paths[0]
    pieces = tuple(Piece(tour, 0) for tour in alone(sound().instance, 3))
    record = replace(record, offsets=(pieces,), chosen=0)
    return doctored("tour_splitting", splitting=replace(sound().splitting, paths=(record,)))


def unpaired():
    run = solve(line(0, 5, 6, capacity=2)).run
    return with_tours("matching", alone(run.instance), run)


def only_dear_answers():
    """Both ways of ending are bad at once, which no one wrong step can bring about."""
    run = verify(line(0, *[100] * 8, capacity=8), algorithm="ascending-paths").run
    return replace(run, solutions=dict.fromkeys(run.solutions, Solution(alone(run.instance))))


def small_group_cut():
    return replace(sound(), instance=replace(sound().instance, capacity=30))


DOCTORED = {
    "instance.metric": lambda: Run(
        replace(line(0, 1, 2), distances=[[0, 1, 3], [1, 0, 1], [3, 1, 0]])
    ),
    "run.complete": lambda: replace(sound(), pruning=None),
    "branchings.input": lambda: replace(sound(), constants=PAPER.but(gamma="0.4")),
    "lemma-3": dear_candidates,
    "theorem-3": negative_weights_on_a_cluster,
    "case-1": lambda: judged_by(two_groups(), PAPER.but(beta="0.9999", alpha=2)),
    "claim-3": lambda: judged_by(two_groups(12, (6, 7)), PAPER.but(beta="0.55")),
    "case-2": lambda: judged_by(two_groups(12, (6, 7)), PAPER.but(beta="0.9999", alpha=2)),
    "tight.two-groups": lambda: judged_by(two_groups(), TIGHT.but(beta="0.9999", alpha=2)),
    "sharing.short": a_short_tree_in_three_pieces,
    "lemma-7": a_path_of_dear_offsets,
    "corollary-2": a_path_of_dear_offsets,
    "theorem-1.optimum": lambda: replace(dear_candidates(), optimum=sound().optimum),
    "derandomized.choice": nothing_sampled,
    "derandomized.cost": lambda: with_tours("derandomized", alone(sound().instance, 2)),
    "tree-splitting.group": small_group_cut,
    "tree-splitting.cost": lambda: doctored("tree_splitting", rest=alone(sound().instance)),
    "tree-splitting.ratio": one_short_tour,
    "tour-splitting.record": lambda: doctored("tour_splitting", cycle=(1, 2, 3)),
    "tour-splitting.paths": lambda: doctored("tour_splitting", cycle_cost=1),
    "tour-splitting.cost": dear_tour_splitting,
    "tour-splitting.ratio": one_short_tour,
    "matching.optimal": unpaired,
    "tours.assembled": lambda: replace(sound(), solution=Solution(alone(sound().instance))),
    "lemma-1.tour": lambda: replace(
        sound(), solution=Solution((Tour.through(sound().instance, 0, [1, 2, 4, 3]),))
    ),
    "tours.polished": lambda: with_tours("polished", alone(sound().instance)),
    "tours.given": lambda: with_tours("given", alone(sound().instance)[1:]),
    "optimum.proven": lambda: replace(sound(), optimum=Solution(alone(sound().instance))),
    "lemma-1": one_short_tour,
    "forest-bound": one_short_tour,
    "ascending.certified": only_dear_answers,
    "ascending.ratio": only_dear_answers,
    "paths.seed": lambda: replace(solve(fractional()).run, seed=1),
    "derandomized.draws": lambda: replace(sound(), draws=solve(fractional()).run.draws),
    "tour-splitting.cuts": dear_tour_splitting,
    "ratio": lambda: replace(sound(), ratio=Fraction(1), optimum=one_short_tour().optimum),
    "instance.same": lambda: replace(sound(), instance=replace(fractional(), capacity=4)),
    "case.input": lambda: replace(complete(two_groups()), forest=two_groups(sizes=(4, 3)).forest),
}


@pytest.mark.parametrize("claim_id", DOCTORED)
def test_claim_fails_on_a_doctored_record(claim_id):
    result = judge(DOCTORED[claim_id](), [claim_id], from_file=True, instance=fractional())[
        claim_id
    ]
    assert result.status == "fails"
    assert result.closest.slack < 0, "it must fail by a comparison, not by a crash"


def test_the_records_are_sound_before_they_are_doctored():
    assert check(sound()).holds


def test_no_claim_lacks_a_way_to_fail():
    shown = {
        claim for variant in (*VARIANTS, *WRONG_STEPS) for claim in variant.caught_by
    } | DOCTORED.keys()
    assert shown == {claim.id for claim in CLAIMS}


NUMBERED_STATEMENTS = [
    *(f"Theorem {number}" for number in (1, 2, 3)),
    *(f"Lemma {number}" for number in range(1, 9)),
    *(f"Corollary {number}" for number in (1, 2)),
    *(f"Claim {number}" for number in (1, 2, 3)),
    *(f"Algorithm {number}" for number in (1, 2)),
    *(f"§2.1 ({letter})" for letter in "abcd"),
    *("Equation (1)", "§3.1 Case 1", "§3.1 Case 2", "§2.6", "§2.7", "LP"),
]


@pytest.mark.parametrize("statement", NUMBERED_STATEMENTS)
def test_each_numbered_statement_of_the_paper_has_a_claim(statement):
    assert statement in {claim.source for claim in CLAIMS}


def test_claim_ids_are_unique_and_fit_a_file_name():
    assert len({claim.id for claim in CLAIMS}) == len(CLAIMS)
    assert all(re.fullmatch(r"[a-z0-9.-]{1,21}", claim.id) for claim in CLAIMS)


def test_a_premise_that_never_arose_is_vacuous_and_not_holding():
    verdict = judge(complete(hung(star(2, 2, 1), capacity=7)))
    assert [verdict[name].status for name in ("lemma-6.size", "lemma-6.share", "case-1")] == [
        "holds",
        "vacuous",
        "vacuous",
    ]


def test_a_malformed_record_skips_the_claims_that_would_read_it():
    def cyclic(instance, uncovered):
        forest = Stages().forest(instance, uncovered)
        return replace(forest, trees=[replace(t, parent={1: 2, 2: 1}) for t in forest.trees])

    result = verify(fractional(), constants=PAPER.but(gamma="0.001"), stages=Stages(forest=cyclic))
    assert result.failures[0].id == "forest.record"
    assert (result["lemma-7"].status, result["lemma-7"].reason) == (
        "skipped",
        "forest.record fails",
    )
    assert result.cost is None
