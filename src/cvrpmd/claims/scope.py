"""Which parts of the analysis concern a run."""

from cvrpmd.run import GIVEN, Run

_STAGES = ("lp", "branchings", "paths", "forest", "pruning", "splitting")
_RECORDS = {
    "lp": ("lp",),
    "branchings": ("preflows", "branchings"),
    "paths": ("lp", "draws", "sampling"),
    "forest": ("sampling", "forest"),
    "pruning": ("sampling", "forest", "pruning"),
    "splitting": ("sampling", "pruning", "splitting"),
    "tree_splitting": ("tree_splitting",),
    "tour_splitting": ("tour_splitting",),
    "tours": ("solution", "bound"),
}


def parts_due(run: Run) -> set[str]:
    """The names of the modules whose claims apply. A test case's given records are not judged."""
    parts = {"premises", "complete", "faults"}
    if run.start == "branchings" and run.lp is None:
        return parts | {"branchings"}
    parts |= {"tours", "optimum", *run.solutions.keys() & {"polished", GIVEN}}
    if run.by_matching:
        return parts | {"matching"}
    if run.algorithm in ("tree-splitting", "best"):
        parts.add("tree_splitting")
    if run.algorithm in ("tour-splitting", "best"):
        parts.add("tour_splitting")
    if run.algorithm in ("lp-rounding", "derandomized", "best") and run.start in _STAGES:
        parts |= {*_STAGES[_STAGES.index(run.start) :], "sharing", "splitting_cost"}
        if "pruning" in parts:
            parts |= {"pruning_proof", "total"}
        if "paths" in parts:
            parts |= {"probability", "guarantee"}
            if run.algorithm != "lp-rounding":
                parts.add("derandomized")
    return parts


def stages_due(parts: set[str]) -> set[str]:
    """The stages that run when these parts are judged."""
    rivals = {"tree_splitting": "forest", "tour_splitting": "tsp"}
    return {rivals.get(part, part) for part in parts if part in (*_STAGES, *rivals)}


def records_due(run: Run) -> list[str]:
    """The fields of the run that must be there if no stage failed."""
    return sorted({name for part in parts_due(run) for name in _RECORDS.get(part, ())})
