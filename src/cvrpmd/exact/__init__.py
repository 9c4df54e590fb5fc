"""The optimum of a tiny instance. Importing this package loads no solver."""

from cvrpmd.exact.cbc import SolverUnavailableError
from cvrpmd.exact.set_partitioning import exact_optimum, solve_exactly

__all__ = ["SolverUnavailableError", "exact_optimum", "solve_exactly"]
