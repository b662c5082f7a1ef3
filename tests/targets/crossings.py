"""Find every path between two clock domains in Yosys's netlist of a design, and say what makes it safe.

Any two clocks count as unrelated, even from one PLL, and each input pin is a domain of its own.
"""

import json
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from literadar.targets.trellis import run_tool

UNSAFE = "UNSAFE"

_FLIP_FLOPS = ("$dff", "$adff")
_BITWISE = ("$not", "$and", "$or", "$xor", "$xnor", "$mux")
_MEMORY_READS, _MEMORY_WRITES = ("$memrd", "$memrd_v2"), ("$memwr", "$memwr_v2")
_CLOCK_MAKERS = "PLLE2_ADV EHXPLLL BUFGCTRL"  # What comes out of these is taken for a pin.


class Handshake(NamedTuple):
    """Paths that are safe for a reason that a netlist does not show. The ends are patterns for names."""

    source: str
    sink: str
    reason: str


@dataclass(frozen=True, order=True)
class Crossing:
    verdict: str
    source: str
    source_clock: str
    sink: str
    sink_clock: str

    def __str__(self):
        return f"{self.source} ({self.source_clock}) -> {self.sink} ({self.sink_clock}): {self.verdict}"


def elaborate(folder, files, top):
    """Nothing is optimised across a flip-flop, so each register keeps its name."""
    script = (
        f"read_verilog {' '.join(files)}; blackbox {_CLOCK_MAKERS}; hierarchy -check -top {top}; "
        "proc -noopt; rename -wire -suffix $ff t:$dff t:$adff; flatten -noscopeinfo; opt_expr; opt_clean; "
        "write_json crossings.json"
    )
    run_tool("Elaborating", ["yosys", "-p", script], folder)
    return json.loads((folder / "crossings.json").read_text())["modules"][top]


def _pins(cell, direction):
    return {
        pin: nets for pin, nets in cell["connections"].items() if cell["port_directions"][pin] == direction
    }


class _Source(NamedTuple):
    name: str
    clock: str
    net: int | None  # None for the contents of a memory.


class _Netlist:
    def __init__(self, module):
        self.cells = module["cells"]
        self.pins = {
            net: name
            for name, port in module["ports"].items()
            if port["direction"] != "output"
            for net in port["bits"]
        }
        self.ports = {net for port in module["ports"].values() for net in port["bits"]}
        # The shortest of a clock's names is the domain's own.
        wires = [(name, wire) for name, wire in module["netnames"].items() if not wire["hide_name"]]
        wires.sort(key=lambda item: (item[0].endswith("_clk"), "." not in item[0], -len(item[0])))
        self.names = {net: name for name, wire in wires for net in wire["bits"]}
        self.drivers, self.readers, self.writers = {}, defaultdict(list), defaultdict(list)
        for name, cell in self.cells.items():
            for nets in _pins(cell, "output").values():
                self.drivers |= {net: (name, bit) for bit, net in enumerate(nets)}
            for pin, nets in _pins(cell, "input").items():
                for net in nets:
                    self.readers[net].append((cell, pin))
            if cell["type"] in _MEMORY_WRITES:
                self.writers[cell["parameters"]["MEMID"]].append(cell)
        self.sources = cache(self._sources)
        self._all_sources = cache(lambda name: self.sources_of(_pins(self.cells[name], "input").values()))

    def clock(self, cell):
        """Both edges of a clock are one domain."""
        return self.names[self.through_inverters(cell["connections"]["CLK"][0])]

    def through_inverters(self, net):
        name, bit = self.drivers.get(net, (None, 0))
        if name and self.cells[name]["type"] == "$not":
            return self.through_inverters(self.cells[name]["connections"]["A"][bit])
        return net

    def sources_of(self, buses):
        return frozenset().union(*(self.sources(net) for nets in buses for net in nets))

    def _sources(self, net):
        """The flip-flops, memories and pins that move a net."""
        if net in self.pins:
            return frozenset([_Source(self.pins[net], "pin", net)])
        if net not in self.drivers:
            return frozenset()
        name, bit = self.drivers[net]
        cell = self.cells[name]
        kind, inputs = cell["type"], _pins(cell, "input")
        if kind in _FLIP_FLOPS:
            return frozenset([_Source(_register(name), self.clock(cell), net)])
        if not kind.startswith("$"):
            return frozenset([_Source(name, kind, net)])
        if kind in _BITWISE:  # A narrow input is extended with its top bit, or with nothing.
            return self.sources_of([nets[min(bit, len(nets) - 1)]] for nets in inputs.values())
        if kind in _MEMORY_READS:
            memory = cell["parameters"]["MEMID"]
            contents = {_Source(memory.lstrip("\\"), self.clock(each), None) for each in self.writers[memory]}
            return self._all_sources(name) | contents
        assert "CLK" not in inputs and "latch" not in kind, (
            f"{name} is a {kind}, which the check does not know"
        )
        return self._all_sources(name)

    def sinks(self):
        """Each input of something on a clock: the name, the cell, the pin, and the bit of it."""
        for name, cell in self.cells.items():
            if cell["type"] in _MEMORY_WRITES or (cell["type"] in _FLIP_FLOPS and self.is_read(cell)):
                name = cell["parameters"].get("MEMID", _register(name)).lstrip("\\")
                for pin, nets in _pins(cell, "input").items():
                    if pin != "CLK":
                        yield from ((name, cell, pin, bit) for bit in range(len(nets)))

    def is_read(self, cell):
        """`keep` leaves the first register of a synchroniser that a board does not use."""
        return any(self.readers[net] or net in self.ports for net in cell["connections"]["Q"])

    def feeds_only_a_second_stage(self, cell, bit):
        readers = self.readers[cell["connections"]["Q"][bit]]
        return len(readers) == 1 and all(
            pin == "D" and other["type"] in _FLIP_FLOPS and self.clock(other) == self.clock(cell)
            for other, pin in readers
        )

    def is_in_a_reset_synchroniser(self, cell):
        """A chain that the one reset sets at once, and through which its end is then clocked."""
        (data,) = cell["connections"]["D"][:1]
        if data in ("0", "1"):
            return self.feeds_only_a_second_stage(cell, 0)
        before = self.cells[self.drivers[data][0]] if data in self.drivers else {"connections": {}}
        same_reset = before["connections"].get("ARST") == cell["connections"]["ARST"]
        return same_reset and self.is_in_a_reset_synchroniser(before)


def _register(cell_name):
    return re.sub(r"(\[[\d:]+\])?\$ff.*", "", cell_name.removeprefix("\\"))


def _judge(netlist, source, cell, pin, bit):
    if source.net is None:
        return "dual-port memory"
    if pin == "ARST":
        return (
            "reset synchroniser"
            if netlist.is_in_a_reset_synchroniser(cell)
            else f"{UNSAFE}: asynchronous reset"
        )
    if cell["type"] not in _FLIP_FLOPS or not netlist.feeds_only_a_second_stage(cell, bit):
        return f"{UNSAFE}: no synchroniser"
    if netlist.through_inverters(cell["connections"][pin][bit]) != source.net:
        return f"{UNSAFE}: logic before the synchroniser can glitch"
    return "synchroniser"


def find_crossings(module, handshakes=()):
    """One `Crossing` for each pair of registers. A handshake that saves it gives it its verdict."""
    netlist = _Netlist(module)
    paths = defaultdict(set)
    for sink, cell, pin, bit in netlist.sinks():
        clock = netlist.clock(cell)
        for source in netlist.sources(cell["connections"][pin][bit]):
            if source.clock != clock:
                verdict = _judge(netlist, source, cell, pin, bit)
                paths[verdict, source.name, source.clock, sink, clock].add(source.net)

    # Also if each bit has a synchroniser of its own.
    synchronised = defaultdict(set)
    for (verdict, source, _, _, clock), nets in paths.items():
        if verdict == "synchroniser":
            synchronised[source, clock] |= nets

    crossings = set()
    for verdict, source, source_clock, sink, clock in paths:
        if verdict == "synchroniser" and len(synchronised[source, clock]) > 1:
            verdict = f"{UNSAFE}: the bits of a word can arrive apart"
        if verdict.startswith(UNSAFE):
            declared = (
                each for each in handshakes if re.search(each.source, source) and re.search(each.sink, sink)
            )
            verdict = next((each.reason for each in declared), verdict)
        crossings.add(Crossing(verdict, source, source_clock, sink, clock))
    return sorted(crossings)
