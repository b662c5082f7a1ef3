"""The video processing stages, in their order."""

from collections.abc import Collection

from litex.gen import LiteXModule
from litex.gen.genlib.misc import WaitTimer
from litex.soc.interconnect import stream
from migen import Cat, If, Signal

from literadar.cores.config import STAGES, Fields
from literadar.cores.processing.blanking import Blanking
from literadar.cores.processing.cfar import CFAR
from literadar.cores.processing.combine import Combine
from literadar.cores.processing.interference import Interference
from literadar.cores.processing.level import Level, Threshold
from literadar.cores.processing.stc import STC
from literadar.cores.streams import AZIMUTH_BITS, cell_description


class Processing(LiteXModule):
    """Level, STC, interference, CFAR, threshold, blanking, combining: those of them that `stages` names.

    sink, source : cell streams
    flush        : in; send on a part-combined radial, once no more cells are on their way
    forget       : in, while idle; the configuration has changed, so the previous radial is no guide
    triggers     : out; with a packet's last cell, how many were combined in it
    lead         : out; with `source`: how far clockwise of `start_az` the middle of those triggers lies
    paused       : out; patience has run out, and all has been sent
    idle         : out; no cell is inside

    Both `flush` and `forget` also happen after `patience_cycles` without input, which must be longer than
    the radar's trigger period. `line_cells` is the longest radial that interference and combining can hold.
    With every stage built in and off, the latency is 29 cycles, and there is a pause of 11 between packets.
    """

    def __init__(
        self,
        width: int,
        config: Fields,
        stages: Collection[str],
        line_cells: int = 8192,
        patience_cycles: int = 2**21,
    ) -> None:
        if unknown := sorted(set(stages) - set(STAGES)):
            raise ValueError(f"no stage is called {', '.join(unknown)}; there are {', '.join(STAGES)}")
        self.sink = sink = stream.Endpoint(cell_description(width))
        self.source = source = stream.Endpoint(cell_description(width))
        self.flush = Signal()
        self.forget = Signal()
        self.triggers = Signal(5, reset=1)
        self.lead = Signal(AZIMUTH_BITS - 1)
        self.paused = Signal()
        self.idle = Signal()

        # # #

        builders = [
            ("level", "level", lambda: Level(width, config)),
            ("stc", "stc", lambda: STC(width, config)),
            ("interference", "interference", lambda: Interference(width, config, line_cells)),
            ("cfar", "cfar", lambda: CFAR(width, config)),
            ("level", "threshold", lambda: Threshold(width, config)),
            ("blanking", "blanking", lambda: Blanking(width, config)),
            ("combine", "combine", lambda: Combine(width, config, line_cells)),
        ]
        cores = {name: build() for stage, name, build in builders if stage in stages}
        for name, core in cores.items():
            self.add_module(name, core)
        self.pipeline = stream.Pipeline(sink, *cores.values(), source)

        # Nothing is on its way to the combiner, which may itself be holding a group.
        quiet = Signal()
        upstream = [~core.idle for name, core in cores.items() if name != "combine"]
        self.comb += quiet.eq(Cat(sink.valid, *upstream) == 0)
        self.comb += self.idle.eq(quiet & cores["combine"].idle if "combine" in cores else quiet)

        self.patience = patience = WaitTimer(patience_cycles)
        self.comb += patience.wait.eq(quiet)
        self.sync += self.paused.eq(patience.done & self.idle)
        if "interference" in cores:
            self.comb += cores["interference"].forget.eq(self.forget | (patience.done & quiet))
        if "combine" in cores:
            self.sync += cores["combine"].flush.eq((self.flush | patience.done) & quiet)
            self.comb += self.lead.eq(cores["combine"].lead)
            # The combiner takes no radial of the next group until this one has left.
            entered, left = (end.valid & end.ready & end.last for end in (cores["combine"].sink, source))
            self.triggers.reset = 0
            self.sync += If(entered, self.triggers.eq(self.triggers + 1)).Elif(left, self.triggers.eq(0))
