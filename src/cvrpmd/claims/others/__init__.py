"""Claims on the other algorithms, one module for each."""
