"""A drawing as layers of lines and dots, apart from how matplotlib draws them."""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple, TypeAlias

from cvrpmd.instance import Node
from cvrpmd.records import Arc

INK, FAINT = "#1f2933", "#b4bcc6"
BLUE, GREEN, ORANGE, PURPLE = "#2563b0", "#1a8a66", "#e08a00", "#8b4fb8"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, "#3aa6d0", "#8a5a34", "#d673ab", "#8a9a1e", "#56637a")


class Lines(NamedTuple):
    """Edges in one style. The first of each ``label`` stands in the legend."""

    label: str
    edges: Collection[Arc]
    colour: str
    width: float = 1.6
    dashed: bool = False


class Dots(NamedTuple):
    """Nodes with one symbol."""

    label: str
    nodes: Collection[Node]
    symbol: Literal["hollow", "ring", "diamond"]
    colour: str = INK


Layer: TypeAlias = Lines | Dots


class Scene(NamedTuple):
    """One drawing, with its layers from the bottom up."""

    title: str
    caption: str
    layers: Sequence[Layer]
