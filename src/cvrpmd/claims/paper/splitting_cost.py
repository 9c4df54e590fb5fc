"""§3.2: the cost of splitting, from the mean over offsets to Lemma 7 and Corollary 2."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from cvrpmd.claims.common.tours import are_round_trips
from cvrpmd.claims.facts.accounts import path_accounts
from cvrpmd.claims.facts.graphs import path_cost, tour_cost, trees_cost
from cvrpmd.claims.facts.layouts import Layout, TreeFacts
from cvrpmd.claims.language import Checks, at_most, claim, costs_at_most, just_these
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.records import Path, Sampling, Splitting, Tree


def means(
    instance: Instance, constants: Constants, paths: Iterable[Path], trees: Sequence[Tree]
) -> Fraction:
    """What paths and trees can pay: 2·c(paths) + ℓ(paths) + α·c(trees) + ℓ(trees)/β."""
    by_paths = sum(2 * path_cost(instance, p) + instance.radial_share(p.clients) for p in paths)
    share = instance.radial_share(client for tree in trees for client in tree.uncovered)
    return by_paths + constants.alpha * trees_cost(instance, trees) + share / constants.beta


def _term(facts: TreeFacts) -> Fraction:
    """A tree's part in the mean. §3.2 prints its radial terms with a stray factor p."""
    if facts.trunk.tall:
        return 2 * facts.cost + 2 * facts.load * (facts.cost - facts.trunk_cost) + 2 * facts.share
    return 2 * facts.cost + 2 * facts.load * facts.trunk_cost + facts.share


def _lemma_8_bound(facts: TreeFacts) -> Fraction:
    return (2 + facts.load) * facts.cost + 3 * facts.share / 2


@claim(
    "lemma-7.mean",
    "§3.2",
    "The mean over the k offsets ≤ 2·c(P) + ℓ(P) + the trees' terms",
    method=True,
)
def mean_is_bounded(instance: Instance, constants: Constants, layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        unlisted = instance.capacity - len(layout.costs)
        mean = Fraction(sum(layout.costs) + unlisted * layout.costs[-1], instance.capacity)
        limit = means(instance, constants, [layout.record.path], ()) + sum(map(_term, layout.trees))
        yield costs_at_most(mean, limit, layout.where, layout.record.order)


@claim(
    "lemma-8",
    "Lemma 8",
    "A tree's term in the corrected sum is at most (2 + p)·c + 1.5·ℓ",
    method=True,
)
def terms_are_bounded(layouts: Sequence[Layout]) -> Checks:
    for layout in layouts:
        for facts in layout.trees:
            if facts.load:
                yield costs_at_most(_term(facts), _lemma_8_bound(facts), facts.where, facts.nodes)


@claim("lemma-7.tree", "§3.2", "(2 + p)·c + 1.5·ℓ ≤ α·c + ℓ/β for every leftover tree", method=True)
def trees_pay_their_terms(
    instance: Instance, constants: Constants, layouts: Sequence[Layout]
) -> Checks:
    for layout in layouts:
        for facts in layout.trees:
            if facts.load:
                limit = means(instance, constants, (), [facts.tree])
                yield costs_at_most(_lemma_8_bound(facts), limit, facts.where, facts.nodes)


@claim("splitting.delivers", "§2.5", "Feasible tours serve each client of the paths and trees once")
def serves_everyone(
    instance: Instance, sampling: Sampling, leftover: Sequence[Tree], splitting: Splitting
) -> Checks:
    tours = splitting.tours
    yield from are_round_trips(instance, tours)
    due = [client for path in sampling.paths for client in path.clients]
    due += [client for tree in leftover for client in tree.uncovered]
    served = (client for tour in tours for client in tour.clients)
    yield from just_these(instance, served, due, "the split tours")
    for number, tour in enumerate(tours, 1):
        yield at_most(len(tour.clients), instance.capacity, f"split tour {number}", tour.clients)


@claim("lemma-7", "Lemma 7", "A path's tours cost ≤ 2·c(P) + ℓ(P) + α·c(trees) + ℓ(trees)/β")
def path_pays_for_its_tours(
    instance: Instance,
    constants: Constants,
    sampling: Sampling,
    leftover: Sequence[Tree],
    splitting: Splitting,
) -> Checks:
    for account in path_accounts(instance, sampling.paths, leftover, splitting):
        cost = sum(tour_cost(instance, tour) for tour in account.tours)
        limit = means(instance, constants, account.paths, account.trees)
        served = (client for tour in account.tours for client in tour.clients)
        yield costs_at_most(cost, limit, account.where, served)


@claim("corollary-2", "Corollary 2", "The same holds for all paths and F′ together")
def all_paths_pay(
    instance: Instance,
    constants: Constants,
    sampling: Sampling,
    leftover: Sequence[Tree],
    splitting: Splitting,
) -> Checks:
    if splitting.tours:
        cost = sum(tour_cost(instance, tour) for tour in splitting.tours)
        yield costs_at_most(cost, means(instance, constants, sampling.paths, leftover))
