"""Over mixes of held, failed, skipped, lost and unreached cases, only an earned pass passes.

The rules are restated here on the cases themselves, and not on what the decision is given.
"""

from dataclasses import dataclass, replace
from functools import cache

from hypothesis import event, example, given, settings
from hypothesis import strategies as st

from cvrpmd import Run, Stages, stages
from cvrpmd.claims import at_most, claim
from cvrpmd.records import Coins
from cvrpmd.report.document import decision_document
from cvrpmd.report.terminal import headline
from cvrpmd.search.campaign import planned
from cvrpmd.search.conclusion import concluded
from cvrpmd.search.results import Batch, Finding, Totals
from cvrpmd.search.summary import findings_document, findings_text
from cvrpmd.verdict import UNKNOWN_LAW, ClaimResult, Verdict
from tests.builders import line

MINE = ("first", "second")
ON_THE_STAGE = "paths.delivers"
MANY = settings(max_examples=5 * settings().max_examples)


@claim("first", "True")
def first(sampling):
    yield at_most(0, 1)


@claim("second", "True")
def second(sampling):
    yield at_most(0, 1)


def my_paths(*arguments):
    return stages.sample_paths(*arguments)


@cache
def search():
    return planned(stages=Stages(paths=my_paths), claims=[first, second])


@dataclass(frozen=True)
class Case:
    statuses: dict
    departs: bool
    untraced: bool

    @property
    def verdict(self):
        results = [
            ClaimResult(name, "", "", status, own=name in MINE)
            for name, status in self.statuses.items()
            if status != "unreached"
        ]
        if self.departs:
            results.append(ClaimResult("paths.sample", "", "", "fails", departure=True))
        if self.untraced:
            results.append(ClaimResult("lemma-3", "", "", "skipped", reason=UNKNOWN_LAW))
        run = Run(line(0, 1), replaced=("paths",), coins=Coins("independent"))
        return Verdict(run, tuple(results))

    def judged(self, name):
        return self.statuses[name] in ("holds", "fails")

    def has(self, status):
        return status in self.statuses.values()


seldom = st.sampled_from([False] * 14 + [True])
status = st.sampled_from(
    ["holds"] * 30 + ["vacuous", "skipped", "unreached"] * 6 + ["fails", "error"]
)
cases = st.builds(
    Case, st.fixed_dictionaries(dict.fromkeys([*MINE, ON_THE_STAGE], status)), seldom, seldom
)


def findings_of(mix, lost, interrupted):
    """Each case is a batch, and so are the lost ones together."""
    batches, found = [Batch(-1, lost, 0, True, {}, {}, {}, {}, None, lost=lost, too_slow=50)], []
    for number, case in enumerate(mix):
        totals, verdict = Totals(), case.verdict
        totals.count(verdict)
        batch = Batch(number, 1, 1, True, dict(totals.arose), {}, {}, {}, None)
        batches.append(replace(batch, skipped=dict(totals.skipped), sampled=totals.sampled))
        found += (Finding.of(verdict, each, None) for each in (*verdict.failures, *verdict.errors))
    return concluded(search(), batches, found, interrupted)


ALL_HOLD = Case(dict.fromkeys([*MINE, ON_THE_STAGE], "holds"), departs=False, untraced=False)


@MANY
@example([ALL_HOLD], 0, False)
@example([ALL_HOLD], 0, True)
@example([ALL_HOLD] * 9, 1, False)
@example([ALL_HOLD] * 8, 1, False)
@given(st.lists(cases, max_size=12), st.sampled_from([0, 0, 0, 1, 2, 50]), seldom)
def test_a_search_passes_just_if_every_rule_is_kept(mix, lost, interrupted):
    findings = findings_of(mix, lost, interrupted)
    earned = (
        all(any(case.judged(name) for case in mix) for name in (*MINE, ON_THE_STAGE))
        and 10 * sum(case.untraced for case in mix) <= len(mix)
        and 10 * lost <= len(mix) + lost
        and not interrupted
    )
    if any(case.has("fails") for case in mix):
        right = "fails", False
    elif any(case.has("error") for case in mix):
        right = "undecided", False
    elif any(case.departs for case in mix):
        right = "fails", earned
    else:
        right = "holds" if earned else "undecided", earned
    event(str(right))
    assert findings.decision[:2] == right

    passes = right[0] == "holds"
    is_open = not (right[1] or any(case.has("fails") for case in mix))
    document = findings_document(findings, search())
    last = findings_text(findings, search()).split("\n\n")[-1]
    assert bool(findings) == document["holds"] == last.startswith("NO COUNTEREXAMPLE") == passes
    assert bool(findings.undecided) == bool(document["undecided"]) == is_open
    assert ("UNDECIDED" in last) == is_open
    assert document["guarantees_hold"] == right[1]


@MANY
@given(cases)
def test_one_instance_passes_just_if_every_rule_is_kept(case):
    verdict = case.verdict
    named = [name for name in MINE if case.statuses[name] != "unreached"]
    earned = (not named or any(map(case.judged, named))) and not case.untraced
    if case.has("fails"):
        right = "fails"
    elif case.has("error"):
        right = "undecided"
    elif case.departs:
        right = "fails"
    else:
        right = "holds" if earned else "undecided"
    event(right)
    assert verdict.decision.outcome == right
    is_clean = not (case.has("fails") or case.has("error"))
    assert verdict.decision.guarantees_hold == (earned and is_clean)
    assert bool(verdict) == decision_document(verdict.decision)["holds"] == (right == "holds")
    assert headline(verdict).startswith("NO CLAIM FAILS") == (right == "holds")
    assert headline(verdict).startswith("UNDECIDED") == (right == "undecided")
