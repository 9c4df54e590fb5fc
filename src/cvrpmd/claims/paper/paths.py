"""§2.1: the sample, each branching's path, and the properties (a) to (d) of the paths."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from cvrpmd.claims.facts.graphs import edge_cost, path_cost
from cvrpmd.claims.language import (
    Checks,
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


@claim("paths.a", "§2.1 (a)", "A path starts at a depot and goes on through clients", gate=True)
def start_at_depots(instance: Instance, sampling: Sampling) -> Checks:
    paths = sampling.paths + sampling.candidate_paths
    yield no_nodes(instance, {path.depot for path in paths} - set(instance.depots), "not depots")
    stops = sampling.uncovered.union(*(path.clients for path in paths))
    yield no_nodes(instance, stops - set(instance.clients), "not clients")


@claim("paths.b", "§2.1 (b)", "Every path has a client")
def are_not_empty(sampling: Sampling) -> Checks:
    for number, path in enumerate(sampling.paths, 1):
        yield at_most(1, len(path.clients), f"path {number}", [path.depot])


@claim("paths.c", "§2.1 (c)", "No client is on the paths twice")
def are_disjoint(instance: Instance, sampling: Sampling) -> Checks:
    if visits := Counter(client for path in sampling.paths for client in path.clients):
        yield no_nodes(instance, (client for client in visits if visits[client] > 1), "repeated")


@claim(
    "paths.sample", "§2.1", "Just the branchings heavier than their draws are sampled", gate=True
)
def follow_the_draws(
    candidates: Sequence[Candidate], draws: Sequence[Fraction], sampling: Sampling
) -> Checks:
    yield equal(len(draws), len(candidates), "draws and branchings")
    yield equal(len(sampling.candidate_paths), len(candidates), "paths P(B) and branchings")
    yield equal(sum(not 0 <= number < 1 for number in draws), 0, "draws outside [0, 1)")
    pairs = enumerate(zip(candidates, draws, strict=False))
    due = [index for index, (candidate, number) in pairs if number < candidate.branching.weight]
    yield equal(mismatches(sampling.sampled, due), 0, "branchings wrongly taken or left")


@claim("paths.d", "§2.1 (d)", "The paths cover just the sampled branchings; U is the rest")
def cover_the_sample(
    instance: Instance, candidates: Sequence[Candidate], sampling: Sampling
) -> Checks:
    covered = {client for path in sampling.paths for client in path.clients}
    due = {client for index in sampling.sampled for client in candidates[index].branching.parent}
    yield from just_these(instance, covered, due, "the paths")
    yield from just_these(instance, sampling.uncovered, set(instance.clients) - covered, "U")


@claim("paths.branching", "§2.1", "P(B) runs from r to v through just the clients of B")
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
