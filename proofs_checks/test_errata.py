"""Witnesses for docs/errata.md. A number in a name is that of an erratum there."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

from cvrpmd import PAPER, PRINTED, TIGHT, Tour, check, prove, stages, verify
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import judge
from cvrpmd.cli import main
from cvrpmd.proofs.symbolic import Fixed, Implication, Lemma, decide
from cvrpmd.records import Path, Tree
from cvrpmd.report.proofs import proof_text
from cvrpmd.testing import find_instances
from tests.builders import hung, line, star, two_groups


def cost(pieces):
    return sum(piece.tour.cost for piece in pieces)


def test_1_the_printed_beta_misses_the_papers_own_conditions():
    def miss(constants):
        return 2 - Fraction(1, 2) / constants.big_delta - 1 / constants.beta

    assert Fraction("8.9e-8") < miss(PRINTED) < Fraction("9.0e-8")
    assert miss(PAPER.but(beta="0.59024")) > miss(PRINTED)
    assert miss(PAPER) <= 0
    assert prove(PRINTED.but(short_rule="proof"))["case-2.coefficients"].status == "fails"
    assert prove(PAPER)["case-2.coefficients"].status == "holds"


def lemma_8(tall, printed_sum, printed_rule):
    """Z3's answer for every p in (0, 1], written apart from the statements of `prove`."""

    def implication(_, p, cost, trunk, share):
        threshold = cost / 2 + (share * p / 4 if printed_rule else share / (4 * p))
        radial = p * share if printed_sum else share
        tree = [p > 0, p <= 1, trunk >= 0, trunk <= cost, share >= 0]
        if tall:
            kind, term = trunk > threshold, 2 * cost + 2 * p * (cost - trunk) + 2 * radial
        else:
            kind, term = trunk <= threshold, 2 * cost + 2 * p * trunk + radial
        return Implication([*tree, kind], term, (2 + p) * cost + 3 * share / 2)

    fixed = Fixed.of(PRINTED, PRINTED.big_delta)
    return decide(Lemma("lemma-8", "", "", (), implication), fixed, 60).status


@pytest.mark.parametrize(
    ("printed_sum", "printed_rule", "if_tall"),
    [(True, True, "holds"), (False, True, "fails"), (False, False, "holds")],
    ids=["as printed", "only the sum corrected", "both corrected"],
)
def test_2_lemma_8_is_true_unless_only_the_sum_is_corrected(printed_sum, printed_rule, if_tall):
    assert lemma_8(False, printed_sum, printed_rule) == "holds"
    assert lemma_8(True, printed_sum, printed_rule) == if_tall


def test_2_prove_says_that_lemma_8_is_true_as_printed_only_where_it_seems_to_fail():
    assert "Lemma 8 is true as printed" in proof_text(prove(PRINTED))
    assert "true as printed" not in proof_text(prove(PRINTED.but(short_rule="proof")))


def test_2_prove_refutes_lemma_7_and_not_lemma_8(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["prove", "--constants", "printed", "--json"]) == 1
    document = json.loads(capsys.readouterr().out)
    status = {step["id"]: step["status"] for step in document["statements"]}
    assert status["lemma-7.term"] == "fails"
    assert status["lemma-8.printed"] == "holds"
    (false,) = (attempt for attempt in document["instances"] if attempt["lemma_is_false"])
    assert false["claim"] == "lemma-7"
    assert check(false["file"])["lemma-7"].status == "fails"
    assert main(["prove", "--constants", "printed"]) == 1
    text = capsys.readouterr().out
    assert "Lemma 7 is false" in text
    assert text.count("is false") == 1


@pytest.mark.parametrize(("constants", "is_false"), [(TIGHT, True), (PAPER.but(beta="0.5"), False)])
def test_2_the_printed_rule_refutes_lemma_7_only_where_two_links_cost_too_much(constants, is_false):
    proof = prove(constants.but(short_rule="printed"))
    attempts = {attempt.claim: attempt for attempt in find_instances(proof)}
    assert (proof["lemma-7.term"].status == "fails") == is_false
    assert (attempts["lemma-7"].finding is not None) == is_false
    assert "lemma-8" not in attempts


def test_a_false_step_of_its_proof_is_not_taken_for_a_false_lemma():
    for attempt in find_instances(prove(PAPER.but(alpha="2.1"))):
        assert attempt.finding is None or attempt.finding.claim == attempt.claim


def test_2_one_client_breaks_lemma_8_with_the_corrected_sum_and_the_printed_rule():
    case = hung({2: (1, 500)}, capacity=5)
    assert judge(complete(case))["lemma-8"].status == "holds"
    assert judge(complete(replace(case, constants=PRINTED)))["lemma-8"].status == "fails"


def test_2_lemma_7_is_false_as_printed():
    """A remote path of 100 coincident clients, and 10 more on a stem of 11 from each of them."""
    path = tuple(range(1, 101))
    edges = {}
    for root in path:
        edges |= star(91 + 10 * root, 10, root, stem=11)
    case = hung(edges, capacity=100, path=path)

    def lemma_7(constants):
        run = complete(replace(case, constants=constants))
        assert run.pruning.steps == ()
        return judge(run, only=["lemma-7"])["lemma-7"]

    printed, repaired = lemma_7(PRINTED), lemma_7(PAPER)
    assert (printed.status, printed.closest.lhs, int(printed.closest.rhs)) == (
        "fails",
        42079,
        40635,
    )
    assert (repaired.status, repaired.closest.lhs) == ("holds", 24178)


def test_3_a_tree_at_a_depot_is_lost_or_served_twice():
    instance = line(0, 100, 1, 2, 101, -100, capacity=100)
    tree = Tree.of(instance, 0, {1: 0, 4: 1, 5: 0})
    # The text allows any shortcut of the walk 0 1 4 1 0 5 0 1 0. This one leaves the tree unpruned.
    means = PAPER.alpha * tree.cost + instance.radial_share(tree.uncovered) / PAPER.beta
    assert Tour.through(instance, 0, [4, 5, 1]).cost > means

    def visits(splittings):
        return sum(1 in tour.clients for splitting in splittings for tour in splitting.tours)

    for paths in ([], [Path.through(instance, 0, [2]), Path.through(instance, 0, [3])]):
        as_printed = [stages.split(instance, PAPER, [path], [tree]) for path in paths]
        assert visits(as_printed) == len(paths) != 1
        assert visits([stages.split(instance, PAPER, paths, [tree])]) == 1


def test_4_the_printed_blocks_leave_out_the_clients_before_the_first_split_node():
    instance = line(0, 1, 2, 3, 4, 5)
    (record,) = stages.split(instance, PAPER, [Path.through(instance, 0, range(1, 6))], []).paths
    from_split_nodes = [piece for piece in record.offsets[2] if piece.link != 0]
    assert [piece.tour.clients for piece in from_split_nodes] == [(3, 4, 5)]
    assert [piece.tour.clients for piece in record.offsets[2]] == [(1, 2), (3, 4, 5)]


def test_4_as_many_offsets_as_the_path_has_nodes_can_miss_the_cheapest():
    edges = star(3, 2, 1) | star(5, 3, 2, stem=50)
    (record,) = complete(hung(edges, capacity=6, path=(1, 2))).splitting.paths
    # τ = 1 is the depot, whose next split node has the last of our offsets; τ = 2, 3 are 0, 1.
    printed = [cost(record.offsets[offset]) for offset in (-1, 0, 1)]
    assert min(printed) > cost(record.offsets[record.chosen])


def test_5_with_the_printed_index_a_tall_trees_suffix_holds_no_split_node():
    case = hung({2: (1, 600), 3: (2, 600), 4: (3, 600)}, capacity=6)
    (record,) = stages.split(case.instance, PAPER, case.sampling.paths, case.forest.trees).paths
    offset = 3
    _, suffix, _ = record.offsets[offset]
    split_nodes = set(record.order[offset::6])
    assert not split_nodes & {*suffix.tour.clients, record.order[offset - 1]}
    assert suffix.link in split_nodes


@pytest.mark.parametrize("constants", [PAPER, PRINTED], ids=["our rule", "the printed rule"])
def test_6_the_printed_sum_does_not_bound_the_mean_over_offsets(constants):
    """One tree of cost 0, which is short by either rule, with p = 1/2."""
    case = hung(star(2, 5, 1), capacity=10, constants=constants)
    mean = judge(complete(case))["lemma-7.mean"].closest
    share = case.instance.radial_share(case.sampling.uncovered)
    printed = mean.rhs - share + Fraction(5, 10) * share
    assert printed < mean.lhs <= mean.rhs


def test_7_equation_1_needs_the_link_twice():
    bound = judge(complete(two_groups()))["pruning.shortcut"].closest
    assert bound.rhs - 1000 < bound.lhs <= bound.rhs


def test_8_a_cycle_must_be_entered_at_the_client_that_pays_for_the_link():
    """Four clients on a line. Linked at the nearest, their cycle may still be listed otherwise."""
    instance = line(0, 100, 110, 120, 130, capacity=4)
    bound = 2 * 30 + 2 * instance.depot_distance(1)
    cycle = [3, 1, 2, 4]  # a walk around the line: it costs twice the line's length
    assert instance.walk_cost([*cycle, cycle[0]]) == 2 * 30
    assert Tour.through(instance, 0, cycle).cost > bound
    assert stages.groups.linked_tour(instance, cycle).cost <= bound


def test_the_weight_of_case_1_is_right_where_the_paper_uses_it():
    beta, big_delta = PAPER.beta, PAPER.big_delta
    printed = (big_delta - (1 - beta) * Fraction(3, 2)) / (3 - 2 * beta)

    def coefficient(weight):
        return max(Fraction(3, 2) / big_delta + 2 * weight, (1 - weight) / (1 - beta))

    assert coefficient(printed / big_delta) <= 1 / beta < coefficient(printed)


def test_clients_at_a_depot_get_no_tours_of_their_own():
    result = verify(line(0, 0, 0, 5), exact=False)
    assert result.holds
    assert any({1, 2} & set(clients) and len(clients) > 1 for _, clients in result.tours)
