"""Memories of earlier cells."""

from migen import If, Memory, Signal
from migen.fhdl.specials import READ_FIRST
from migen.fhdl.structure import _Value as Value

from literadar.cores.common.pipelined import Pipelined

READ_LATENCY = 2  # Block RAM is slow to read, so a register follows it.


class _CellMemory(Pipelined):
    def __init__(self, width: int, depth: int, advance: Signal) -> None:
        super().__init__(advance)
        memory = Memory(width, depth)
        self.write = memory.get_port(write_capable=True, mode=READ_FIRST)
        self.read = memory.get_port(has_re=True, mode=READ_FIRST)
        self.specials += memory, self.write, self.read
        self.comb += self.read.re.eq(advance)
        self.recalled = self.delayed(self.read.dat_r)


class CellDelay(_CellMemory):
    """Recall the `cell` of `distance` steps ago, 1 to 255.

    step     : in; `cell` is valid. Only together with `advance`
    recalled : out, READ_LATENCY advances after the step
    """

    DEPTH = 256

    def __init__(self, cell: Value, distance: Value, step: Value, advance: Signal) -> None:
        depth = min(2 ** len(distance), self.DEPTH)
        super().__init__(len(cell), depth, advance)

        # # #

        position = Signal(max=depth)
        self.sync += If(step, position.eq(position + 1))
        self.comb += [
            self.write.adr.eq(position),
            self.write.dat_w.eq(cell),
            self.write.we.eq(step),
            self.read.adr.eq(position - distance),
        ]


class RadialMemory(_CellMemory):
    """One radial of up to `cells` cells, read and replaced a cell at a time. Further cells are not kept.

    step        : in; go on to the next cell. Only together with `advance`
    known       : out; the stored radial has this step's cell
    at_end      : out; and it is its last
    recalled    : out, READ_LATENCY advances after the step; the stored cell, if it was known
    replacement : in, one advance after that; what to store in its place
    rewind      : in; the cells stepped over are now the stored radial. Go back to its first
    forget      : in; nothing is stored. It overrides `rewind`
    """

    def __init__(self, width: int, cells: int, advance: Signal) -> None:
        if cells < 2 or cells & (cells - 1):
            raise ValueError(f"a radial memory holds a power of two of cells, not {cells}")
        super().__init__(width, cells, advance)
        self.step = Signal()
        self.known = Signal()
        self.at_end = Signal()
        self.replacement = self.write.dat_w
        self.rewind = Signal()
        self.forget = Signal()

        # # #

        index = Signal(max=2 * cells)
        reached, end = Signal(max=cells), Signal(max=cells)
        storing = self.step & ~index[-1]
        self.comb += [
            self.read.adr.eq(index),
            self.at_end.eq(self.known & (index[:-1] == end)),
            self.write.adr.eq(self.delayed(index[:-1], READ_LATENCY + 1)),
            self.write.we.eq(self.delayed(storing, READ_LATENCY + 1)),
        ]
        self.sync += [
            If(storing, index.eq(index + 1), reached.eq(index), If(self.at_end, self.known.eq(0))),
            If(self.rewind, index.eq(0), end.eq(reached), self.known.eq(1)),
            If(self.forget, self.known.eq(0)),
        ]
