"""One self-contained page about a run: no script, and nothing loaded from elsewhere."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from importlib.resources import files

from cvrpmd.drawing.charges import Account, Item
from cvrpmd.drawing.scenes import Scene
from cvrpmd.formats.atomic import write_atomically
from cvrpmd.formats.text import FilePath
from cvrpmd.instance import Instance, Node
from cvrpmd.report import measures, tables, terminal
from cvrpmd.report.facts import facts
from cvrpmd.report.figures import figure_of
from cvrpmd.report.layout import Layout, lay_out
from cvrpmd.report.markup import Markup, svg, tag
from cvrpmd.report.numbers import RELATIONS, in_full, short, sides
from cvrpmd.report.scenes import accounts, scenes
from cvrpmd.report.text import describe
from cvrpmd.verdict import ClaimResult, Verdict
from cvrpmd.words import count

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)
_MOST_FAILURES_DRAWN = 6


def write_report(verdict: Verdict, path: FilePath) -> None:
    """Write the verdict, each failure drawn, the charges, each stage drawn, and the claims."""
    write_atomically(path, page(verdict))


def page(verdict: Verdict) -> str:
    """The page's HTML."""
    instance = verdict.run.instance
    layout, stages = lay_out(instance), scenes(verdict.run)
    figures = {key: value for key, value in facts(verdict) if key != "instance"}
    failures = list(_failures(verdict, layout, stages))
    sections = {
        "What fails": [tag("div.failures", failures)] if failures else [],
        "The run": [tag("article", definitions(figures))],
        "What the cost is charged to": list(_charges(verdict)),
        "Stage by stage": list(_stages(instance, layout, stages)),
        "Claims": list(_claims(verdict)),
        "Tours": list(_tours(verdict)),
    }
    return document(f"cvrpmd: {describe(instance)}", _header(verdict), sections)


def document(title: str, header: Markup, sections: Mapping[str, Sequence[Markup]]) -> str:
    """A page in our style. A section with no content is left out."""
    style = files("cvrpmd.report").joinpath("page.css").read_text(encoding="utf-8")
    body = (tag("section", tag("h2", name), parts) for name, parts in sections.items() if parts)
    whole = tag(
        "html",
        tag("head", _HEAD, tag("title", title), tag("style", Markup(style))),
        tag("body", tag("main", header, body)),
        lang="en",
    )
    return f"<!DOCTYPE html>\n{whole}\n"


def _header(verdict: Verdict) -> Markup:
    status = "holds" if verdict.holds else "fails" if verdict.refutations else "vacuous"
    headline = terminal.headline(verdict) if verdict.claims else "No claim was judged on this run."
    notes = list(verdict.run.instance.notices)
    if not any(result.id == "run.complete" for result in verdict.claims):
        status = "skipped" if verdict.holds else status
        notes.insert(0, "this is not a full check: cvrpmd verify judges every claim of the paper")
    return tag(
        f"header.{status}",
        tag("h1", headline),
        tag("p", describe(verdict.run.instance)),
        (tag("p.note", f"Note: {note}.") for note in notes),
        (
            tag("p.note", " ".join(note.split()))
            for note in terminal.notes(verdict, every_claim=False)
        ),
    )


def _failures(verdict: Verdict, layout: Layout, stages: dict[str, Scene]) -> Iterator[Markup]:
    instance = verdict.run.instance
    drawn: set[tuple[str, frozenset[Node]]] = set()
    for result in terminal.troubles(verdict):
        rows = {"cause": result.reason}
        if result.departure:
            rows["kind"] = (
                "a departure from the paper's method, which breaks no guarantee by itself"
            )
        if check := result.closest:
            lhs, rhs, slack = sides(check, instance)
            rows["where"], rows["claimed"] = check.where, f"left {RELATIONS[check.relation]} right"
            rows |= {"left": _exact(lhs), "right": _exact(rhs), "off by": _exact(-slack)}
        text = tag(
            "div",
            tag("h3", tag("code", result.id), " ", tag("span.source", result.source)),
            tag("p", result.statement),
            definitions(rows),
        )
        seen_on = (stage for stage in (result.drawing, "tours") if stage in stages)
        stage = next(seen_on, list(stages)[-1])
        mark = check.nodes if check else frozenset()
        picture = ""
        if mark and (stage, mark) not in drawn and len(drawn) < _MOST_FAILURES_DRAWN:
            drawn.add((stage, mark))
            figure = figure_of(instance, layout, stages[stage], mark)
            picture = svg(figure, result.id, f"Where {result.id} fails")
        yield tag("article.failure", text, picture)


def _charges(verdict: Verdict) -> Iterator[Markup]:
    found = list(accounts(verdict.run))
    if found:
        closure = " Amounts are in shortest-path distances." * (
            verdict.run.instance.stated is not None
        )
        yield tag(
            "p.note",
            "The analysis pays for the tours from these charges, so theirs should be the longer "
            "bar. A client's radial share ℓ "
            f"is its share of a vehicle times its way to a depot and back.{closure}",
        )
    yield from map(_account, found)


def _account(account: Account) -> Markup:
    def total(items: Sequence[Item]) -> Fraction:
        return sum((item.amount for item in items), Fraction(0))

    longest = max(total(account.costs), total(account.charges)) or 1
    halves = []
    for kind, name, items in (
        ("cost", "real cost", account.costs),
        ("charge", "charged", account.charges),
    ):
        bar = (
            tag(f"span.{kind}{index}", style=_width(item.amount / longest), title=item.name)
            for index, item in enumerate(items)
        )
        rows = (
            tag(
                "li",
                tag(f"span.swatch.{kind}{index}"),
                tag("span", tag("b", item.name), " ", tag("span.note", item.meaning)),
                tag("span.number", short(item.amount)),
            )
            for index, item in enumerate(items)
        )
        heading = tag("p.sum", tag("span", name), tag("span.number", short(total(items), 7)))
        halves += [heading, tag("div.bar", bar), tag("ul", rows)]
    return tag("article.account", tag("h3", account.algorithm), halves)


def _stages(instance: Instance, layout: Layout, stages: dict[str, Scene]) -> Iterator[Markup]:
    notes = {
        "The source has no coordinates, so the layout only approximates its distances.": (
            instance.coordinates is None
        ),
        "A name with ×n stands for n nodes at one place.": len(layout.labels) < len(instance.ids),
        "Nodes that would hide each other are moved apart.": layout.crowded.any(),
        "The nodes lie on a line, so edges are drawn as arches.": layout.flat,
    }
    if note := " ".join(text for text, applies in notes.items() if applies):
        yield tag("p.note", note)
    yield tag(
        "div.stages.large" if len(instance.ids) > 100 else "div.stages",
        (
            tag(
                "figure",
                svg(figure_of(instance, layout, scene), stage, scene.title),
                tag("figcaption", scene.caption),
                id=f"stage-{stage}",
            )
            for stage, scene in stages.items()
        ),
    )


def _claims(verdict: Verdict) -> Iterator[Markup]:
    if not verdict.claims:
        return
    yield tag(
        "p.note",
        "Each row shows the claim's comparison that came closest to failing. It was made exactly, "
        "and is rounded here; the bar is the slack over the larger side. A vacuous claim's premise "
        "never arose. Claims marked “ours” are not in the paper, and not peer reviewed.",
    )
    bookkeeping = set(tables.topics_of(verdict)[1]) - {r.id for r in terminal.troubles(verdict)}
    shown = [result for result in verdict.claims if result.id not in bookkeeping]
    folded = [result for result in verdict.claims if result.id in bookkeeping]
    if shown:
        yield _claims_table(shown, verdict.run.instance)
    if folded:
        summary = tag("summary", f"{count(len(folded), 'check')} of records and steps; none fails")
        yield tag("details", summary, _claims_table(folded, verdict.run.instance))


def _claims_table(results: Sequence[ClaimResult], instance: Instance) -> Markup:
    columns = (tag("th", name, scope="col") for name in ("status", "claim", "comparison", "slack"))
    rows = (_claim(result, instance) for result in results)
    return tag("table.claims", tag("thead", tag("tr", columns)), tag("tbody", rows))


def _claim(result: ClaimResult, instance: Instance) -> Markup:
    comparison: list[str] = [tag("span.note", result.reason)] if result.reason else []
    slack: list[str] = []
    if check := result.closest:
        lhs, rhs, room = map(short, sides(check, instance))
        among = f"closest of {result.checks}" if result.checks > 1 else ""
        where = "; ".join(filter(None, [check.where, among]))
        comparison += [
            tag("span.number", f"{lhs} {RELATIONS[check.relation]} {rhs}"),
            tag("small", where),
        ]
        slack = [tag("span.number", room)]
        if check.relation == "<=":
            slack.append(tag("div.meter", tag("span", style=_width(check.relative_slack))))
    return tag(
        f"tr.{'vacuous' if result.departure or result.status == 'error' else result.status}",
        tag("td", tag("span.status", tables.status_of(result))),
        tag(
            "td",
            tag("code", result.id),
            " ",
            tag("span.source", result.source),
            tag("p", result.statement),
        ),
        tag("td", comparison),
        tag("td", slack),
    )


def _tours(verdict: Verdict) -> Iterator[Markup]:
    if tours := measures.tours_by_id(verdict):
        rows = (
            tag("li", tag("b", f"depot {depot}: "), ", ".join(map(str, clients)))
            for depot, clients in tours
        )
        yield tag("details", tag("summary", f"{count(len(tours), 'tour')}, by id"), tag("ol", rows))


def _exact(value: Fraction) -> str:
    fraction, rounded, decimal = in_full(value).partition("≈")
    return tag("span", rounded, decimal, tag("small", fraction)) if rounded else fraction


def definitions(rows: dict[str, str]) -> Markup:
    return tag("dl", (tag("div", tag("dt", key), tag("dd", v)) for key, v in rows.items() if v))


def _width(share: Fraction) -> str:
    return f"width:{float(min(abs(share), Fraction(1))):.2%}"
