"""Cut packets into messages, and hold each until it is whole."""

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from migen import FSM, Array, Case, If, NextState, NextValue, Signal

from literadar.cores.config import Fields
from literadar.cores.deflate import Deflate
from literadar.cores.staging import StagingFIFO
from literadar.cores.streams import LABEL, OCTET_BITS, message_description, word_description

VIDEO = [("data", 32)]
# One block RAM. It holds the longest message even when compression has added an eighth, and enough of the
# next one to keep a gigabit link busy.
STAGING_WORDS = 512


class Splitter(LiteXModule):
    """A message's length precedes its video and the wire cannot wait, so store each one before it is sent.

    sink     : words, one a cycle, or one byte a cycle while `config.compression` is set
    capacity : in; video bytes a message, a multiple of 4 from 4 to 1440
    messages : one beat a message, four cycles after its last word. Take it once its video has been taken
    video    : the message's words, without gaps from four cycles after `messages.valid`
    idle     : out; nothing is inside

    With compression, the video is staged both raw and compressed. A message ends with its packet, or once
    neither form has room for more, and the shorter form is sent. So it never covers less than a raw one.
    """

    def __init__(self, config: Fields, with_compression: bool) -> None:
        self.sink = sink = stream.Endpoint(word_description())
        self.capacity = Signal(OCTET_BITS)
        self.video = stream.Endpoint(VIDEO)
        self.idle = Signal()
        # With two waiting, a radial's short last message does not hold up the staging of the next.
        self.waiting = waiting = stream.Buffer(message_description())
        self.leaving = leaving = stream.Buffer(message_description())
        self.messages = messages = leaving.source

        # # #

        self.raw = raw = StagingFIFO(VIDEO, STAGING_WORDS)
        self.message = message = waiting.sink

        self.octets = octets = Signal(OCTET_BITS)  # Staged raw.
        last_word = Signal(OCTET_BITS - 2)
        self.sync += last_word.eq(self.capacity[2:] - 1)
        self.raw_full = raw_full = Signal()  # With the word on `sink`.
        self.outgrown = outgrown = Signal()  # The message covers more than a raw one could.
        self.ends = ends = Signal()  # With the word on `sink`.
        self.offered = Signal()
        packet_ended = Signal()

        self.fsm = fsm = FSM(reset_state="LABEL")
        self.comb += [
            raw_full.eq(octets[2:] == last_word),
            self.offered.eq(fsm.ongoing("FILL") & sink.valid & raw.sink.ready),
            sink.ready.eq(fsm.ongoing("FILL") & raw.sink.ready),
            ends.eq(sink.last | raw_full),
            raw.sink.data.eq(sink.data),
            raw.sink.last.eq(sink.last | raw_full),
            raw.commit.eq(message.valid & ~message.compressed),
            raw.discard.eq(message.valid & message.compressed),
            message.octets.eq(octets),
            waiting.source.connect(leaving.sink),
        ]
        fsm.act(
            "LABEL",
            self.idle.eq(~sink.valid & ~waiting.source.valid & ~messages.valid),
            [NextValue(getattr(message, name), getattr(sink, name)) for name, _ in LABEL],
            If(sink.valid, NextState("FILL")),
        )
        fsm.act(
            "FILL",
            If(
                sink.valid & sink.ready,
                raw.sink.valid.eq(~outgrown),
                NextValue(message.cells, message.cells + sink.cells),
                NextValue(packet_ended, sink.last),
                If(raw_full & ~ends, NextValue(outgrown, 1)).Else(NextValue(octets, octets + sink.octets)),
                If(ends, NextState("CLOSE")),
            ),
        )
        self.settled = settled = Signal(reset=1)  # It is known which form is shorter.
        fsm.act(
            "CLOSE",
            If(
                settled & ~waiting.source.valid,
                message.valid.eq(1),
                NextValue(message.start_range, message.start_range + message.cells),
                [NextValue(s, 0) for s in (message.cells, message.lost, message.marked, octets, outgrown)],
                If(packet_ended, NextState("LABEL")).Else(NextState("FILL")),
            ),
        )

        # Show no word of the next message until this one's beat has been taken.
        self.showing = Signal()
        sent = Signal()
        self.comb += self.showing.eq(messages.valid & ~sent)
        self.sync += [
            If(self.video.valid & self.video.ready & self.video.last, sent.eq(1)),
            If(messages.valid & messages.ready, sent.eq(0)),
        ]
        self._show(raw, when=~messages.compressed)

        if with_compression:
            self._add_compression(config)

    def _show(self, fifo: StagingFIFO, when: Signal) -> None:
        self.comb += If(
            when,
            fifo.source.connect(self.video, omit={"valid", "ready"}),
            If(self.showing, fifo.source.connect(self.video, keep={"valid", "ready"})),
        )

    def _add_compression(self, config: Fields) -> None:
        sink, message = self.sink, self.message
        self.deflate = deflate = Deflate()
        self.zlib = zlib = StagingFIFO(VIDEO, STAGING_WORDS)
        self._show(zlib, when=self.messages.compressed)

        # A word stays on `sink` until the compressor takes its last byte.
        lane = Signal(2)
        last_lane = Signal()
        self.sync += [
            If(deflate.sink.valid & deflate.sink.ready, If(last_lane, lane.eq(0)).Else(lane.eq(lane + 1))),
            Case(
                config.resolution,
                {
                    5: deflate.cell_bytes.eq(2),
                    6: deflate.cell_bytes.eq(4),
                    "default": deflate.cell_bytes.eq(1),
                },
            ),
        ]
        self.comb += [
            last_lane.eq(Array(sink.octets == n + 1 for n in range(4))[lane]),
            deflate.capacity.eq(self.capacity),
            deflate.sink.data.eq(Array(sink.data[8 * n : 8 * n + 8] for n in range(4))[lane]),
            deflate.sink.last.eq(last_lane & self.ends),
            deflate.source.connect(zlib.sink),
            zlib.commit.eq(message.valid & message.compressed),
            zlib.discard.eq(message.valid & ~message.compressed),
        ]

        zlib_octets = Signal(OCTET_BITS)
        staged = Signal()
        self.sync += [
            If(
                zlib.sink.valid & zlib.sink.ready & zlib.sink.last,
                staged.eq(1),
                zlib_octets.eq(deflate.octets),
                message.compressed.eq(self.outgrown | (deflate.octets < self.octets)),
            ),
            If(message.valid, staged.eq(0), message.compressed.eq(0)),
        ]
        self.comb += [
            If(message.compressed, message.octets.eq(zlib_octets)),
            If(
                config.compression,
                deflate.sink.valid.eq(self.offered),
                If(~deflate.sink.ready | ~last_lane, sink.ready.eq(0)),
                self.ends.eq(sink.last | (self.raw_full & deflate.nearly_full)),
                self.settled.eq(staged),
            ),
        ]
