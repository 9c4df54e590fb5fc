"""The statements of the paper on its own algorithm, one module for each part."""

IN_PLAIN_WORDS = {
    "Lemma 1": "Tours cost at least their clients' radial share",
    "Lemma 2": "The LP lies between the radial bound and opt",
    "Theorem 2": "Each preflow splits into weighted branchings",
    "Lemma 3": "The sampled paths are cheap on average",
    "Lemma 4": "The paths seldom miss a client",
    "Theorem 3": "The forest shrinks as clients get covered",
    "Lemma 5": "The forest is cheap on average",
    "Corollary 1": "What pruning removes pays for its tours",
    "Claim 1": "A group that cannot pay is small and remote",
    "Claim 2": "One such group cannot overfill its hub",
    "Claim 3": "Borrowed clients carry much of their group's share",
    "Lemma 6": "Pruning leaves only small trees",
    "Lemma 8": "A leftover tree adds little to the splitting",
    "Lemma 7": "A path and its trees pay for their tours",
    "Corollary 2": "All paths and trees pay for all split tours",
    "Theorem 1": "The expected cost is within the ratio",
}
"""The paper's numbered statements, in the order of its argument."""

STEPS = frozenset({"branchings.record", "lemma-3.path", "lemma-5.forest-bound", "pruning.once"})
"""Claims on a step in a statement's proof. Its row gives the slack of the statement itself."""
