"""A threshold for each part of the picture, which follows the clutter there.

The picture is cut into *tiles*: SECTORS of bearing by BANDS of range. Each tile has a *level*, in 1/256 of
full scale, which is steered once a turn so that one cell in SHARE reaches it.
"""

from itertools import groupby, pairwise

from litex.gen import LiteXModule
from migen import FSM, Array, Case, Cat, Constant, If, Memory, Mux, NextState, NextValue, Record, Signal
from migen.fhdl.specials import READ_FIRST
from migen.fhdl.structure import _Statement

from literadar.cores.common.delay import delayed
from literadar.cores.plots.streams import POSITION_BITS
from literadar.cores.streams import AZIMUTH_BITS

SECTORS = 16
BANDS = 64
# Clutter falls fastest close by. From 256 cells on, there are eight bands to an octave. The last has no end.
BAND_CELLS = [32] * 8 + [32 << band // 8 for band in range(BANDS - 8)]

LEVEL_BITS = 8
SHARE = 64
# A hit stands this far above the level. Clutter's peaks do, and a receiver's own noise does not.
MARGIN = 4
LOWEST, HIGHEST = 16, 224  # Thresholds. A cell above the highest is an echo, and no measure of the clutter.
STEPS = (1, 2, 4, 8, 8, 8, 8, 16)  # By the turns for which a level has kept moving one way.
# Weather reaches farther in range than a ship. So a level may exceed the greater of those REACH bands nearer
# and farther only by PROMINENCE, and an echo that lies in no more than REACH bands cannot lift it far.
REACH, PROMINENCE = 3, 8

TILE = [("level", LEVEL_BITS), ("rose", 1), ("streak", 3)]
_START = 2 ** (LEVEL_BITS - 1)  # Stored levels have this bit inverted, so a blank memory holds half scale.
_BALANCE_BITS = 24
_SLIVER_BITS = 8  # A visit that stays within 2**8 azimuth units, 1.4 degrees, tells nothing of its sector.


class Steering(LiteXModule):
    """Step the levels of one sector, from near to far. Eight cycles a band.

    start, sector, bands : in; strobe while `idle`, and which tiles
    band                 : out; whether its level is to rise must be on `rises` a cycle later
    address, granted     : out, in; the tile to read, which is on `stored` a cycle after `granted`
    write, tile          : out; store `tile` at `address`
    least, greatest      : out; of the thresholds that the last SECTORS sweeps have set. 0 until then
    """

    def __init__(self, stored: Signal) -> None:
        self.start = Signal()
        self.sector = Signal(max=SECTORS)
        self.bands = Signal(max=BANDS + 1)
        self.band = band = Signal(max=BANDS)
        self.rises = Signal()
        self.address = Signal(max=SECTORS * BANDS)
        self.granted = Signal()
        self.write = Signal()
        self.tile = tile = Record(TILE)
        self.least = Signal(LEVEL_BITS)
        self.greatest = Signal(LEVEL_BITS)
        self.idle = Signal()

        # # #

        sector, left, sweeps = Signal.like(self.sector), Signal.like(self.bands), Signal(max=SECTORS)
        behind = [Signal(LEVEL_BITS) for _ in range(REACH)]  # The levels of the bands before.
        nearer, farther, limit = behind[-1], Signal(LEVEL_BITS), Signal(LEVEL_BITS)
        wanted = Signal(LEVEL_BITS + 1)
        least, greatest = Signal(LEVEL_BITS, reset=HIGHEST), Signal(LEVEL_BITS)
        lowest, highest = LOWEST - MARGIN, HIGHEST - MARGIN
        level, step = tile.level, Signal(max=max(STEPS) + 1)
        self.comb += step.eq(Array(STEPS)[tile.streak])

        self.fsm = fsm = FSM(reset_state="IDLE")
        read_band = Signal.like(band)
        self.comb += [
            read_band.eq(Mux(fsm.ongoing("ASK_FARTHER"), band + REACH, band)),
            self.address.eq(Cat(read_band, sector)),
        ]
        fsm.act(
            "IDLE",
            self.idle.eq(1),
            NextValue(sector, self.sector),
            NextValue(left, self.bands),
            NextValue(band, 0),
            NextValue(nearer, highest),  # Two bands have no limit: the radar's own pulse, or its blanking.
            If(self.start, NextState("ASK_FARTHER")),
        )
        fsm.act("ASK_FARTHER", If(self.granted, NextState("FARTHER")))
        fsm.act("FARTHER", NextValue(farther, Mux(left > REACH, stored[:LEVEL_BITS], 0)), NextState("ASK"))
        fsm.act("ASK", If(self.granted, NextState("TAKE")))
        fsm.act(
            "TAKE",
            NextValue(tile.raw_bits(), stored),
            NextValue(limit, Mux(nearer > farther, nearer, farther)),
            NextState("JUDGE"),
        )
        fsm.act(
            "JUDGE",
            NextValue(tile.rose, self.rises),
            If(tile.rose != self.rises, NextValue(tile.streak, 0)).Elif(
                tile.streak != len(STEPS) - 1, NextValue(tile.streak, tile.streak + 1)
            ),
            NextValue(limit, Mux(limit > highest - PROMINENCE, highest, limit + PROMINENCE)),
            NextState("STEP"),
        )
        fsm.act("STEP", NextValue(wanted, Mux(tile.rose, level + step, level - step)), NextState("LIMIT"))
        fsm.act(
            "LIMIT",
            NextValue(level, Mux(wanted > limit, limit, wanted)),
            If(wanted[-1] | (wanted < lowest), NextValue(level, lowest)),
            NextState("WRITE"),
        )
        fsm.act(
            "WRITE",
            self.write.eq(1),
            If(
                band != 0,
                [NextValue(far, Mux(band == 1, level, near)) for near, far in pairwise([level, *behind])],
            ),
            If(level < least, NextValue(least, level)),
            If(level > greatest, NextValue(greatest, level)),
            NextValue(band, band + 1),
            NextValue(left, left - 1),
            If(left == 1, NextState("COUNT")).Else(NextState("ASK_FARTHER")),
        )
        fsm.act(
            "COUNT",
            NextValue(sweeps, sweeps + 1),
            If(
                sweeps == SECTORS - 1,
                NextValue(self.least, least + MARGIN),
                NextValue(self.greatest, greatest + MARGIN),
                [NextValue(each, each.reset) for each in (least, greatest)],
            ),
            NextState("IDLE"),
        )


class ThresholdMap(LiteXModule):
    """Judge each cell by its tile's threshold, and steer a sector's tiles once the beam has left it.

    valid, amplitude, position : in; a cell a cycle, and two idle cycles between radials
    first, bearing             : in; with a radial's first cell
    hit                        : out, `latency` cycles after the cell
    least, greatest            : out; the span of the thresholds over the last turn, in the cells' codes

    The map starts at half of full scale, and holds still while no cell comes.
    """

    latency = 4

    def __init__(self, width: int) -> None:
        self.valid = Signal()
        self.amplitude = Signal(width)
        self.position = Signal(POSITION_BITS)
        self.first = Signal()
        self.bearing = Signal(AZIMUTH_BITS)
        self.hit = Signal()
        self.least = Signal(width)
        self.greatest = Signal(width)

        # # #

        tiles = Memory(len(Record(TILE)), SECTORS * BANDS)
        balances, verdicts = Memory(_BALANCE_BITS, BANDS), Memory(1, 2 * BANDS)
        memories = (tiles, balances, verdicts)
        store, keep, judge = (each.get_port(write_capable=True, mode=READ_FIRST) for each in memories)
        fetch, recall, consult = (each.get_port(mode=READ_FIRST) for each in memories)
        self.specials += *memories, store, keep, judge, fetch, recall, consult
        stored = Signal(len(fetch.dat_r))
        self.steering = steering = Steering(stored)

        # First stage: find the cell's tile.
        band, opens, at_edge = Signal(max=BANDS), Signal(), Signal()
        place, sector_bits = Signal(AZIMUTH_BITS - _SLIVER_BITS), (SECTORS - 1).bit_length()
        sector, next_place = place[-sector_bits:], self.bearing[_SLIVER_BITS:]
        begins, leaves, travelled = self.valid & self.first, Signal(), Signal()
        edges: dict[int, _Statement] = {}
        for cells, bands in groupby(range(BANDS - 1), BAND_CELLS.__getitem__):
            edges |= dict.fromkeys(bands, at_edge.eq(self.position[: cells.bit_length() - 1] == 0))
        self.comb += [Case(band, edges), leaves.eq(begins & (next_place[-sector_bits:] != sector))]
        seen = Signal()
        self.sync += [
            opens.eq(begins | (self.valid & at_edge)),
            If(begins, band.eq(0), place.eq(next_place), seen.eq(1)).Elif(
                self.valid & at_edge, band.eq(band + 1)
            ),
            If(leaves, travelled.eq(0)).Elif(begins & seen & (next_place != place), travelled.eq(1)),
        ]

        # Second to fourth: fetch its level, and compare.
        level, excess, measures = Signal(LEVEL_BITS), Signal(LEVEL_BITS + 1), Signal()
        cell = delayed(self, Cat(Constant(0, LEVEL_BITS), self.amplitude)[-LEVEL_BITS:], 3)
        self.comb += [
            fetch.adr.eq(Mux(opens, Cat(band, sector), steering.address)),
            steering.granted.eq(~opens),
            stored.eq(fetch.dat_r ^ _START),
            self.hit.eq(~excess[-1] & (excess >= MARGIN)),
        ]
        opens_2 = delayed(self, opens)
        self.sync += [
            If(opens_2, level.eq(stored)),
            excess.eq(cell - level),
            measures.eq(cell < HIGHEST),
        ]

        # Fifth: each band's balance is SHARE times its cells that reached the level, less all its cells.
        # One that is about to overflow has made its point, and stays.
        band_3, opens_4, valid_4 = (
            delayed(self, band, 2),
            delayed(self, opens_2, 2),
            delayed(self, self.valid, 4),
        )
        band_4 = delayed(self, band_3)
        balance, so_far = Signal(_BALANCE_BITS), Signal(_BALANCE_BITS)
        reached, new_band, bank = Signal(max=BANDS + 1), Signal(), Signal()
        left_2, ended = delayed(self, leaves, 2), delayed(self, leaves & travelled, 2)
        self.comb += [
            recall.adr.eq(band_3),
            so_far.eq(Mux(opens_4, Mux(delayed(self, new_band), 0, recall.dat_r), balance)),
        ]
        counts = measures & (so_far[-1] == so_far[-2])
        change = Mux(counts, Mux(excess[-1], 2**_BALANCE_BITS - 1, SHARE - 1), 0)
        self.sync += [
            new_band.eq(opens_2 & (left_2 | (delayed(self, band) == reached))),
            If(left_2, reached.eq(0)).Elif(new_band, reached.eq(reached + 1)),
            If(valid_4, balance.eq(so_far + change)),
            keep.we.eq(valid_4),
            keep.adr.eq(band_4),
        ]

        # The steering reads one bank of verdicts, while the next sector's go into the other.
        self.sync += If(steering.start, bank.eq(~bank))
        self.comb += [
            keep.dat_w.eq(balance),
            judge.we.eq(keep.we),
            judge.adr.eq(Cat(keep.adr, bank)),
            judge.dat_w.eq(~balance[-1]),
            consult.adr.eq(Cat(steering.band, ~bank)),
            steering.rises.eq(consult.dat_r),
            steering.start.eq(ended & steering.idle),
            steering.sector.eq(delayed(self, sector, 2)),
            steering.bands.eq(reached),
            store.adr.eq(steering.address),
            store.dat_w.eq(steering.tile.raw_bits() ^ _START),
            store.we.eq(steering.write),
            self.least.eq(Cat(Constant(0, width), steering.least)[-width:]),
            self.greatest.eq(Cat(Constant(0, width), steering.greatest)[-width:]),
        ]
