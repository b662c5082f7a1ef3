"""An argument that a function makes sense of."""

from collections.abc import Callable
from typing import Any

import click

from literadar.host.errors import UserError


class Parsed(click.ParamType):
    """`parse` raises `ValueError` with a reason, or `UserError` with all that there is to say."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(str(value))
        except UserError as error:
            self.fail(error.message, param, ctx)
        except ValueError as error:
            self.fail(f"{value}: {error}", param, ctx)
