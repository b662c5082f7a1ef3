"""Which channel is which of the radar's signals."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from literadar.sim.errors import SimulationError
from literadar.sim.world.oscilloscope.channels import Channel
from literadar.sim.world.oscilloscope.pulses import Train, find_pulses

NONE = "none"

# What radar makers call them.
NAMES = {
    "trigger": r"trig(ger)?|sync|tg|tr|prf",
    "bearing": r"bearing|acp|bp|bi|azimuth|az",
    "bearing_b": r"bearing.?b|acp.?b",
    "heading": r"heading|arp|s?hm|hl|hd|nm|north",
    "video": r"vid(eo)?|vr",
}
_MOST_FOLDED = 2**22
_CLEARLY = 1.25
_MARK_SHARE = 8  # A heading line has at most this part of the pulses that the others have.


@dataclass
class Roles:
    """trains  : by role; a role that no channel has is left out
    reasons : why each was chosen
    """

    unused: list[Train]
    trains: dict[str, Train] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def give(self, role: str, train: Train | None, reason: str) -> None:
        self.reasons[role] = reason
        if train is not None:
            self.trains[role] = train
            self.unused = [other for other in self.unused if other is not train]

    def is_open(self, role: str) -> bool:
        return role not in self.reasons

    @property
    def pulsing(self) -> list[Train]:
        return [train for train in self.unused if len(train)]


def assign(channels: Sequence[Channel], chosen: Mapping[str, str]) -> Roles:
    """`chosen` gives roles a channel's name or number, or `NONE`. The rest go by name, and then by looks."""
    trains = [find_pulses(channel) for channel in channels]
    roles = Roles(trains)
    for role, name in chosen.items():
        roles.give(role, None if name.lower() == NONE else _named(trains, name, role), "as given")
    for role in reversed(NAMES):
        pattern = re.compile(rf"(?<![a-z])({NAMES[role]})(?![a-z])", re.IGNORECASE)
        labelled = [train for train in roles.unused if pattern.search(train.channel.label)]
        matches = labelled or [train for train in roles.unused if pattern.search(train.channel.name)]
        if roles.is_open(role) and len(matches) == 1:
            channel = matches[0].channel
            by_label = labelled and channel.label != channel.name
            roles.give(role, matches[0], f"by its name, {channel.label}" if by_label else "by its name")
    _guess_video(roles)
    _guess_heading(roles)
    _guess_second_phase(roles)
    _guess_trigger(roles)
    if roles.is_open("bearing") and roles.pulsing:
        roles.give("bearing", max(roles.pulsing, key=len), "guessed, as the train of pulses that is left")
    if len(roles.trains.get("trigger", ())) < 2:
        raise SimulationError(
            f"no channel has two trigger pulses: {_listing(trains)}. "
            "Capture a longer time, fast enough to see each pulse, or name the channel with --trigger"
        )
    return roles


def _listing(trains: Sequence[Train]) -> str:
    return ", ".join(f"{train.channel.name} has {len(train):,} pulses" for train in trains)


def _named(trains: Sequence[Train], name: str, role: str) -> Train:
    """By its name, by the number or letter that its name ends in, by its file, or by its place from 1."""

    def short(text: str) -> str:
        return re.sub(r"^(channel|chan|ch|c)(?=\w)", "", re.sub(r"\s", "", text.lower()))

    for matches in (
        [train for train in trains if short(train.channel.name) == short(name)],
        [train for train in trains if train.channel.label.lower() == name.lower()],
        [train for train in trains if name in (str(train.channel.path), train.channel.path.name)],
        [train for place, train in enumerate(trains, 1) if name == str(place)],
    ):
        if len(matches) == 1:
            return matches[0]
    names = ", ".join(train.channel.name for train in trains)
    raise SimulationError(f"--{role.replace('_', '-')}: there is no channel {name!r}, only {names}")


def _guess_video(roles: Roles) -> None:
    """Echoes have any height and come at any time, and pulses do not. Video has the smaller swing, too."""
    if not (roles.is_open("video") and roles.pulsing):
        return
    pulse_lines = sum(map(roles.is_open, ("trigger", "bearing", "heading")))
    candidates = [train for train in roles.pulsing if train.channel.volts.size > 4 * len(train)]

    def looks(train: Train) -> float:
        weakest = abs(train.pulse_v - train.rest_v) < 0.8 * min(
            (abs(other.pulse_v - other.rest_v) for other in roles.pulsing if other is not train), default=0
        )
        return train.between + (1 - train.steadiness) + 0.15 * weakest

    best = max(candidates, key=looks, default=None)
    noisy = [train for train in roles.unused if not len(train) and np.ptp(train.channel.volts) > 0]
    if best is not None and (looks(best) > 0.25 or (len(roles.pulsing) > pulse_lines and looks(best) > 0.1)):
        roles.give("video", best, "guessed, as it looks least like pulses")
    elif noisy:
        noisiest = max(noisy, key=lambda train: float(train.channel.volts.std()))
        roles.give("video", noisiest, "guessed, as it has the most noise, though no clear echo")


def _guess_heading(roles: Roles) -> None:
    most = max(
        map(len, [*roles.pulsing, *(t for role, t in roles.trains.items() if role != "video")]), default=0
    )
    fewest = min(roles.pulsing, key=len, default=None)
    if roles.is_open("heading") and fewest is not None and len(fewest) < most:
        others = len(roles.pulsing) - 1 >= roles.is_open("trigger") + roles.is_open("bearing")
        if len(fewest) == 1 or len(fewest) * (2 if others else _MARK_SHARE * 2) <= most:
            roles.give("heading", fewest, "guessed, as it has the fewest pulses")


def _guess_second_phase(roles: Roles) -> None:
    """Two square waves of one rate are an encoder's phases. The one that lags is B, if it turns clockwise."""
    squares = [train for train in roles.pulsing if train.is_square]
    if roles.is_open("bearing") and roles.is_open("bearing_b") and len(squares) == 2:
        first, second = squares
        if abs(len(first) - len(second)) <= 1 and len(roles.pulsing) - 2 >= roles.is_open("trigger"):
            lag = (second.starts_s[0] - first.starts_s[0]) / first.period_s % 1
            for role, train in zip(
                ("bearing", "bearing_b"), squares if lag < 0.5 else squares[::-1], strict=True
            ):
                roles.give(role, train, "guessed, as a phase of an encoder that turns clockwise")


def _guess_trigger(roles: Roles) -> None:
    """Echoes stand still after the trigger, and drift past any other pulse."""
    trains = [train for train in roles.pulsing if len(train) > 1]
    if not (roles.is_open("trigger") and trains):
        return
    if len(trains) == 1:
        return roles.give("trigger", trains[0], "guessed, as the only train of pulses that is left")
    if "video" in roles.trains:
        sweeps = _sweeps(roles.trains["video"].channel, trains)
        early = [sweep[: len(sweep) // 8 + 1] for sweep in sweeps]
        for scores, reason in (
            ([sweep.var() for sweep in sweeps], "guessed, as the echoes keep time with it"),
            ([np.square(part).mean() for part in early], "guessed, as the strongest echoes follow it"),
        ):
            second, best = np.argsort(scores)[-2:]
            if scores[best] > _CLEARLY * scores[second]:
                return roles.give("trigger", trains[best], reason)
    narrow = [train for train in trains if not train.is_square]
    if len(narrow) == 1:
        return roles.give("trigger", narrow[0], "guessed, as a trigger is no square wave")
    roles.give("trigger", trains[0], "ONLY A GUESS, as it comes first: if it is the bearing, give --trigger")


def _sweeps(video: Channel, trains: Sequence[Train]) -> list[np.ndarray]:
    """For each train, the mean echo after as many of its pulses, over as long a time."""
    length = max(min(int(min(train.period_s for train in trains) / video.step_s), _MOST_FOLDED // 16), 1)
    count = min(min(map(len, trains)) - 1, _MOST_FOLDED // length)
    sweeps = []
    for train in trains:
        starts_s = train.starts_s[np.linspace(0, len(train) - 2, count).astype(int)]
        places = np.searchsorted(video.times_s, starts_s)[:, np.newaxis] + np.arange(length)
        sweeps.append(video.volts.take(places, mode="clip").mean(axis=0) - np.median(video.volts))
    return sweeps
