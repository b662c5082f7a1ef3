"""The simulator's one kind of error."""

from click import ClickException


class SimulationError(ClickException):
    """Something that ends a run. The command line prints its message, with no traceback."""
