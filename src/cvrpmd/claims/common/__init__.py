"""Claims on every run, whatever its algorithm."""
