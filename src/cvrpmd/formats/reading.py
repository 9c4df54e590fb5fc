"""How one instance file is to be read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cvrpmd.errors import InputError
from cvrpmd.formats.options import DISTANCE_RULES, SYMMETRIZE_RULES
from cvrpmd.instance import NodeId
from cvrpmd.metric import Progress, unheard
from cvrpmd.rationals import Number, exact


@dataclass(frozen=True)
class Reading:
    """The arguments of ``read_instance``, and two ways for a command to spare needless work.

    Attributes:
        admit: Is given the number of clients and k before any distance is read or worked out,
            and may refuse them.
        closure: Whether to work out shortest paths. Without them the instance may be no metric,
            and serves only to check given tours.
    """

    capacity: int | None = None
    distances: str | None = None
    depots: Sequence[NodeId] | None = None
    symmetrize: str | None = None
    progress: Progress = unheard
    admit: Callable[[int, int], None] | None = None
    closure: bool = True
    load: Number | None = None

    def __post_init__(self) -> None:
        for name, rules in (("distances", DISTANCE_RULES), ("symmetrize", SYMMETRIZE_RULES)):
            if (rule := getattr(self, name)) not in (None, *rules):
                raise InputError(f"{name} must be one of {', '.join(rules)}, not {rule!r}")
        if self.depots is not None and not self.depots:
            raise InputError("depots is empty; name at least one, or pass None for the file's own")
        if self.load is not None and self.capacity is not None:
            raise InputError(
                "give --capacity K for K clients to a tour, or --load Q for what a vehicle "
                "carries, but not both"
            )
        if self.load is not None and exact(self.load, "the load") <= 0:
            raise InputError(f"the load must be positive, not {self.load}")
