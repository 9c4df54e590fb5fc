"""One module for each algorithm. Each defines the value ``ALGORITHM``.

This list loads no library, so that ``--help`` is quick.
"""

NAMES = (
    "lp-rounding",
    "derandomized",
    "tree-splitting",
    "tour-splitting",
    "ascending-paths",
    "best",
)
"""Ours, each named like its module. The first is the default. ``best`` runs the rest."""
