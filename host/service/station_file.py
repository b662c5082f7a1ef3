"""The station's TOML file, whose keys are a command's long flags. Each mistake is named with its line."""

import difflib
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from literadar.host.errors import UserError
from literadar.host.terminal import printable
from literadar.host.text import UNDECODED, decode_text, explain_toml

_MOST_BYTES = 1 << 20
_EXAMPLE = 'cpa = "0.5nm"'


@dataclass(frozen=True)
class Entry:
    key: str  # As the user has spelt it.
    value: Any
    line: int


class StationFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES or b"\0\0\0\0" in data:
            raise UserError(f"{path} is no station file; `literadar serve --example` prints one")
        text = decode_text(data)
        try:
            table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise UserError(f"{path}, {explain_toml(error, text, _EXAMPLE)}") from None
        self._lines = text.split("\n")
        self._entries: dict[str, Entry] = {}
        for key, value in table.items():
            entry = Entry(key, value, self._line_of(key))
            if (first := self._entries.setdefault(_plain(key), entry)) is not entry:
                raise UserError(self._blame(entry, f"it is given twice, first in line {first.line}"))

    def defaults(self, parameters: Iterable[click.Parameter], context: click.Context) -> dict[str, Any]:
        """The file as click's `default_map`. The error, if any, lists all the mistakes."""
        known = {
            _plain(flag): each for each in parameters for flag in each.opts if not re.match(r"-\w", flag)
        }
        defaults, mistakes = {}, []
        for key, entry in self._entries.items():
            if isinstance(entry.value, dict):
                mistakes.append(self._blame(entry, "keys stand at the top level, under no [heading]"))
            elif (parameter := known.get(key)) is None:
                near = "".join(f"; did you mean {each}?" for each in difflib.get_close_matches(key, known, 1))
                mistakes.append(self._blame(entry, f"there is no such key{near}"))
            else:
                try:
                    defaults[str(parameter.name)] = self._value(entry, parameter, context)
                except UserError as error:
                    mistakes.append(error.message)
        if mistakes:
            raise UserError("\n".join(mistakes))
        return defaults

    def blame(self, keys: Iterable[str], reason: str) -> UserError:
        """An error at the line of the first of these keys or flags that the file has."""
        entry = next(filter(None, (self._entries.get(_plain(key)) for key in keys)), None)
        return UserError(self._blame(entry, reason) if entry else reason)

    def _value(self, entry: Entry, parameter: click.Parameter, context: click.Context) -> Any:
        value = entry.value
        if getattr(parameter, "is_flag", False):
            if not isinstance(value, bool):
                raise UserError(self._blame(entry, "write true or false, without quotes"))
            return value
        if parameter.multiple:
            several = isinstance(value, list) and not _is_numbers(value)
            return [self._text(entry, each, parameter, context) for each in (value if several else [value])]
        if isinstance(value, list) and len(value) == 1:
            (value,) = value
        return self._text(entry, value, parameter, context)

    def _text(self, entry: Entry, value: Any, parameter: click.Parameter, context: click.Context) -> str:
        """One value, as it would be typed after its flag."""
        text = ",".join(map(str, value)) if _is_numbers(value) else str(value)
        try:
            if isinstance(value, bool | dict) or (isinstance(value, list) and not _is_numbers(value)):
                raise click.BadParameter(f"it takes one value, such as {parameter.make_metavar(context)}")
            if UNDECODED in text:
                raise click.BadParameter("it has a character in a legacy code page; save the file as UTF-8")
            if not (text and text.isprintable()):
                raise click.BadParameter(
                    "it is empty, or has a control character; a path with \\ goes in '…'"
                )
            if isinstance(parameter.type, click.Path):
                text = self._beside(text)
            elif text.startswith("file:"):
                text = "file:" + self._beside(text.removeprefix("file:"))
            parameter.type.convert(text, parameter, context)
        except click.ClickException as error:
            line = self._line_with(str(value), entry.line)
            raise UserError(self._blame(Entry(entry.key, value, line), error.message)) from None
        return text

    def _beside(self, path: str) -> str:
        """A service has no working folder that its user would think of."""
        return path if path in ("", "-") else str(self.path.parent / Path(path).expanduser())

    def _line_of(self, key: str) -> int:
        """Found by its looks, for tomllib keeps no places."""
        begins = re.compile(rf"""\s*\[*\s*["']?{re.escape(key)}["']?\s*[=.\]]""")
        return next((number for number, line in enumerate(self._lines, 1) if begins.match(line)), 1)

    def _line_with(self, value: str, first: int) -> int:
        """A list may run over several lines."""
        for number, line in enumerate(self._lines[first - 1 :], first):
            if number > first and re.match(r"\s*[\w-]+\s*=", line):
                break
            if re.search(rf"(?<![\w:]){re.escape(value)}(?![\w:])", line.partition("#")[0]):
                return number
        return first

    def _blame(self, entry: Entry, reason: str) -> str:
        return printable(f"{self.path}, line {entry.line}: {entry.key}: {reason}")


def _plain(key: str) -> str:
    return key.strip().lstrip("-").replace("-", "_").lower()


def _is_numbers(value: object) -> bool:
    """Such as a position, or a ring's ranges."""
    return isinstance(value, list) and len(value) > 1 and all(type(each) in (int, float) for each in value)
