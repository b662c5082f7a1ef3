"""libasterix reads each message, in `wire.py`."""

import random

import pytest
from migen import Signal, run_simulation

from literadar.cores import config as fields
from literadar.cores.asterix.time_of_day import TICKS_A_DAY
from literadar.cores.plots.framer import COUNT_BITS, PlotFramer, Turn
from literadar.cores.plots.streams import Kind
from literadar.cores.streams import Site
from tests.cores.bench import packets, receive, send, time_out, wait
from tests.cores.processing.stage_bench import configured
from tests.system.wire import read_block

NOON = 0x587840  # 12:34:56.5.
PLOT = dict(kind=Kind.PLOT, rho=0x02B3, theta=0xD555, width=0x29, amplitude=0x64, time=NOON)


def north(time, **flags):
    return dict(kind=Kind.NORTH, time=time % TICKS_A_DAY, reversed=0, uneven=0) | flags


def frame(reports, *, known=False, dropped=(), **settings):
    site = Site()
    site.known.reset, site.latitude.reset, site.longitude.reset = known, 0xE45679, 0xD3D70A
    config = configured([*fields.INPUT, *fields.MESSAGE], sac=7, sic=1, **settings)
    dut, rng, beats = PlotFramer(config, site, Signal(reset=known)), random.Random(0), []

    def drive():
        for n, report in enumerate(reports):
            yield dut.drop.eq(n in dropped)
            yield from send(dut.sink, [report], rng, idle=0.5)
        yield from wait(4)

    run_simulation(dut, [drive(), receive(dut.source, beats, rng, stall=0.5), time_out(3000)])
    words = [(b"".join(beat["data"].to_bytes(4, "little") for beat in each), each) for each in packets(beats)]
    return [data[: each[0]["length"]] for data, each in words]


def test_a_plot_and_a_sector_byte_for_byte():
    assert frame([PLOT, dict(kind=Kind.SECTOR, theta=0x4800, time=NOON)]) == [
        bytes.fromhex("30 0011 f2 0701 587840 20 02b3d555 182964"),
        bytes.fromhex("22 000b f0 0701 02 587840 48"),
    ]


def test_the_test_pattern_s_plots_are_called_simulated():
    assert read_block(*frame([PLOT], test_pattern=1)).simulated


@pytest.mark.parametrize("known", [False, True])
def test_the_north_marker_times_a_turn_over_midnight_and_counts_what_was_sent(known):
    blocks = frame([north(-100), PLOT, PLOT, PLOT, north(220)], known=known, dropped={2})
    first, *plots, second = map(read_block, blocks)
    assert (first.period, first.plots, len(plots), second.period, second.plots) == (None, 0, 2, 2.5, 2)
    assert second.time_valid == known
    assert second.position == (pytest.approx((-38.9, -62.1), abs=3e-5) if known else None)


def test_a_period_is_stated_only_for_a_whole_turn_or_one_as_long_as_the_last():
    times = [0, 320, 643, 1400, 1720, 2036, 2352]
    flags = [{}, {}, {"uneven": 1}, {"uneven": 1}, {}, {"uneven": 1}, {"reversed": 1}]
    blocks = frame([north(time, **each) for time, each in zip(times, flags, strict=True)])
    assert [read_block(each).period for each in blocks] == [None, 2.5, 323 / 128, None, 2.5, None, None]


@pytest.mark.parametrize(("laps", "timed"), [(1, 1), (2, 0)])
def test_pauses_of_whole_turns_give_no_period_however_regular(laps, timed):
    time = Signal(24)
    dut, stated = Turn(time), []

    def drive():
        for _ in range(3):
            yield [time.eq(time + 320 * laps), dut.upset.eq(1), dut.close.eq(0)]
            for eighth in range(8 * laps):
                yield dut.antenna.eq(eighth % 8 << 13)
                yield
            yield dut.close.eq(1)
            yield
        yield
        stated.append((yield dut.timed))

    run_simulation(dut, drive())
    assert stated == [timed]


def test_the_count_saturates_and_a_loss_or_a_step_marks_its_own_turn_alone():
    time = Signal(24)
    dut, turns = Turn(time), []

    def drive():
        for strobe, cycles in [
            (dut.lost, 1),
            (dut.counted, 2**COUNT_BITS + 5),
            (dut.stepped, 1),
            (dut.lost, 0),
        ]:
            yield time.eq(time + 300)
            for signal, held in [(strobe, cycles), (dut.close, 1)]:
                yield signal.eq(held > 0)
                yield from wait(held)
                yield signal.eq(0)
                yield from wait(3)
            turns.append(((yield dut.count), (yield dut.overloaded), (yield dut.timed)))

    run_simulation(dut, drive())
    assert turns == [(0, 1, 0), (2047, 0, 1), (0, 0, 0), (0, 0, 1)]
