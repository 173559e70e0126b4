"""The two ways in which a solver refuses."""


class SolverError(ValueError):
    """The input is not one that this solver can answer. The message gives the remedy."""


class TooLargeError(SolverError):
    """The input is sound, but past this method's stated limit."""
