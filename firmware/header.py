"""What the firmware is told of its SoC and its settings: generated.h, only constants and lists."""

import dataclasses
import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from importlib.metadata import version

from literadar.cores import config
from literadar.cores.navigation import relay
from literadar.soc.setting_kinds import (
    HOLDOFF_FINE_NS,
    QUARTER_SCALE,
    STANDARD_RATES_HZ,
    Choice,
    Codes,
    Kind,
    Mac,
    Number,
    Position,
    Rate,
    Switch,
    Text,
)
from literadar.soc.settings import PROFILES, SETTINGS, SHORTHANDS, Setting

NO_REGISTER = 0xFFFF

_MDIO = {"ethphy_mdio_w": (NO_REGISTER, 3), "ethphy_mdio_r": (NO_REGISTER, 1)}
_WORD_BITS = 32
_RATE_TOLERANCE = 0.001
_PERIOD_SAMPLES_MAX = 4096  # Keeps the firmware's products of period and cell size within 32 bits.

CONFIG_FIELDS = tuple(
    dict.fromkeys(
        [
            *config.INPUT,
            *config.PATTERN,
            *config.GATE,
            *config.AZIMUTH,
            *(field for stage in config.STAGES.values() for field in stage),
            *config.MESSAGE,
            *config.NETWORK,
        ]
    )
)


@dataclass(frozen=True)
class Hardware:
    """`registers` gives each one's offset from `csr_base`, and its width in bits.

    `defaults` has the values that this build starts with in place of the standard ones.
    """

    csr_base: int
    registers: Mapping[str, tuple[int, int]]
    clock_hz: int
    sample_rates: Sequence[Fraction]
    adc_bits: int
    stages: Collection[str]
    line_cells: int
    buffer_cells: int
    uart_holds_sender: bool
    defaults: Mapping[str, int] = dataclasses.field(default_factory=dict)


def _words(name: str, bits: int) -> dict[str, int]:
    """LiteX puts the upper word of a wide register first."""
    return (
        {name: bits} if bits <= _WORD_BITS else {f"{name}_high": bits - _WORD_BITS, f"{name}_low": _WORD_BITS}
    )


def _nominal_hz(rate: Fraction) -> int:
    return next((hz for hz in STANDARD_RATES_HZ if abs(rate / hz - 1) <= _RATE_TOLERANCE), round(rate))


def _fitted(setting: Setting, hardware: Hardware) -> Setting:
    full_scale = 2**hardware.adc_bits - 1
    match kind := setting.kind:
        case Codes():
            kind = replace(kind, least=max(kind.least, -full_scale), greatest=full_scale)
        case Rate():
            kind = replace(kind, rates_hz=tuple(map(_nominal_hz, hardware.sample_rates)))
    return replace(setting, kind=kind, default=_possible(setting.default, kind, hardware))


def _possible(value: str, kind: Kind, hardware: Hardware) -> str:
    """A default or a profile's value, as this build can have it."""
    if isinstance(kind, Rate):
        return str(min(map(_nominal_hz, hardware.sample_rates), key=lambda hz: abs(hz - int(value))))
    return str(2**hardware.adc_bits // 4) if value == QUARTER_SCALE else value


def _string(text: str) -> str:
    return json.dumps(text).replace(r"\u0000", r"\000")


def _prose(text: str) -> str:
    return f"PROSE({_string(text)})"


def _initialiser(value: int | bytes) -> str:
    return str(value) if isinstance(value, int) else '{"' + "".join(f"\\{byte:03o}" for byte in value) + '"}'


def _setting_row(setting: Setting, stages: Collection[str]) -> tuple[object, ...]:
    kind = setting.kind
    c_type = {Mac: "mac_address", Text: "phrase", Position: "coordinates"}.get(type(kind), "uint32_t")
    decimals, least, greatest, words = 0, 0, 0, ""
    match kind:
        case Number():
            least, greatest = kind.encode(str(kind.least)), kind.encode(str(kind.greatest))
            c_type, decimals, words = "int32_t" if least < 0 else "uint32_t", kind.decimals, kind.unit
        case Choice():
            greatest = len(kind.words) - 1
            words = "".join(f"{word}\0" for row in (kind.words, *kind.synonyms) for word in row)
    built = setting.stage is None or setting.stage in stages
    texts = _string(words), _prose(kind.allowed), _prose(setting.help)
    return (
        c_type,
        setting.name,
        type(kind).__name__,
        _initialiser(kind.encode(setting.default)),
        setting.tag,
        decimals,
        int(built),
        least,
        greatest,
        *texts,
    )


def _choices() -> Iterator[str]:
    for name, setting in SETTINGS.items():
        if isinstance(setting.kind, Choice) and not isinstance(setting.kind, Switch):
            yield from (f"{name}_{word} = {n}".upper() for n, word in enumerate(setting.kind.words))


def _registers(hardware: Hardware) -> Iterator[tuple[object, ...]]:
    """Those of stages that are left out, and of a PHY without MDIO, are listed too, at NO_REGISTER."""
    absent = {f"radar_{field.name}": (NO_REGISTER, field.width) for field in CONFIG_FIELDS}
    for name, (offset, bits) in {**absent, **_MDIO, **hardware.registers}.items():
        for index, (word, word_bits) in enumerate(_words(name, bits).items()):
            yield word, hex(offset + 4 * index), word_bits


def _rate(rate: Fraction) -> str:
    period_ns = (10**9 / rate).limit_denominator(_PERIOD_SAMPLES_MAX)
    return f"{{{_nominal_hz(rate)}, {period_ns.numerator}, {period_ns.denominator}}}"


def _list(rows: Iterable[Iterable[object]]) -> str:
    return "".join(f"\\\n    X({', '.join(map(str, row))}) " for row in rows)


def generate(hardware: Hardware) -> str:
    config_words = [word for field in CONFIG_FIELDS for word in _words(field.name, field.width)]
    counters = [*(field.name for field in config.COUNTERS), "messages_dropped"]
    definitions = {
        "VERSION": _string(version("literadar")),
        "CSR_BASE": f"{hardware.csr_base:#x}u",
        "CLOCK_HZ": f"{hardware.clock_hz}u",
        "UART_HOLDS_SENDER": int(hardware.uart_holds_sender),
        "HAS_MDIO": int(_MDIO.keys() <= hardware.registers.keys()),
        "ADC_BITS": f"{hardware.adc_bits}u",
        "FULL_SCALE": f"{2**hardware.adc_bits - 1}u",
        "LINE_CELLS": f"{hardware.line_cells}u",
        "BUFFER_CELLS": f"{hardware.buffer_cells}u",
        "CELL_SAMPLES_MAX": f"{config.CELL_SAMPLES_MAX}u",
        "PLOT_LENGTH_MAX": f"{config.PLOT_LENGTH_MAX}u",
        "RELAY_CAPACITY": f"{relay.CAPACITY}u",
        "HOLDOFF_FINE_NS": f"{HOLDOFF_FINE_NS}u",
        "STAGES_BUILT": _string(", ".join(hardware.stages) or "none"),
        "ALL_STAGES_BUILT": int(set(config.STAGES) <= set(hardware.stages)),
        "RATE_COUNT": len(hardware.sample_rates),
        "SAMPLE_RATES": ", ".join(map(_rate, hardware.sample_rates)),
        "NO_REGISTER": hex(NO_REGISTER),
        "REGISTERS(X)": _list(_registers(hardware)),
        "CONFIG_WORDS": len(config_words),
        "CONFIG_INPUT_WORDS": len(config.INPUT),
        "CONFIG_FIELDS(X)": _list([word] for word in config_words),
        "COUNTERS(X)": _list([name] for name in counters),
        "CHOICES": ", ".join(_choices()),
        "SETTINGS(X)": _list(_setting_row(_fitted(s, hardware), hardware.stages) for s in SETTINGS.values()),
        "BUILD_DEFAULTS(X)": _list((name, f"{value}u") for name, value in hardware.defaults.items()),
        "SHORTHANDS": ", ".join(f"{{{_string(name)}, {_prose(text)}}}" for name, text in SHORTHANDS.items()),
        "PROFILE_NAMES": ", ".join(map(_string, PROFILES)),
        "PROFILES_ALLOWED": _string(", ".join(PROFILES)),
        "PROFILES(X)": _list(
            (index, name, (kind := SETTINGS[name].kind).encode(_possible(value, kind, hardware)))
            for index, profile in enumerate(PROFILES.values())
            for name, value in profile.items()
        ),
    }
    return "".join(f"#define {name} {value}\n" for name, value in definitions.items())
