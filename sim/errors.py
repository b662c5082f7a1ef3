"""The simulator's one kind of error."""

from literadar.host.errors import UserError


class SimulationError(UserError):
    """Something that ends a run. The command line prints its message, with no traceback."""
