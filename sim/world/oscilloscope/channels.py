"""The channels in a table: their names, their volts, and the time of each sample."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from literadar.host.messages import DAY_S
from literadar.host.terminal import count
from literadar.sim.errors import SimulationError
from literadar.sim.world.oscilloscope.labels import label, preamble, sources
from literadar.sim.world.oscilloscope.notation import clock, number, word
from literadar.sim.world.oscilloscope.table import Table, read_table

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "G": 1e9}
_PREFIX = f"[{''.join(_PREFIXES)}]"
_SPELT = {"pico": "p", "nano": "n", "micro": "u", "milli": "m"}
_UNIT = rf"(?P<prefix>{'|'.join(_SPELT)}|[pnuμmk]?)(?:(?P<time>s|secs?|seconds?)|v|volts?)"
_LABELS = [
    re.compile(rf"(?P<name>.*?)\s*[(\[]\s*{_UNIT}\s*[)\]]", re.IGNORECASE),  # Time (ms), Time [s], (mV)
    re.compile(
        rf"(?P<name>.*?)(?:\s*\bin |\s*/\s*|_|^|(?<=\d)(?=m?v)){_UNIT}", re.IGNORECASE
    ),  # C1 in V, t/us, CH1V
]
_QUANTITY = rf"(?P<number>[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*(?P<prefix>{_PREFIX}?)"
_KEY = r"(?i:\b(?:{}))[^\d\t:=]{{0,8}}[\t:= ]+(?:CH\d:\s*)?" + _QUANTITY
_INTERVAL = re.compile(
    _KEY.format("tInc|XInc|Increment|Sampl(?:e|ing) ?(?:Interval|Period)|Time interval|HResolution")
)
_RATE = re.compile(_KEY.format("Sampl(?:e|ing) ?Rate"))
_START = re.compile(_KEY.format(r"t0|XOrg|Start\b"))
_SETTING = re.compile(r"scale|offset|length|rate|interval|version|number|units|position|^#", re.IGNORECASE)
_NO_NAME = re.compile(r"|ampl(itude)?|values?|voltage|y|waveform data|logic|analog|m?V [AD]C", re.IGNORECASE)
_TIME_NAME = re.compile(r"t|x|x-axis|time\b.*", re.IGNORECASE)
_COUNT_NAME = re.compile(r"samples?( ?(number|index|#))?|index|sequence", re.IGNORECASE)
_POD = re.compile(r"D\[?(\d+) ?(?:-|:|\.\.) ?D?(\d+)\]?", re.IGNORECASE)  # D7-D0, D[15:8]
_OVER_RANGE = 1e30  # Keysight and Tektronix write 9.9e37, and PicoScope ∞.


@dataclass(frozen=True)
class Channel:
    """`times_s` rise, but need not be evenly spaced: a logic analyser has a row for each change."""

    name: str
    path: Path
    times_s: np.ndarray
    volts: np.ndarray
    over_range: int = 0  # Samples that were off the screen, and now hold the nearest level that was on it.
    label: str = ""  # What its user called it, beside the instrument's own name.

    @cached_property
    def step_s(self) -> float:
        steps = np.diff(self.times_s)
        return float(steps[steps < 2.5 * np.median(steps)].mean())


@dataclass(frozen=True)
class _Column:
    place: int
    name: str
    scale: float | None  # To seconds or volts, if its label says.
    is_time: bool
    values: np.ndarray


def read_channels(
    paths: Sequence[Path], rate_hz: float | None = None, note: Callable[[str], None] = lambda _: None
) -> list[Channel]:
    """All channels of one capture, each with a name of its own. `rate_hz` overrules the files' times.

    `note` is told of whatever in a file is passed over, or read in a way that could be doubted.
    """
    channels = []
    for path in paths:
        try:
            notes: list[str] = []
            channels += _channels(read_table(path), path, rate_hz, notes)
            for each in dict.fromkeys(notes):
                note(f"{path}: {each}.")
        except ValueError as error:
            raise SimulationError(f"{path}: {error}") from None
        except MemoryError:
            raise SimulationError(
                f"{path}: there is not enough memory for it; export a shorter time"
            ) from None
    if max(each.times_s[0] for each in channels) >= min(each.times_s[-1] for each in channels):
        raise SimulationError("the files cover different times; they must be the channels of one capture")
    names, files = Counter(each.name for each in channels), Counter(each.path for each in channels)

    def own_name(channel: Channel, place: int) -> str:
        if channel.name and names[channel.name] == 1:
            return channel.name
        return channel.path.name if files[channel.path] == 1 else str(place)

    return [replace(each, name=own_name(each, place)) for place, each in enumerate(channels, 1)]


def parse_quantity(text: str) -> float | None:
    """A number with or without an SI prefix, as in `12.5M`. What follows it is taken to be its unit."""
    return _quantity(re.match(_QUANTITY, text.strip()))


def _quantity(match: re.Match[str] | None) -> float | None:
    value = number(match["number"]) if match else None
    return value * _PREFIXES.get(match["prefix"], 1) if match and value is not None else None


def _channels(table: Table, path: Path, rate_hz: float | None, notes: list[str]) -> list[Channel]:
    columns = [each for column in _label(table) for each in _bits(table, column)]
    if _counts_down(columns[0]):  # It was sorted last row first.
        columns = [replace(column, values=column.values[::-1]) for column in columns]
    axes = [column for n, column in enumerate(columns) if _is_axis(column, first=not n)]
    traces = [column for column in columns if not any(column is axis for axis in axes)]
    if peaks := [trace.name for trace in traces if "peak detect" in trace.name.lower()]:
        notes.append(f"its columns {', '.join(peaks)} are not used")
        traces = [trace for trace in traces if trace.name not in peaks]
    if not traces:
        raise ValueError("it has times, but no channel")
    notes += [
        f"its column {place + 1}, which holds {text!r}, is not read" for place, text in table.texts.items()
    ]
    if not axes:
        _require_even_rows(table, traces)
    listed = sources(table, [trace.place for trace in traces])
    times_of: dict[int, np.ndarray] = {}
    channels = []
    for n, trace in enumerate(traces):
        own = _axes_of(trace, axes)
        if (key := own[0].place if own else 0) not in times_of:
            times_of[key] = _times(table, own, len(trace.values), rate_hz, notes)
        times_s = times_of[key]
        name = listed.get(trace.place, "") if _NO_NAME.fullmatch(trace.name) else trace.name
        labelled = label(table, trace.place, name) or listed.get(trace.place, "")
        known = ~np.isnan(trace.values) & ~np.isnan(times_s)
        volts, times = (each if known.all() else each[known] for each in (trace.values, times_s))
        on_screen = np.abs(volts) < _OVER_RANGE
        if np.count_nonzero(on_screen) > 1:
            volts = np.clip(volts, volts[on_screen].min(), volts[on_screen].max()) * (trace.scale or 1)
            channels.append(
                Channel(name, path, times, volts.astype(np.float32), int((~on_screen).sum()), labelled)
            )
        if np.count_nonzero(on_screen) <= 1 or (not on_screen.all() and np.ptp(volts) == 0):
            raise ValueError(
                f"channel {name or n + 1} is off the screen; capture it again with more volts a division"
            )
    return channels


def _bits(table: Table, column: _Column) -> Iterator[_Column]:
    """A channel for each input of a logic pod, whose column holds them as one word. Any other as it is."""
    pod = _POD.fullmatch(column.name)
    if not pod and table.notations.get(column.place) is not word:
        yield column
        return
    most = np.nanmax(column.values)
    lowest, highest = sorted(map(int, pod.groups())) if pod else (0, max(int(most).bit_length() - 1, 0))
    width = min(highest - lowest + 1, 32)
    if not 0 <= np.nanmin(column.values) <= most < 2**width:
        raise ValueError(f"its column {column.name} holds {most:g}, which is no word of {width} bits")
    for bit in range(width):
        values = (np.floor(column.values / 2**bit) % 2).astype(np.float32)
        yield _Column(column.place, f"D{lowest + bit}", None, False, values)


def _label(table: Table) -> list[_Column]:
    """The last row of the head holds names, units or both. Above a row of units alone are the names."""
    places = list(table.columns)

    def titles(row: list[str]) -> list[str]:
        return [row[n].lstrip("# ") if n < len(row) else "" for n in places]

    last = table.head[-1] if table.head else []
    if 1 < len(last) < len(places) and not _SETTING.search(last[0]):
        raise ValueError(
            f"its rows have {len(places)} numbers under {len(last)} titles; if commas stand both between "
            "the numbers and within them, export it with semicolons or with decimal points"
        )
    if last and (len(last) <= places[-1] or (_SETTING.search(last[0].lstrip("#")) and len(places) > 1)):
        last = []
    lower = [_split(title) for title in titles(last)]
    above = table.head[-2] if last and len(table.head) > 1 else []
    two_rows = (
        above
        and not _SETTING.search(above[0].replace(";", "#"))
        and any(scale and not name for name, scale, _ in lower)
    )
    upper = [_split(title)[0] for title in titles(above if two_rows else [])]
    for title in titles(last):
        if re.search(r"[(\[][^\w\s]?[^\x00-\x7f]+s[)\]]", title) and _split(title)[1] is None:
            raise ValueError(f"the unit of {title!r} is not known; give the sampling rate with --rate")
    columns = []
    for place, over, (name, scale, is_time) in zip(places, upper, lower, strict=True):
        values = table.columns[place]
        if table.notations.get(place) is clock:
            values, scale, is_time = values + DAY_S * (values < np.nanmax(values[:1]) - DAY_S / 2), 1, True
        columns.append(_Column(place, over if over and (scale or two_rows) else name, scale, is_time, values))
    return columns


def _split(title: str) -> tuple[str, float | None, bool]:
    """Its name, its unit's scale, and whether that is a time."""
    for pattern in _LABELS:
        if match := pattern.fullmatch(title):
            prefix = match["prefix"].lower()
            return match["name"], _PREFIXES.get(_SPELT.get(prefix, prefix), 1), bool(match["time"])
    return title, None, False


def _is_axis(column: _Column, first: bool) -> bool:
    """Times, or the numbers of the samples."""
    if column.is_time or column.name.lower() == "time" or (first and _TIME_NAME.fullmatch(column.name)):
        return True
    steps = np.diff(column.values[np.isfinite(column.values)])
    return bool((steps >= 0).all() and np.count_nonzero(steps) * 20 > len(steps))


def _counts_down(column: _Column) -> bool:
    return not column.is_time and bool((np.diff(column.values) == -1).all())


def _axes_of(trace: _Column, axes: list[_Column]) -> list[_Column]:
    """Those that stand together nearest to its left: analog and logic inputs may each have their own."""
    left = [axis for axis in axes if axis.place < trace.place]
    first = len(left) - 1
    while first > 0 and left[first - 1].place == left[first].place - 1:
        first -= 1
    own = left[max(first, 0) :]
    return own if any(axis.is_time or _TIME_NAME.fullmatch(axis.name) for axis in own) else axes


def _require_even_rows(table: Table, traces: list[_Column]) -> None:
    """Without times the rows must be samples. A logic analyser may write a row for each change instead."""
    values = np.column_stack([trace.values[:1000] for trace in traces])
    if np.isin(values, (0, 1)).all() and np.diff(values, axis=0).any(axis=1).mean() > 0.9:
        unread = "".join(
            f", for {text!r} is no time that is known" for text in list(table.texts.values())[:1]
        )
        raise ValueError(f"it has a row for each change, and no times{unread}; export them in seconds")


def _times(
    table: Table, axes: list[_Column], rows: int, rate_hz: float | None, notes: list[str]
) -> np.ndarray:
    text = preamble(table)
    timed = next((axis for axis in axes if not _is_count(axis)), None)
    stated_hz = _quantity(_RATE.search(text))
    if timed and not rate_hz:
        scale = timed.scale or 1
        if "libsigrok" in text and stated_hz and not timed.scale and not (timed.values % 1).any():
            scale = 1 / 1000 ** math.ceil(math.log10(stated_hz) / 3)  # The largest unit that is in a sample.
        return _rising(timed.values * scale, notes)
    places = axes[0].values if axes and not timed else np.arange(rows)
    if timed and 0 < 2.5 * np.nanmin(steps := np.diff(timed.values)) < np.nanmax(steps):
        if timed.is_time or (timed.values % 1).any():
            raise ValueError("its rows are not evenly spaced in time, so they have no rate; leave out --rate")
        places = timed.values
    interval_s = None if rate_hz else _quantity(_INTERVAL.search(text))
    rate_hz = rate_hz or stated_hz
    if not (interval_s := interval_s or (rate_hz and 1 / rate_hz)) or interval_s < 0:
        raise ValueError(
            "it has no column of times, and does not state its sampling rate; give that with --rate"
        )
    return (_quantity(_START.search(text)) or 0) + places * interval_s


def _is_count(axis: _Column) -> bool:
    """Whether it numbers the samples."""
    return not axis.is_time and bool(
        _COUNT_NAME.fullmatch(axis.name) or (np.diff(axis.values[:64]) == 1).all()
    )


def _rising(times_s: np.ndarray, notes: list[str]) -> np.ndarray:
    if (endless := np.isinf(times_s)).any():
        raise ValueError(f"the time of sample {np.argmax(endless) + 1:,} is infinite")
    known = np.flatnonzero(~np.isnan(times_s))
    steps = np.diff(times_s[known])
    if untimed := int(known[-1]) + 1 - len(known):
        notes.append(f"what has no time is left out: {count(untimed, 'row')}")
    if not steps.any():
        raise ValueError("all its samples have the same time; give the sampling rate with --rate")
    if (steps <= 0).all():
        notes.append(
            "its times fall from row to row, as OWON writes them; it is read in the order of its rows"
        )
        times_s, steps = -times_s, -steps
    if (steps < 0).any():
        raise ValueError(
            f"its time runs back after sample {known[np.argmax(steps < 0)] + 1:,}; "
            "export one capture in the order of its samples, not segments"
        )
    if steps.all():
        return times_s
    # Times that repeat were printed with too few digits, or come with a least and a greatest value.
    even_s = np.asarray(np.polynomial.Polynomial.fit(known, times_s[known], 1)(np.arange(len(times_s))))
    if (steps > 0).mean() > 0.9 and np.abs(even_s - times_s)[known].max() > 2 * np.median(steps):
        raise ValueError(
            f"sample {known[np.argmin(steps)] + 2:,} has the time of the one before it, and the rows are not "
            "evenly spaced; export the times with more digits"
        )
    return even_s
