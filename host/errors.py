"""The host's one kind of error for what a user can mend."""

from click import ClickException


class UserError(ClickException):
    """A bad file, a busy port or the like. The command line prints its message, with no traceback."""
