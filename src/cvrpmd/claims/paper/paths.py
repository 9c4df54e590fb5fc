"""§2.1: the sample, each branching's path, and the properties (a) to (d) of the paths."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.facts.graphs import edge_cost, path_cost
from cvrpmd.claims.language import (
    Checks,
    SkipError,
    at_most,
    claim,
    costs_at_most,
    costs_exactly,
    equal,
    just_these,
    mismatches,
    no_nodes,
)
from cvrpmd.instance import Instance
from cvrpmd.records import Candidate, Sampling
from cvrpmd.run import Run


@claim("paths.a", "§2.1 (a)", "A path starts at a depot and goes on through clients", gate=True)
def start_at_depots(instance: Instance, sampling: Sampling) -> Checks:
    paths = sampling.paths + sampling.candidate_paths
    yield no_nodes(instance, {path.depot for path in paths} - set(instance.depots), "not depots")
    stops = sampling.uncovered.union(*(path.clients for path in paths))
    yield no_nodes(instance, stops - set(instance.clients), "not clients")


@claim("paths.b", "§2.1 (b)", "Every path has a client", method=True)
def are_not_empty(sampling: Sampling) -> Checks:
    for number, path in enumerate(sampling.paths, 1):
        yield at_most(1, len(path.clients), f"path {number}", [path.depot])


@claim("paths.c", "§2.1 (c)", "No client is on the paths twice")
def are_disjoint(instance: Instance, sampling: Sampling) -> Checks:
    if visits := Counter(client for path in sampling.paths for client in path.clients):
        yield no_nodes(instance, (client for client in visits if visits[client] > 1), "repeated")


@claim(
    "paths.sample",
    "§2.1",
    "Just the branchings heavier than their draws are sampled",
    gate=True,
    method=True,
)
def follow_the_draws(
    instance: Instance,
    candidates: Sequence[Candidate],
    draws: Sequence[Fraction],
    sampling: Sampling,
) -> Checks:
    yield equal(len(draws), len(candidates), "draws and branchings")
    yield equal(len(sampling.candidate_paths), len(candidates), "paths P(B) and branchings")
    yield equal(sum(not 0 <= number < 1 for number in draws), 0, "draws outside [0, 1)")
    taken, due = Counter(sampling.sampled), Counter(_heavier(candidates, draws))
    wrong = (taken - due) + (due - taken)
    where, nodes = "branchings wrongly taken or left", []
    if (index := min(wrong, default=-1)) in range(min(len(candidates), len(draws))):
        branching, farthest = candidates[index].branching, candidates[index].farthest
        nodes = [branching.root, *branching.parent]
        fate = {0: "is left", 1: "is taken"}.get(taken[index], "is taken more than once")
        where += (
            f": number {index}, from {instance.ids[branching.root]} to {instance.ids[farthest]}, "
            f"has the weight {float(branching.weight)} and the draw {float(draws[index])}, "
            f"and {fate}"
        )
    yield equal(wrong.total(), 0, where, nodes)


@claim(
    "paths.coins", "§2.1", "The stage tosses one independent coin for each branching", method=True
)
def toss_independent_coins(run: Run, law: str) -> Checks:
    if law == "unknown" and run.coins is None:
        raise SkipError("the run does not say how its stage paths samples")
    yield equal(
        law != "independent", 0, "on some draws it takes other branchings than the coins do"
    )


@claim(
    "paths.d", "§2.1 (d)", "The paths cover just the sampled branchings; U is the rest", method=True
)
def cover_the_sample(
    instance: Instance, candidates: Sequence[Candidate], sampling: Sampling
) -> Checks:
    covered = {client for path in sampling.paths for client in path.clients}
    due = {client for index in sampling.sampled for client in candidates[index].branching.parent}
    yield from just_these(instance, covered, due, "the paths")
    yield from leave_the_rest(instance, sampling)


@claim(
    "paths.branching", "§2.1", "P(B) runs from r to v through just the clients of B", method=True
)
def follow_their_branchings(
    instance: Instance, candidates: Sequence[Candidate], sampling: Sampling
) -> Checks:
    for index, path in enumerate(sampling.candidate_paths):
        branching, farthest = candidates[index].branching, candidates[index].farthest
        yield from just_these(instance, path.clients, branching.parent, f"P(B) number {index + 1}")
        wrong = (path.depot != branching.root) + (path.clients[-1:] != (farthest,))
        yield equal(wrong, 0, f"wrong ends of P(B) number {index + 1}", path.clients)


@claim("paths.cost", "§2.1", "Costs are as stated, and removing repeats adds none")
def costs_are_true(instance: Instance, sampling: Sampling) -> Checks:
    for path in sampling.paths + sampling.candidate_paths:
        yield costs_exactly(path.cost, path_cost(instance, path), "stated and true", path.clients)
    if sampling.sampled:
        before = sum(path_cost(instance, sampling.candidate_paths[i]) for i in sampling.sampled)
        after = sum(path_cost(instance, path) for path in sampling.paths)
        yield costs_at_most(after, before, "after and before removing repeats")


@claim("lemma-3.path", "Lemma 3", "c(P(B)) ≤ 2·c(B) − c(r, v)")
def are_cheap(instance: Instance, candidates: Sequence[Candidate], sampling: Sampling) -> Checks:
    for index, path in enumerate(sampling.candidate_paths):
        branching, farthest = candidates[index].branching, candidates[index].farthest
        limit = 2 * edge_cost(instance, branching.parent) - instance.cost(branching.root, farthest)
        where = f"P(B) number {index + 1}"
        yield costs_at_most(path_cost(instance, path), limit, where, path.clients)


@claim(
    "paths.delivers",
    "§2.1",
    "The sample is one that the stage's coins allow, and the paths cover it",
)
def cover_a_possible_sample(
    run: Run, candidates: Sequence[Candidate], sampling: Sampling, evidence: Evidence
) -> Checks:
    yield equal(len(sampling.candidate_paths), len(candidates), "paths P(B) and branchings")
    outcomes = run.coins.outcomes if run.coins else ()
    for sampled in (sampling.sampled, *(outcome.sampled for outcome in outcomes)):
        known = set(sampled).intersection(range(len(candidates)))
        yield equal(len(sampled), len(known), "indices in a sample, and branchings that they name")
    if run.coins and evidence.law == "listed":
        groups = run.coins.groups
        for group in groups or [[]]:
            yield equal(sum(outcome.chance for outcome in group), 1, "the outcomes' chances")
        yield equal(sum(outcome.chance <= 0 for outcome in outcomes), 0, "impossible outcomes")
        named = [{index for outcome in group for index in outcome.sampled} for group in groups]
        yield equal(sum(map(len, named)), len(set().union(*named)), "branchings in two groups")
        yield equal(not run.coins.allow(sampling.sampled), 0, "the sample is not listed")
    else:
        yield equal(len(outcomes), 0, "outcomes that nothing reads")
    if evidence.law == "independent":
        wrong = mismatches(sampling.sampled, _heavier(candidates, evidence.get("draws")))
        yield equal(wrong, 0, "branchings wrongly taken or left")
    covered = {client for path in sampling.paths for client in path.clients}
    due = {client for index in sampling.sampled for client in candidates[index].branching.parent}
    yield no_nodes(run.instance, due - covered, "on a sampled branching, but on no path")
    yield from leave_the_rest(run.instance, sampling)


def leave_the_rest(instance: Instance, sampling: Sampling) -> Checks:
    """U is just the clients on no path."""
    rest = set(instance.clients).difference(*(path.clients for path in sampling.paths))
    yield from just_these(instance, sampling.uncovered, rest, "U")


def _heavier(candidates: Sequence[Candidate], draws: Sequence[Fraction]) -> list[int]:
    pairs = enumerate(zip(candidates, draws, strict=False))
    return [index for index, (candidate, number) in pairs if number < candidate.branching.weight]
