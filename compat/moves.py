"""Released import paths, and where their contents are now."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

# Below `literadar`. A module that still exists is listed if some of its names have moved out.
MOVED = {
    "cores.adc": "cores.capture.adc",
    "cores.arp": "cores.network.arp",
    "cores.azimuth": "cores.azimuth.core",
    "cores.bearing": "cores.azimuth.bearing",
    "cores.blanking": "cores.processing.blanking",
    "cores.buffer": "cores.buffer.core",
    "cores.capture": "cores.capture.core",
    "cores.cat240": "cores.asterix.cat240",
    "cores.cfar": "cores.processing.cfar",
    "cores.clock": "cores.asterix.time_of_day",
    "cores.clockmux": "cores.common.clockmux",
    "cores.combine": "cores.processing.combine",
    "cores.compressor": "cores.asterix.compressor",
    "cores.control": "cores.commit cores.common.crossing cores.common.tally",
    "cores.countdown": "cores.common.countdown",
    "cores.deflate": "cores.asterix.deflate",
    "cores.delay": "cores.common.delay",
    "cores.dispatcher": "cores.buffer.dispatcher",
    "cores.echo": "cores.network.ping",
    "cores.extremes": "cores.capture.extremes",
    "cores.framer": "cores.asterix.framer",
    "cores.frontend": "cores.capture.frontend",
    "cores.gate": "cores.capture.gate",
    "cores.guard": "cores.network.guard",
    "cores.heading": "cores.azimuth.heading",
    "cores.history": "cores.processing.history",
    "cores.interference": "cores.processing.interference",
    "cores.labeller": "cores.azimuth.labeller",
    "cores.leds": "cores.common.leds",
    "cores.level": "cores.processing.level",
    "cores.mac": "cores.network.mac",
    "cores.packer": "cores.asterix.packer",
    "cores.pattern": "cores.capture.pattern",
    "cores.period": "cores.common.stopwatch",
    "cores.processing": "cores.processing.core",
    "cores.pulses": "cores.capture.pulses",
    "cores.reduce": "cores.capture.reduce",
    "cores.splitter": "cores.asterix.splitter",
    "cores.stage": "cores.processing.stage cores.common.pipelined",
    "cores.staging": "cores.common.tentative_fifo",
    "cores.stc": "cores.processing.stc",
    "cores.summary": "cores.asterix.summary",
    "host.analysis.runs": "compat.runs",
    "host.analysis.sources": "host.analysis.picture",
    "host.backlog": "host.sockets.backlog",
    "host.cells": "host.asterix.cells",
    "host.check": "host.commands.check",
    "host.config": "host.commands.config",
    "host.console": "host.device.console",
    "host.coverage": "host.analysis.coverage",
    "host.decode": "host.commands.decode",
    "host.display.alarms": "host.analysis.summaries",
    "host.display.monitor": "host.station.monitor",
    "host.display.scene": "compat.display",
    "host.display.targets": "compat.display",
    "host.findings": "host.analysis.findings",
    "host.fragments": "host.files.fragments",
    "host.framing": "host.asterix.framing",
    "host.health": "host.analysis.health",
    "host.lookahead": "host.files.lookahead",
    "host.monitor": "host.station.monitor",
    "host.options": "host.commands.options",
    "host.pacing": "host.analysis.pacing",
    "host.packets": "host.files.packets",
    "host.pcap": "host.files.pcap",
    "host.pcapng": "host.files.pcapng",
    "host.ppi": "host.display.ppi",
    "host.radar": "host.analysis.sources",
    "host.record": "host.commands.record",
    "host.recvmmsg": "host.sockets.recvmmsg",
    "host.render": "host.commands.render",
    "host.replay": "host.commands.replay",
    "host.rotation": "host.analysis.rotation",
    "host.sequence": "host.analysis.sequence",
    "host.settings_file": "host.device.settings_file",
    "host.sockets.recvmmsg": "compat.batch_reader",
    "host.tracking.links": "host.links",
    "host.tracking.links.endpoint": "host.links.endpoint",
    "host.tracking.links.listener": "host.links.listener",
    "host.tracking.links.nmea": "host.links.nmea",
    "host.tracking.links.senders": "host.links.senders",
    "host.tracking.outputs": "host.outputs",
    "host.tracking.outputs.asterix": "host.outputs.asterix",
    "host.tracking.outputs.console": "host.outputs.console",
    "host.tracking.outputs.text": "host.outputs.text",
    "host.tracking.outputs.ttm": "host.outputs.ttm",
    "host.turn": "host.analysis.turn",
    "host.udp": "host.sockets.udp",
    "host.view": "host.commands.view",
    "host.web": "host.display.web",
    "sim.archive": "sim.world.archive",
    "sim.bench": "sim.model.bench",
    "sim.build": "sim.model.build",
    "sim.chip": "sim.model.chip",
    "sim.console": "sim.world.console",
    "sim.demo": "sim.launcher.demo",
    "sim.ethernet": "sim.world.ethernet",
    "sim.flash": "sim.world.flash",
    "sim.harbour": "sim.world.harbour",
    "sim.launcher.tracks": "compat.demo",
    "sim.progress": "sim.launcher.progress",
    "sim.run": "sim.launcher.run",
    "sim.scenes": "sim.world.scenes sim.launcher.playback",
    "sim.signals": "sim.world.signals",
    "sim.simulation": "sim.model.simulation",
    "sim.tap": "sim.launcher.tap",
    "sim.terminal": "sim.launcher.terminal",
    "sim.verilog": "sim.model.verilog",
}

RENAMED = {
    "cores.echo": {"Echo": "Ping"},
    "cores.staging": {"StagingFIFO": "TentativeFIFO"},
    "host.analysis.sources": {"Radar": "Picture"},
}

_TOP = "literadar."


def _homes(old: str) -> list[str]:
    return [_TOP + new for new in MOVED[old.removeprefix(_TOP)].split()]


def _forward(module: ModuleType) -> None:
    """Look for the names that `module` lacks in its new homes, which are imported only then."""
    renamed = RENAMED.get(module.__name__.removeprefix(_TOP), {})

    def find(name: str) -> Any:
        if name == "__all__" or not name.startswith("__"):
            homes = [importlib.import_module(home) for home in _homes(module.__name__)]
            if name == "__all__":
                names = {*renamed, *(each for home in (module, *homes) for each in vars(home))}
                return sorted(each for each in names if not each.startswith("_"))
            for home in homes:
                if hasattr(home, new_name := renamed.get(name, name)):
                    return getattr(home, new_name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


class _Remaining(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _Gone(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        first, *others = _homes(self.name)
        if others or self.name.removeprefix(_TOP) in RENAMED:
            _forward(module)
        else:
            sys.modules[self.name] = importlib.import_module(first)

    def get_code(self, fullname: str) -> CodeType:
        """For `python -m`."""
        run = f"import runpy; runpy.run_module({_homes(fullname)[0]!r}, run_name='__main__')"
        return compile(run, self.path, "exec")


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_TOP) or name.removeprefix(_TOP) not in MOVED:
            return None
        package = name.rpartition(".")[0]
        # A package that has moved stands for its new self, whose files must not be run a second time.
        spec = PathFinder.find_spec(name, path) if sys.modules[package].__name__ == package else None
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Gone(name, __file__))
        spec.loader = _Remaining(name, spec.origin)
        return spec


def install() -> None:
    """Each top-level package calls this, as it is imported before any of its modules."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
