"""Drivers for streams in Migen's simulator."""

import random

from migen import passive, run_simulation


def send(endpoint, beats, rng, idle=0.0):
    """Offer each beat, a dict of field values, after a random pause."""
    for beat in beats:
        while rng.random() < idle:
            yield endpoint.valid.eq(0)
            yield
        for name, value in beat.items():
            yield getattr(endpoint, name).eq(int(value))
        yield endpoint.valid.eq(1)
        yield
        while not (yield endpoint.ready):
            yield
    yield endpoint.valid.eq(0)


@passive
def receive(endpoint, beats, rng, stall=0.0):
    """Collect beats under random back-pressure, and check that a stalled one holds still."""
    names = ["last", *(name for name, *_ in endpoint.payload.layout + endpoint.param.layout)]
    stalled = None
    while True:
        yield endpoint.ready.eq(rng.random() >= stall)
        yield
        beat = None
        if (yield endpoint.valid):
            beat = {}
            for name in names:
                beat[name] = yield getattr(endpoint, name)
        assert stalled is None or beat == stalled, "a stalled beat changed"
        taken = yield endpoint.ready
        stalled = None if taken else beat
        if beat and taken:
            beats.append(beat)


@passive
def time_out(cycles):
    yield from wait(cycles)
    raise TimeoutError(f"still running after {cycles} cycles")


def wait(cycles):
    for _ in range(cycles):
        yield


def packets(beats):
    """Group beats at `last`."""
    groups = [[]]
    for beat in beats:
        groups[-1].append(beat)
        if beat["last"]:
            groups.append([])
    assert not groups.pop(), "a packet was left unfinished"
    return groups


def pass_through(dut, beats, *, seed=0, idle=0.3, stall=0.3, others=(), limit=200_000):
    """Send beats to `dut.sink`, wait until `dut.idle`, and return what left `dut.source`."""
    rng = random.Random(seed)
    received = []

    def drive():
        yield from wait(4)
        yield from send(dut.sink, beats, rng, idle)
        yield
        while not (yield dut.idle):
            yield
        yield

    run_simulation(dut, [drive(), receive(dut.source, received, rng, stall), time_out(limit), *others])
    return received
