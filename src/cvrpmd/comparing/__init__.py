"""A change against its baseline, on the same cases and coins."""

from cvrpmd.comparing.comparison import Comparison
from cvrpmd.comparing.contest import compare

__all__ = ["Comparison", "compare"]
