"""Settings as a TOML file. Values are held as the console spells them."""

import json
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal

from click import ClickException

from literadar.host.terminal import printable
from literadar.host.text import UNDECODED, decode_text

_NUMBER = re.compile(r"0|-?[1-9]\d{0,17}|-?(0|[1-9]\d*)\.\d+")
_GREATEST_EXPONENT = 20


def dumps(
    settings: Mapping[str, str], comments: Mapping[str, str], limits: Mapping[str, str] | None = None
) -> str:
    """Each setting's comment stands above it, and its limits with their unit beside it."""
    entries = ["# LiteRadar settings. To apply them: literadar config apply FILE\n"]
    for key, value in settings.items():
        comment = f"# {comments[key]}\n" if key in comments else ""
        beside = f"  # {limits[key]}" if limits and key in limits else ""
        written = value if _NUMBER.fullmatch(value) else json.dumps(value)
        entries.append(f"{comment}{key} = {written}{beside}\n")
    return "\n".join(entries)


def loads(data: bytes, name: str) -> dict[str, str]:
    text = decode_text(data)  # A legacy code page does no harm in a comment, and is refused in a value.
    try:
        table = tomllib.loads(text, parse_float=Decimal)
    except ValueError as error:
        raise ClickException(f"{name}: {_explain(error, text)}") from None

    settings: dict[str, str] = {}
    for spelled, value in table.items():
        key = spelled.strip().lower()
        if key in settings:
            raise ClickException(f"{name}: {printable(key)} is given twice")
        settings[key] = _console_value(value, f"{name}: {printable(key)}")
    if not settings:
        raise ClickException(f"{name} holds no settings")
    return settings


def _explain(error: ValueError, text: str) -> str:
    place = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
    if not place:
        return printable(str(error))
    lines = text.rstrip("\n").split("\n")
    number = min(int(place[2] or len(lines)), len(lines))
    if place[1].startswith("Cannot overwrite"):
        advice = "this key is given twice"
    else:
        advice = 'write key = value, with words, units and addresses in straight quotes: header = "nano"'
    return printable(f"line {number}, {lines[number - 1].strip()[:60]!r}: {advice}")


def _console_value(value: object, where: str) -> str:
    match value:
        case bool():
            return "on" if value else "off"
        case Decimal() if abs(value.adjusted()) <= _GREATEST_EXPONENT:
            return format(value, "f")
        case str() if UNDECODED in value:
            raise ClickException(f"{where} has a character in a legacy code page; save the file as UTF-8")
        case dict():
            raise ClickException(f"{where} is a table; settings stand at the top level, under no [heading]")
        case list():
            raise ClickException(f"{where} is a list; a setting takes one value")
        case _:
            return str(value)
