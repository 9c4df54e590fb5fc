"""Hypothesis strategies that generate the cases of a search."""
