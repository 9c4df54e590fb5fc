"""The case analyses of both arguments, as implications between real quantities.

A group or tree has ``size`` p = |U|/k, edge ``cost`` c and radial ``share`` ℓ. Its ``mean`` of
2·c(v, R) is ℓ/p, and bounds the doubled edge that links its tour to a depot. Of two groups, the
``other_`` one is G′, and ``borrowed`` refers to the set A that a two-group tour takes from it.
A group is stuck if it fails the single-group test of Algorithm 2.
"""

from collections.abc import Callable
from typing import TypeAlias

from cvrpmd.proofs.statements import BOTH, Argument
from cvrpmd.proofs.symbolic import Fixed, Implication, Lemma, Real, Truth

_Function: TypeAlias = Callable[..., Implication]

LEMMAS: list[Lemma] = []
_LEMMA_8 = "Lemma 8, corrected sum"  # §3.2 prints the radial terms pℓ and 2pℓ for ℓ and 2ℓ


def _lemma(
    name: str, statement: str, source: str, *needed_by: Argument
) -> Callable[[_Function], _Function]:
    def register(function: _Function) -> _Function:
        LEMMAS.append(Lemma(name, statement, source, needed_by, function))
        return function

    return register


def _group(size: Real, cost: Real, mean: Real) -> list[Truth]:
    return [size > 0, size <= 1, cost >= 0, mean >= 0]


def _budget(fixed: Fixed, cost: Real, share: Real) -> Real:
    """What Algorithm 2 and Lemma 7 may charge to edges and clients."""
    return fixed.alpha * cost + share / fixed.beta


def _stuck(fixed: Fixed, size: Real, cost: Real, mean: Real) -> list[Truth]:
    """A group that fails the single-group test, so the bound on its tour is over budget too."""
    return [*_group(size, cost, mean), 2 * cost + mean > _budget(fixed, cost, size * mean)]


def _as_in_claim_1(fixed: Fixed, size: Real, cost: Real, mean: Real) -> list[Truth]:
    """A group or tree with the two properties of Claim 1 and Lemma 6."""
    dense = (2 * size <= 1) | (fixed.big_delta * cost <= size * mean)
    return [*_group(size, cost, mean), size <= fixed.beta, dense]


def _two_group_test(
    fixed: Fixed, size: Real, cost: Real, mean: Real, other_cost: Real, borrowed: Real, link: Real
) -> Implication:
    """The bound on the tour of G and A against its budget. ``borrowed`` is the mean over A."""
    share = size * mean + (1 - size) * borrowed
    tour = 2 * cost + 2 * other_cost + link
    return Implication([link <= mean, link <= borrowed], tour, _budget(fixed, cost, share))


def _tree_term(size: Real, cost: Real, mean: Real) -> Real:
    """Lemma 8's bound on what a leftover tree adds to the expected cost of splitting."""
    return (2 + size) * cost + 3 * size * mean / 2


def _short_limit(fixed: Fixed, size: Real, cost: Real, mean: Real) -> Real:
    """c/2 + ℓ/(4p) in the proof, and c/2 + ℓp/4 as printed."""
    return cost / 2 + (mean if fixed.short_rule == "proof" else size * mean * size) / 4


def _short_term(size: Real, cost: Real, trunk: Real, radial: Real) -> Real:
    """A short tree's term in the sum of §3.2. ``radial`` is ℓ, which is printed as pℓ."""
    return 2 * cost + 2 * size * trunk + radial


def _tall_term(size: Real, cost: Real, trunk: Real, radial: Real) -> Real:
    return 2 * cost + 2 * size * (cost - trunk) + 2 * radial


def _is_term(
    fixed: Fixed, term: Real, size: Real, cost: Real, mean: Real, trunk: Real, radial: Real
) -> list[Truth]:
    """``term`` is that of a tree with this trunk, in the class that the rule gives it."""
    limit = _short_limit(fixed, size, cost, mean)
    return [
        trunk >= 0,
        trunk <= cost,
        (trunk > limit) | (term == _short_term(size, cost, trunk, radial)),
        (trunk <= limit) | (term == _tall_term(size, cost, trunk, radial)),
    ]


@_lemma("claim-1.size", "a stuck group has p ≤ β", "Claim 1", *BOTH)
def _claim_1_size(fixed: Fixed, size: Real, cost: Real, mean: Real) -> Implication:
    return Implication(_stuck(fixed, size, cost, mean), size, fixed.beta)


@_lemma("claim-1.cost", "a stuck group with p > 1/2 has Δc ≤ ℓ", "Claim 1", "paper")
def _claim_1_cost(fixed: Fixed, size: Real, cost: Real, mean: Real) -> Implication:
    premises = [*_stuck(fixed, size, cost, mean), 2 * size > 1]
    return Implication(premises, fixed.big_delta * cost, size * mean)


@_lemma("claim-3", "in Case 2, ℓ(G′) ≤ 2β·ℓ(A)", "Claim 3", "paper")
def _claim_3(
    fixed: Fixed, size: Real, other_size: Real, other_mean: Real, borrowed_mean: Real
) -> Implication:
    sizes = [size > 0, 2 * size <= 1, size + other_size > 1, other_size <= fixed.beta]
    return Implication(
        [*sizes, other_mean >= 0, borrowed_mean >= other_mean],
        other_size * other_mean,
        2 * fixed.beta * (1 - size) * borrowed_mean,
    )


def _case(number: int) -> _Function:
    def implication(
        fixed: Fixed,
        size: Real,
        cost: Real,
        mean: Real,
        other_size: Real,
        other_cost: Real,
        other_mean: Real,
        borrowed_mean: Real,
        link: Real,
    ) -> Implication:
        test = _two_group_test(fixed, size, cost, mean, other_cost, borrowed_mean, link)
        premises = [
            *_as_in_claim_1(fixed, size, cost, mean),
            *_as_in_claim_1(fixed, other_size, other_cost, other_mean),
            *test.premises,
            size + other_size > 1,
            cost >= other_cost,
            borrowed_mean >= other_mean,
            2 * size > 1 if number == 1 else 2 * size <= 1,
        ]
        return Implication(premises, test.lhs, test.rhs)

    return implication


_lemma("case-1", "the two-group test passes if p > 1/2", "§3.1, Case 1", "paper")(_case(1))
_lemma("case-2", "the two-group test passes if p ≤ 1/2", "§3.1, Case 2", "paper")(_case(2))


@_lemma("lemma-8.short", "corrected short term ≤ (2 + p)c + 1.5ℓ", _LEMMA_8, *BOTH)
def _lemma_8_short(fixed: Fixed, size: Real, cost: Real, mean: Real, trunk: Real) -> Implication:
    tree = [*_group(size, cost, mean), size <= fixed.beta, trunk >= 0, trunk <= cost]
    return Implication(
        [*tree, trunk <= _short_limit(fixed, size, cost, mean)],
        _short_term(size, cost, trunk, size * mean),
        _tree_term(size, cost, mean),
    )


@_lemma("lemma-8.tall", "corrected tall term ≤ (2 + p)c + 1.5ℓ", _LEMMA_8, *BOTH)
def _lemma_8_tall(fixed: Fixed, size: Real, cost: Real, mean: Real, trunk: Real) -> Implication:
    tree = [*_group(size, cost, mean), size <= fixed.beta, trunk >= 0, trunk <= cost]
    return Implication(
        [*tree, trunk > _short_limit(fixed, size, cost, mean)],
        _tall_term(size, cost, trunk, size * mean),
        _tree_term(size, cost, mean),
    )


@_lemma("lemma-8.printed", "as printed, a term ≤ (2 + p)c + 1.5ℓ", "Lemma 8, as printed")
def _lemma_8_as_printed(
    fixed: Fixed, size: Real, cost: Real, mean: Real, trunk: Real, term: Real
) -> Implication:
    """No argument can use it, since the printed sum is no bound on the cost."""
    fixed = fixed._replace(short_rule="printed")
    printed = _is_term(fixed, term, size, cost, mean, trunk, radial=size * size * mean)
    return Implication([*_group(size, cost, mean), *printed], term, _tree_term(size, cost, mean))


@_lemma("lemma-7.term", "a tree's corrected term ≤ αc + ℓ/β", "Lemma 7", "paper")
def _lemma_7_term(
    fixed: Fixed, size: Real, cost: Real, mean: Real, trunk: Real, term: Real
) -> Implication:
    """What Lemma 7 asks of each tree, without the detour through Lemma 8's bound."""
    corrected = _is_term(fixed, term, size, cost, mean, trunk, radial=size * mean)
    premises = [*_as_in_claim_1(fixed, size, cost, mean), *corrected]
    return Implication(premises, term, _budget(fixed, cost, size * mean))


@_lemma("lemma-7.charge", "Lemma 8's bound ≤ αc + ℓ/β", "§3.2", "paper")
def _lemma_7_charge(fixed: Fixed, size: Real, cost: Real, mean: Real) -> Implication:
    return Implication(
        _as_in_claim_1(fixed, size, cost, mean),
        _tree_term(size, cost, mean),
        _budget(fixed, cost, size * mean),
    )


@_lemma("ours.stuck-group", "if stuck, (α − 2)c ≤ ℓ(1/p − 1/β)", "our step 1", "ours")
def _stuck_group(fixed: Fixed, size: Real, cost: Real, mean: Real) -> Implication:
    room = size * mean * (1 / size - 1 / fixed.beta)
    return Implication(_stuck(fixed, size, cost, mean), (fixed.alpha - 2) * cost, room)


@_lemma("ours.stuck-pair", "a failed two-group test has a dear G′", "our step 2", "ours")
def _stuck_pair(
    fixed: Fixed,
    size: Real,
    cost: Real,
    mean: Real,
    other_cost: Real,
    other_mean: Real,
    borrowed_mean: Real,
    link: Real,
    larger_mean: Real,
) -> Implication:
    test = _two_group_test(fixed, size, cost, mean, other_cost, borrowed_mean, link)
    premises = [
        *_group(size, cost, mean),
        *test.premises,
        test.lhs > test.rhs,
        size <= fixed.beta,
        1 - size <= fixed.beta,
        other_mean >= 0,
        borrowed_mean >= other_mean,
        (larger_mean == mean) | (larger_mean == other_mean),
    ]
    surplus = 2 * other_cost - (fixed.alpha - 2) * cost
    return Implication(premises, (1 / fixed.beta - 1) * larger_mean, surplus)


@_lemma("ours.one-group", "two stuck groups pass a two-group test", "our step 3", "ours")
def _one_group(
    fixed: Fixed,
    size: Real,
    cost: Real,
    mean: Real,
    other_size: Real,
    other_cost: Real,
    other_mean: Real,
    borrowed_mean: Real,
    link: Real,
    lent_mean: Real,
    other_link: Real,
) -> Implication:
    """From the tests themselves, not from steps 1 and 2. G lends to the tour of G′."""
    test = _two_group_test(fixed, size, cost, mean, other_cost, borrowed_mean, link)
    swapped = _two_group_test(
        fixed, other_size, other_cost, other_mean, cost, lent_mean, other_link
    )
    premises = [
        *_stuck(fixed, size, cost, mean),
        *_stuck(fixed, other_size, other_cost, other_mean),
        *test.premises,
        *swapped.premises,
        size + other_size > 1,
        borrowed_mean >= other_mean,
        lent_mean >= mean,
        swapped.lhs > swapped.rhs,
    ]
    return Implication(premises, test.lhs, test.rhs)


@_lemma("ours.charge", "a stuck tree adds ≤ αc + ℓ/β", "our step 5", "ours")
def _stuck_tree_charge(fixed: Fixed, size: Real, cost: Real, mean: Real) -> Implication:
    return Implication(
        _stuck(fixed, size, cost, mean),
        _tree_term(size, cost, mean),
        _budget(fixed, cost, size * mean),
    )


def _expected_cost(
    fixed: Fixed, value: Real, delta: Real, radial: Real, paths: Real, forest: Real, penalty: Real
) -> tuple[list[Truth], Real]:
    """Lemmas 2 to 5 for an LP solution of cost ``value``, and the total of Corollaries 1 and 2."""
    lemmas = [
        value > 0,
        delta >= 0,
        radial > 0,
        radial <= (1 - delta) * value,
        paths <= fixed.gamma * (1 + delta) * value,
        penalty <= fixed.miss * radial,
        forest <= fixed.miss * value,
    ]
    return lemmas, 2 * paths + fixed.alpha * forest + radial + (1 / fixed.beta - 1) * penalty


@_lemma("theorem-1", "E[cost] ≤ (ratio − slope·δ)·opt_LP", "§2.6", *BOTH)
def _theorem_1(
    fixed: Fixed, value: Real, delta: Real, radial: Real, paths: Real, forest: Real, penalty: Real
) -> Implication:
    lemmas, total = _expected_cost(fixed, value, delta, radial, paths, forest, penalty)
    return Implication(lemmas, total, (fixed.ratio - fixed.slope * delta) * value)


@_lemma("theorem-1.radial", "E[cost] ≤ (ratio − slope·δ′)·opt", "§2.7", *BOTH)
def _theorem_1_radial(
    fixed: Fixed,
    value: Real,
    delta: Real,
    radial: Real,
    paths: Real,
    forest: Real,
    penalty: Real,
    optimum: Real,
) -> Implication:
    """δ′·opt is opt − lb. No extra LP constraint is used."""
    lemmas, total = _expected_cost(fixed, value, delta, radial, paths, forest, penalty)
    bound = fixed.ratio * optimum - fixed.slope * (optimum - radial)
    return Implication([*lemmas, value <= optimum], total, bound)
