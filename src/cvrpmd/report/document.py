"""What ``--json`` prints: numbers in the source's units, and nodes by its ids."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from cvrpmd import codec
from cvrpmd.algorithms.catalogue import algorithm_of
from cvrpmd.algorithms.setbacks import setbacks_of
from cvrpmd.decision import Decision
from cvrpmd.instance import Instance, NodeId
from cvrpmd.rationals import fraction_text
from cvrpmd.report import measures
from cvrpmd.report.numbers import json_number, sides
from cvrpmd.solution import Solution, optimum_excess
from cvrpmd.verdict import ClaimResult, Verdict


def verdict_document(verdict: Verdict) -> dict[str, Any]:
    """One object for ``solve``, ``verify`` and ``check``."""
    run, instance = verdict.run, verdict.run.instance
    cost, bound = measures.cost(verdict), measures.lower_bound(verdict)
    proved, in_closure = measures.guarantee(verdict), measures.closure_cost(verdict)
    document: dict[str, Any] = {
        **decision_document(verdict.decision),
        "warnings": list(verdict.warnings),
        "instance": _instance(instance),
        "algorithm": algorithm_of(run).name,
        "constants": {"name": run.constants.name, **codec.encode(run.constants)},
        "seed": run.seed,
        "start": run.start,
        "replaced": list(run.replaced),
        "cost": _number(cost),
        "lower_bound": _below(bound),
        "another_problem": instance.another_problem,
        "gap": _number(measures.gap(cost, bound)),
        "optimum": _number(measures.optimum(verdict)),
        "rounding": _number(optimum_excess(instance)),
        "guarantee": _number(proved.factor if proved else None),
        "claimed_ratio": _number(run.ratio),
        "closure_cost": _number(in_closure[1] if in_closure else None),
        "dear_legs": [
            {"ends": list(leg.ends), "cost": _number(leg.cost), "shortest": _number(leg.shortest)}
            for leg in measures.dear_legs(verdict)
        ],
        "caveat": "ours, not peer reviewed" if measures.is_ours(run) else None,
        "not_reached": dict(setbacks_of(run)),
        "certified": None,
        "lp": None,
        "given": None,
        "tours": _tours(measures.tours_by_id(verdict)),
        "claims": [claim_document(result, instance) for result in verdict.claims],
    }
    if certified := measures.certified(verdict):
        document["certified"] = {"ratio": _number(certified[0]), "against": certified[1]}
    elif own := measures.certified_by_bound(verdict):
        document["certified"] = {"ratio": _number(own), "against": "lower bound"}
    if lp := measures.checked_lp(verdict):
        document["lp"] = {
            "value": _number(lp.value / instance.scale),
            "lower_bound": _below(measures.as_lower_bound(instance, lp.lower_bound)),
            "optimal": lp.optimal,
            "delta": _number(lp.delta),
        }
    if (given := measures.given_cost(verdict)) is not None:
        document["given"] = {"cost": _number(given), "gap": _number(measures.gap(given, bound))}
    return document


def decision_document(decision: Decision) -> dict[str, Any]:
    """The keys that every command which judges has in common."""
    return {
        "outcome": decision.outcome,
        "holds": bool(decision),
        "guarantees_hold": decision.guarantees_hold,
        "undecided": decision.reason or None,
    }


def optimum_document(instance: Instance, optimum: Solution) -> dict[str, Any]:
    """The object for ``exact``."""
    cost = optimum.stated_cost(instance)
    return {
        "instance": _instance(instance),
        "cost": _number(cost),
        "lower_bound": _below(max(cost - optimum_excess(instance, stated=True), Fraction(0))),
        "another_problem": instance.another_problem,
        "optimum": _number(cost),
        "rounding": _number(optimum_excess(instance, stated=True)),
        "lp": None,
        "tours": _tours(measures.named_tours(instance, optimum)),
        "claims": [],
    }


def claim_document(result: ClaimResult, instance: Instance) -> dict[str, Any]:
    """One claim, with the sides of its closest comparison as exact fractions."""
    check = result.closest
    lhs, rhs, slack = map(fraction_text, sides(check, instance)) if check else (None,) * 3
    return {
        "id": result.id,
        "status": result.status,
        "source": result.source,
        "statement": result.statement,
        "checks": result.checks,
        "lhs": lhs,
        "relation": check.relation if check else None,
        "rhs": rhs,
        "slack": slack,
        "where": check.where if check else None,
        "reason": result.reason or None,
        "kind": result.kind,
        "departure": result.departure,
        "own": result.own,
        "replaces": result.replaces,
    }


def _instance(instance: Instance) -> dict[str, Any]:
    capacity = Fraction(instance.capacity, instance.demand_scale)
    return {
        "name": instance.name,
        "clients": len(instance.clients),
        "depots": len(instance.depots),
        "capacity": int(capacity) if capacity.denominator == 1 else _number(capacity),
        "unequal_demands": instance.demands is not None,
        "metric": instance.stated is None,
        "notices": list(instance.notices),
    }


def _tours(tours: Iterable[tuple[NodeId, list[NodeId]]]) -> list[dict[str, Any]]:
    return [{"depot": depot, "clients": clients} for depot, clients in tours]


def _number(value: Fraction | None) -> float | str | None:
    return None if value is None else json_number(value)


def _below(value: Fraction | None) -> float | str | None:
    """A number that is still a lower bound."""
    return None if value is None else json_number(value, at_most=True)
