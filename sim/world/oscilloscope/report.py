"""What `literadar import` tells of a radar."""

import math
from collections.abc import Iterator

import numpy as np

from literadar.host.terminal import count
from literadar.sim.world.oscilloscope.channels import Channel
from literadar.sim.world.oscilloscope.pulses import Train
from literadar.sim.world.oscilloscope.radar import PULSE_ROLES, Radar

_USUAL_COUNTS = (360, 450, 1024, 2048, 4096, 8192)
_USUAL_RPM = (10, 62)
_PIN_V = (-0.3, 3.6)


def describe(radar: Radar) -> Iterator[str]:
    step_s = radar.trigger.channel.step_s
    yield f"The capture lasts {_si(radar.end_s - radar.start_s, 's')}, with a row every {_si(step_s, 's')}."
    for role in (*PULSE_ROLES, "video"):
        if role in radar.trains:
            train = radar.trains[role]
            yield f"{role}: {train.channel.name} ({radar.reasons[role]})"
            lines = _video(train.channel, radar.inverted) if role == "video" else _pulses(role, train)
            yield from (f"  {line}" for line in lines)
        elif role != "bearing_b":
            yield f"{role}: none"
    for train in filter(len, radar.unused):
        yield f"not used: {train.channel.name}, with {count(len(train), 'pulse')}"
    if idle := [train.channel.name for train in radar.unused if not len(train)]:
        yield f"not used: {', '.join(idle)}, with 0 pulses"


def doubts(radar: Radar) -> Iterator[str]:
    lines = {role: train for role in PULSE_ROLES if (train := radar.trains.get(role))}
    for role, train in lines.items():
        logic = (train.rest_v, train.pulse_v) in ((0, 1), (1, 0))
        if not logic and train.width_s < 1.5 * train.channel.step_s:
            yield f"The {role} pulses last one sample, so some may have been missed. Sample faster."
        if train.steadiness < 0.98:
            yield f"{1 - train.steadiness:.0%} of the gaps between {role} pulses are unusually long or short."
    levels_v = [level for train in lines.values() for level in (train.rest_v, train.pulse_v)]
    if min(levels_v) < _PIN_V[0] or max(levels_v) > _PIN_V[1]:
        yield "These pulses would destroy the FPGA's pins. docs/interface.md has the circuit."
    if min(levels_v) < -1:
        yield "That circuit switches between 1 V and 3 V. Pulses that stay below need a comparator."
    for train in radar.trains.values():
        if over := train.channel.over_range:
            yield f"{train.channel.name} is off the oscilloscope's screen for {count(over, 'sample')}."
    if not radar.video:
        yield "No channel looks like video, so the signals file has none. If one is, name it with --video."
    if "bearing" not in lines:
        yield "There are no bearing pulses, so all the video lies at one bearing."
    elif not radar.pulses_a_turn:
        yield f"It takes two heading marks to count acp_count.{_likely_counts(radar, lines['bearing'])}"
    if "heading" not in lines:
        yield "There is no heading mark, so bearings are wrong. Leave require_heading on in service."


def _likely_counts(radar: Radar, bearing: Train) -> str:
    if len(bearing) < 2:
        return ""
    speeds = {pulses * radar.counts_a_pulse: 60 / (pulses * bearing.period_s) for pulses in _USUAL_COUNTS}
    likely = [f"{n} at {rpm:.1f} rpm" for n, rpm in speeds.items() if _USUAL_RPM[0] <= rpm <= _USUAL_RPM[1]]
    return f" It may be {' or '.join(likely)}." if likely else ""


def _pulses(role: str, train: Train) -> Iterator[str]:
    if not train:
        yield f"no pulses; it rests at {train.rest_v:.2f} V"
        return
    rate = ""
    if len(train) > 1:
        hertz = f"{1 / train.period_s:,.1f} Hz"
        speed = {"trigger": f"PRF {hertz}", "heading": f"{60 / train.period_s:,.1f} rpm"}.get(role, hertz)
        rate = f", one every {_si(train.period_s, 's')}: {speed}"
    yield f"{count(len(train), 'pulse')} of {_si(train.width_s, 's')}{rate}"
    levels = f"from {train.rest_v:z.2f} V to {train.pulse_v:z.2f} V, threshold {train.threshold_v:z.2f} V"
    yield f"active {'low' if train.active_low else 'high'}, {levels}"


def _video(video: Channel, inverted: bool) -> Iterator[str]:
    least, rest, most = np.percentile(video.volts, [0, 50, 100])
    way, weakest, strongest = ("negative", most, least) if inverted else ("positive", least, most)
    yield f"from {least:z.2f} V to {most:z.2f} V, mostly near {rest:z.2f} V; echoes go {way}"
    yield f"{weakest:z.2f} V becomes code 0, and {strongest:z.2f} V full scale"


def _si(value: float, unit: str) -> str:
    value = float(f"{value:.4g}")
    thousands = min(max(math.floor(math.log10(value) / 3), -3), 0)
    return f"{value / 1000**thousands:.4g} {('', 'm', 'µ', 'n')[-thousands]}{unit}"
