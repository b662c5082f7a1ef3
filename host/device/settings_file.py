"""Settings as a TOML file. Values are held as the console spells them."""

import json
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal

from literadar.host.errors import UserError
from literadar.host.terminal import printable
from literadar.host.text import UNDECODED, decode_text, explain_toml

_NUMBER = re.compile(r"0|-?[1-9]\d{0,17}|-?(0|[1-9]\d*)\.\d+")
_GREATEST_EXPONENT = 20
_EXAMPLE = 'header = "nano"'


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
        raise UserError(f"{name}: {explain_toml(error, text, _EXAMPLE)}") from None

    settings: dict[str, str] = {}
    for spelled, value in table.items():
        key = spelled.strip().lower()
        if key in settings:
            raise UserError(f"{name}: {printable(key)} is given twice")
        settings[key] = _console_value(value, f"{name}: {printable(key)}")
    if not settings:
        raise UserError(f"{name} holds no settings")
    return settings


def _console_value(value: object, where: str) -> str:
    match value:
        case bool():
            return "on" if value else "off"
        case Decimal() if abs(value.adjusted()) <= _GREATEST_EXPONENT:
            return format(value, "f")
        case str() if UNDECODED in value:
            raise UserError(f"{where} has a character in a legacy code page; save the file as UTF-8")
        case dict():
            raise UserError(f"{where} is a table; settings stand at the top level, under no [heading]")
        case list():
            raise UserError(f"{where} is a list; a setting takes one value")
        case _:
            return str(value)
