"""State claims about a core in Migen, and have Yosys and ABC prove or refute them. See docs/proofs.md.

Wrap the core in a `Proof`, make its inputs `free` or `constant`, `assume` what its docstring demands, and
`claim` what it promises. Try `prove()` first. If counters make that slow, state what ties them together with
`lemma`, and use `prove(induction(steps))`. Lemmas are proved too, so a wrong one fails the test. They name
the core's local signals, and need changing when it is rebuilt.
"""

import inspect
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from types import SimpleNamespace

from litex.gen import LiteXModule, Reduce
from litex.gen.fhdl import verilog
from migen import Cat, ClockDomain, Constant, If, Signal
from migen.fhdl.tools import list_signals

from literadar.targets.trellis import run_tool

BUILD = Path(__file__).parents[2] / "build" / "tests" / "formal"
TO_GATES = (
    "read_verilog top.v; prep -flatten -top top; memory_map; opt -keepdc -fast; techmap; "
    "setundef -undriven -zero; dffunmap; aigmap; opt_clean; write_aiger -zinit top.aig"
)
SIMPLIFY = "read_aiger top.aig; strash; scleanup; lcorr; dc2"
REACHABILITY = "pdr"


def induction(steps):
    """The claims hold for the first `steps`, and after any run of that length in which they held."""
    return f"bmc3 -F {steps}; ind -F {steps}"


def opened(core, *arguments):
    """Build `core`, and give it and each module in it `inner`: the local names of its `__init__`."""

    def keep(frame, event, _):
        built = event == "return" and frame.f_code.co_name == "__init__"
        if built and isinstance(module := frame.f_locals.get("self"), LiteXModule):
            module.inner = SimpleNamespace(**frame.f_locals)

    sys.setprofile(keep)
    try:
        return core(*arguments)
    finally:
        sys.setprofile(None)


def plant(monkeypatch, core, right, wrong):
    """For this test, build `core` with `wrong` in place of `right` in the source of its `__init__`."""
    source = textwrap.dedent(inspect.getsource(core.__init__))
    assert source.count(right) == 1, (
        f"{core.__name__} no longer has exactly one {right!r}: plant another fault"
    )
    source = source.replace(right, wrong).replace("super()", f"super({core.__name__}, self)")
    defined = {}
    exec(source, core.__init__.__globals__, defined)
    monkeypatch.setattr(core, "__init__", defined["__init__"])


def beat(endpoint):
    return Cat(endpoint.last, *endpoint.payload.flatten(), *endpoint.param.flatten())


def moves(endpoint):
    return endpoint.valid & endpoint.ready


class Proof(LiteXModule):
    """A core, its inputs, what is assumed of them and what is claimed.

    The prover picks the inputs anew at each step. With one clock, a step is a cycle. With two, it also picks
    which of them tick, and `ticks` has a signal for each.
    """

    def __init__(self, dut, clocks=("sys",)):
        self.dut = dut
        self.assumptions, self.claims, self.lemmas = [], [], []
        self.domains = {name: ClockDomain(name, reset_less=True) for name in ("step", *clocks)}
        self.clock_domains += self.domains.values()
        self.ticks = {name: self.domains[name].clk for name in clocks}
        self.inputs = [self.domains["step"].clk]
        self.free(*self.ticks.values())

    def free(self, *signals):
        for signal in signals:
            choice = Signal(len(signal))
            self.inputs.append(choice)
            self.comb += signal.eq(choice)

    def constant(self, *signals):
        """Any value, taken at the first step and then kept."""
        chosen = self.after(1)
        for signal in signals:
            choice = Signal(len(signal))
            self.inputs.append(choice)
            self.sync.step += If(~chosen, signal.eq(choice))

    def past(self, value, cycles=1, clock="step"):
        for _ in range(cycles):
            register = Signal(len(value))
            self.on(clock, register.eq(value))
            value = register
        return value

    def after(self, steps):
        return self.past(Constant(1), steps)

    def on(self, clock, *statements):
        domain = getattr(self.sync, clock)
        domain += statements

    def assume(self, condition, when=1):
        self.assumptions.append((when == 0) | condition)

    def claim(self, condition, when=1):
        self.claims.append((when == 0) | condition)

    def lemma(self, condition, when=1):
        """A claim about the core's insides, proved with the others because induction needs it."""
        self.lemmas.append((when == 0) | condition)

    def holds_still(self, endpoint):
        stalled = self.past(endpoint.valid & ~endpoint.ready, clock="sys")
        return ~stalled | endpoint.valid & (beat(endpoint) == self.past(beat(endpoint), clock="sys"))

    def within_packet(self, endpoint):
        """A packet's first beat has moved, and its last has not."""
        begun = Signal()
        self.sync += If(moves(endpoint), begun.eq(~endpoint.last))
        return begun

    def offer(self, sink):
        """Any stream that keeps the rule."""
        self.free(sink.valid, sink.last, *sink.payload.flatten(), *sink.param.flatten())
        self.assume(self.holds_still(sink))

    def accept(self, source):
        """Any back-pressure, under which `source` must keep the rule."""
        self.free(source.ready)
        self.claim(self.holds_still(source))

    def verilog(self, claims):
        # A run counts for as long as every assumption has held.
        fair, spoilt = Signal(), Signal()
        refuted = Signal(name_override="refuted")
        self.comb += [
            fair.eq(Reduce("AND", [~spoilt, *self.assumptions])),
            refuted.eq(fair & ~Reduce("AND", claims)),
        ]
        self.sync.step += spoilt.eq(~fair)
        platform = SimpleNamespace(device="proof")
        fragment = self.get_fragment()
        # LiteX may give a signal that belongs to no module a name that is not Verilog.
        for signal in list_signals(fragment):
            name = next((name for name, _ in reversed(signal.backtrace) if name), "signal")
            signal.name_override = signal.name_override or f"{name}_{signal.duid}"
        ios = {refuted, *self.inputs}
        source = verilog.convert(fragment, ios=ios, name="top", platform=platform).main_source
        enable = r" if (\1_clk)" if len(self.ticks) > 1 else ""
        return re.sub(r"@\(posedge (?!step)(\w+)_clk\)", f"@(posedge step_clk){enable}", source)

    def run(self, engine, claims):
        if not shutil.which("berkeley-abc"):
            raise FileNotFoundError("berkeley-abc is missing: run scripts/setup")
        BUILD.mkdir(parents=True, exist_ok=True)
        # YoWASP cannot see the system's temporary folder.
        with tempfile.TemporaryDirectory(dir=BUILD) as name:
            folder = Path(name)
            (folder / "top.v").write_text(self.verilog(claims))
            run_tool("Elaborating", ["yosys", "-q", "-p", TO_GATES], folder)
            command = ["berkeley-abc", "-c", f"{SIMPLIFY}; {engine}"]
            return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout

    def prove(self, engine=REACHABILITY):
        """The claims and the lemmas hold for all time."""
        log = self.run(engine, self.claims + self.lemmas)
        assert "was asserted" not in log and re.search("Property proved|Networks are equivalent", log), log

    def refute(self, steps=40):
        """There must be a run from reset that breaks a claim. To break a lemma is not enough."""
        log = self.run(f"bmc3 -F {steps}", self.claims)
        assert "was asserted in frame" in log, log
