"""The sums and extents of the echoes that are open."""

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import Cat, If, Memory, Mux, Record, Signal
from migen.fhdl.specials import READ_FIRST
from migen.fhdl.structure import _Statement, _Value

from literadar.cores.common.delay import delayed
from literadar.cores.config import Fields
from literadar.cores.plots.streams import (
    AGE_BITS,
    EXTENT,
    FARTHEST,
    LENGTH_BITS,
    POSITION_BITS,
    Verdict,
    echo_layout,
    run_sums_layout,
)
from literadar.cores.streams import AZIMUTH_BITS

MULTIPLIER_BITS = 18  # Of the chips' own.
STORE_LATENCY = 5
WIDEST = 2 ** (AZIMUTH_BITS - 1)  # Beyond half a turn, an echo has no one bearing.


def _raise_to(register: Signal, value: _Value) -> _Statement:
    return If(value > register, register.eq(value))


class EchoTable(LiteXModule):
    """Add runs and stored echoes to one sum, and store it. A command a cycle, but none just after `store`.

    command                          : in; with one of the strobes
        add_run  : add its extent, and the next beat of `sums`
        add_echo : add the echo at `tag`, which with `prior` is of the radial before, and clear `vacated`
        store    : put the sum at `tag` with its verdict, and start afresh
    storing                          : out; a store has not arrived yet
    span, turned, backwards, elapsed : in; of the radial under way. Hold them while `storing`
    oversized                        : out; strobe: an echo has grown too long, or over WIDEST
    query                            : in; a tag, whose `verdict` follows a cycle later
    fetch                            : in; hold it until `granted`. Its `echo` comes with `fetched`
    """

    def __init__(self, width: int, config: Fields, tag_bits: int) -> None:
        actions = [(name, 1) for name in ("add_run", "add_echo", "store", "prior")]
        self.command = Record([*actions, ("tag", tag_bits), ("vacated", tag_bits), *EXTENT])
        self.sums = sums = stream.Endpoint(run_sums_layout(width))
        self.storing = Signal()
        self.span = Signal(AZIMUTH_BITS)
        self.turned = Signal(AZIMUTH_BITS)
        self.backwards = Signal()
        self.elapsed = Signal(AGE_BITS)
        self.oversized = Signal()
        self.query = Signal(tag_bits)
        self.fetch = Signal()
        self.granted = Signal()
        self.echo = echo = Record(echo_layout(width))

        # # #

        at = [self.command]  # The command at each stage.
        for _ in range(STORE_LATENCY):
            at.append(Record(self.command.layout))
            self.sync += at[-1].raw_bits().eq(at[-2].raw_bits())
        self.comb += self.storing.eq(Cat(each.store for each in at[1:]) != 0)

        echoes, verdicts = Memory(len(echo), 2**tag_bits), Memory(2, 2**tag_bits)
        write, judge = (each.get_port(write_capable=True, mode=READ_FIRST) for each in (echoes, verdicts))
        read = echoes.get_port(has_re=True, mode=READ_FIRST)
        recall = verdicts.get_port(mode=READ_FIRST)
        self.specials += echoes, verdicts, write, judge, read, recall
        self.verdict = recall.dat_r

        # Stages 1 and 2 read.
        self.fetched = delayed(self, self.granted, 2)
        self.comb += [
            recall.adr.eq(self.query),
            self.granted.eq(self.fetch & ~at[1].add_echo),
            read.adr.eq(Mux(at[1].add_echo, at[1].tag, self.query)),
            read.re.eq(at[1].add_echo | self.fetch),
        ]
        self.sync += If(delayed(self, read.re), echo.raw_bits().eq(read.dat_r))

        # Stage 3 makes a part of the run, or of the echo as it looks from the radial under way.
        part, run = Record(echo.layout), at[3]
        left, right = (Signal((AZIMUTH_BITS + 2, True)) for _ in range(2))
        age = Signal(AGE_BITS + 1)
        turned = Signal(AZIMUTH_BITS)
        self.sync += turned.eq(Mux(at[2].prior, self.turned, 0))
        starts = range(0, len(echo.weight), MULTIPLIER_BITS)
        products = {start: Signal(MULTIPLIER_BITS + AZIMUTH_BITS) for start in starts}
        self.comb += sums.ready.eq(run.add_run)
        self.sync += [
            If(
                run.add_run,
                Cat(part.raw_bits(), left, right, age, *products.values()).eq(0),
                [getattr(part, name).eq(getattr(run, name)) for name, _ in EXTENT],
                [getattr(part, name).eq(getattr(sums, name)) for name, _ in run_sums_layout(width)],
                part.hits.eq(run.beyond - run.near),
            ),
            If(
                run.add_echo,
                part.raw_bits().eq(echo.raw_bits()),
                If(self.backwards, left.eq(echo.left - turned), right.eq(echo.right + turned)).Else(
                    left.eq(echo.left + turned), right.eq(echo.right - turned)
                ),
                age.eq(echo.age + Mux(run.prior, self.elapsed, 0)),
                [each.eq(echo.weight[start:][:MULTIPLIER_BITS] * turned) for start, each in products.items()],
            ),
        ]

        # Stage 4 adds it, but for the azimuth's moment, which takes until stage 5.
        total = Record(echo.layout)
        total.near.reset = FARTHEST
        heavy, weight, hits = Signal(), Signal(len(total.weight) + 1), Signal(len(total.hits))
        shift, moment = Signal.like(total.azimuth_moment), Signal.like(total.azimuth_moment)
        adds = at[4].add_run | at[4].add_echo
        self.comb += [
            weight.eq(total.weight + part.weight),
            hits.eq(total.hits[:-1] + part.hits[:-1]),
            shift.eq(sum(each << start for start, each in products.items())),
        ]
        self.sync += [
            If(
                adds,
                total.weight.eq(weight),
                total.range_moment.eq(total.range_moment + part.range_moment),
                total.hits.eq(Cat(hits[:-1], hits[-1] | total.hits[-1] | part.hits[-1])),
                If(part.near < total.near, total.near.eq(part.near)),
                _raise_to(total.beyond, part.beyond),
                _raise_to(total.peak, part.peak),
                If(~left[-1], _raise_to(total.left, left[:AZIMUTH_BITS])),
                If(~right[-1], _raise_to(total.right, right[:AZIMUTH_BITS])),
                _raise_to(total.age, Mux(age[-1], 2**AGE_BITS - 1, age[:-1])),
                If(part.spoiled, total.spoiled.eq(1)),
                If(part.oversized, total.oversized.eq(1)),
                If(weight[-1], heavy.eq(1)),
                moment.eq(Mux(self.backwards, part.azimuth_moment + shift, part.azimuth_moment - shift)),
            ),
            If(delayed(self, adds), total.azimuth_moment.eq(total.azimuth_moment + moment)),
        ]

        # A store measures the sum at stage 4, and judges and writes it at stage 5.
        wide, long, enough = Signal(AZIMUTH_BITS + 2), Signal(POSITION_BITS), Signal()
        outgrown, final, stored = Signal(), at[STORE_LATENCY], Record(echo.layout)
        self.sync += [
            If(
                at[4].store,
                wide.eq(total.left + total.right + self.span),
                long.eq(total.beyond - total.near),
                enough.eq(total.hits >= config.plot_min_cells),
            ),
            If(final.store, heavy.eq(0), [each.eq(each.reset) for each in total.flatten()]),
            self.oversized.eq(final.store & outgrown & ~total.oversized & ~total.spoiled),
        ]
        too_long = (long[LENGTH_BITS:] != 0) | (long[:LENGTH_BITS] > config.plot_max_length)
        self.comb += [
            outgrown.eq(heavy | too_long | (wide > WIDEST)),
            stored.eq(total),
            stored.oversized.eq(total.oversized | outgrown),
            write.adr.eq(final.tag),
            write.dat_w.eq(stored.raw_bits()),
            write.we.eq(final.store),
            judge.adr.eq(Mux(final.store, final.tag, final.vacated)),
            judge.we.eq(final.store | final.add_echo),
            If(
                final.store,
                If(total.spoiled, judge.dat_w.eq(Verdict.LOST)).Elif(
                    enough & ~stored.oversized, judge.dat_w.eq(Verdict.PLOT)
                ),
            ),
        ]
