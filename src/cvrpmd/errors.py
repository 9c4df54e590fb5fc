"""The errors that this package raises on purpose."""


class CvrpmdError(Exception):
    """Base of every error below."""


class InputError(CvrpmdError, ValueError):
    """A file, argument or option cannot be used. The command line exits with 2."""


class UndecidedError(CvrpmdError):
    """A solver ran out of time or gave an answer that failed its exact check. Exit status 3."""


class StageError(CvrpmdError):
    """A stage raised, or its tours are not a solution. Exit status 1."""


class ClaimError(UndecidedError):
    """A claim's own code raised, so it is neither true nor false. Exit status 3."""
