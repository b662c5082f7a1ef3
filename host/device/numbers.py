"""The figures in a device's replies, as numbers."""

import re
from collections.abc import Mapping

from literadar.soc.setting_kinds import Text
from literadar.soc.settings import SETTINGS

_NUMBER = r"-?\d+(?:\.\d+)?"
_WITH_UNIT = re.compile(rf"({_NUMBER})(?: [^\d\s]+)?(?: \(.*\))?")
_AGE = re.compile(rf"({_NUMBER}) s ago\)")

# The lines of `status` that hold several figures, and a name for each figure.
_SEVERAL = {
    "cell": "{cell_m} m, {cell_ns} ns",
    "radial": "{radial_start_km} to {radial_end_km} km, {radial_cells} cells",
    "link_load": "{link_load} %, {link_used_mbps} of {link_mbps} Mbit/s",
    "plot_threshold_span": "{plot_threshold_min} to {plot_threshold_max}",
    "position": "{latitude}, {longitude}",
}


def with_numbers(values: Mapping[str, str]) -> dict[str, str | float]:
    """A number loses its unit, a line of several adds a key for each, and words stay as they are."""
    found: dict[str, str | float] = {}
    for key, text in values.items():
        is_text = key in SETTINGS and isinstance(SETTINGS[key].kind, Text)
        plain = None if is_text else _WITH_UNIT.fullmatch(text)
        found[key] = _number(plain[1]) if plain else text
        pattern = re.sub(r"{(\w+)}", lambda name: f"(?P<{name[1]}>{_NUMBER})", _SEVERAL.get(key, ""))
        if figures := re.match(pattern, text):
            found |= {name: _number(figure) for name, figure in figures.groupdict().items()}
        if not is_text and (age := _AGE.search(text)):
            found[f"{key}_age_s"] = _number(age[1])
    return found


def _number(text: str) -> float:
    return float(text) if "." in text else int(text)
