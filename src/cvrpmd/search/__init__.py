"""The search for counterexamples: the engine of ``falsify``."""
