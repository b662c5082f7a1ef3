"""Read and change a device's settings by their names."""

import difflib
from collections.abc import Collection, Mapping

from literadar.host.device.console import Console, Refusal, Reply
from literadar.host.errors import UserError
from literadar.host.terminal import printable
from literadar.soc.setting_kinds import Codes, Rate
from literadar.soc.settings import SETTINGS, SHORTHANDS

# All that `set` takes. A shorthand is typed first, so that a setting which it covers can still differ.
KEYS = [*SHORTHANDS, *SETTINGS]


def known_key(spelled: str, known: Collection[str] = KEYS, where: str = "") -> str:
    key = spelled.strip().lower()
    if key not in known:
        close = difflib.get_close_matches(key, known, n=1)
        advice = f"did you mean {close[0]}?" if close else "`literadar config get` lists them"
        raise UserError(f"{where}there is no setting '{printable(key)}'; {advice}")
    return key


def as_asked(console: Console) -> dict[str, str]:
    """Every setting as it was asked for, where `get` prints what it was rounded to."""
    try:
        return console.ask("dump").values
    except Refusal:  # The first release's firmware.
        return console.ask("get").values


def limits(console: Console) -> dict[str, str]:
    """What each setting allows, with its unit. The device is asked for those that depend on its ADC."""
    allowed = {key: SETTINGS[key].kind.allowed for key in console.ask("get").values if key in SETTINGS}
    for key in allowed:
        if isinstance(SETTINGS[key].kind, Codes | Rate):
            for line in console.ask(f"help {key}").lines:
                if line.startswith("Allowed: "):
                    allowed[key] = line.removeprefix("Allowed: ")
    return allowed


def change(console: Console, settings: Mapping[str, str]) -> Reply:
    """Change one setting or several, all or none. The reply has the values that they really got."""
    if len(settings) == 1:
        ((key, value),) = settings.items()
        return console.ask(f"set {key} {value}")
    said = change_together(console, settings)
    now = console.ask("get").values
    return Reply([*(f"{key} = {now[key]}" for key in settings if key in now), *said.lines])


def change_together(console: Console, settings: Mapping[str, str], where: str = "") -> Reply:
    """Change settings at one stroke. The key `profile` names a profile to start from."""

    def ask(line: str, blamed: str) -> Reply:
        try:
            return console.ask(line)
        except Refusal as refusal:
            raise Refusal(f"{where}{blamed}{refusal.message}. Nothing was changed.") from None

    lines = [f"profile {settings['profile']}"] if "profile" in settings else []
    lines += [f"set {key} {settings[key]}" for key in KEYS if key in settings]
    with console.transaction():
        for line in lines:
            ask(line, f"{line}: ")
        return ask("commit", "")
