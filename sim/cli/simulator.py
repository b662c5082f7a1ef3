"""`literadar sim`."""

import contextlib
import ipaddress
import shutil
import signal
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from literadar.host.commands.options import microseconds_option
from literadar.host.terminal import on_interrupt, say
from literadar.sim.cli.litex_flags import ExplainingCommand
from literadar.sim.cli.options import (
    FILE,
    FOLDER,
    adc_option,
    one_line,
    output_file,
    scene_option,
    settings_option,
)
from literadar.sim.launcher.lapse import TimeLapse
from literadar.sim.launcher.run import Run
from literadar.sim.launcher.tap import NAME, open_tap
from literadar.sim.launcher.terminal import Terminal, pseudo_terminal, standard_input
from literadar.sim.model.bench import Trace
from literadar.sim.model.build import ANALYZER_CSV, CSR_CSV, Variant, build
from literadar.sim.model.simulation import LINKS_MBPS, Simulation
from literadar.sim.world.flash import Flash
from literadar.sim.world.scenes import BUILT_IN, read_scene
from literadar.sim.world.signals import load_signals
from literadar.soc.adcs import ADCS

_INTERRUPTED = 130


def _picoseconds(text: str) -> int:
    return int(float(text))


@click.command(cls=ExplainingCommand)
@scene_option
@click.option("--turns", type=click.IntRange(1), metavar="N", help="Stop after N turns. Default: run on.")
@click.option(
    "--time-lapse",
    is_flag=True,
    help="Play the scene at its cell_m, and count a turn as its turn_s, or 2.5 s.",
)
@click.option("--signals", type=FILE, help="Play a signals file at the pins, then stop.")
@click.option("--link", type=click.Choice(LINKS_MBPS), default=1000, show_default=True, help="Mbit/s.")
@click.option("--profile", type=one_line, metavar="NAME", help="A group of settings, applied before --set.")
@settings_option
@click.option("--pcap", type=FILE, callback=output_file, help="Write every frame sent to this file.")
@microseconds_option
@click.option("--flash", type=FILE, help="The SPI flash's contents, kept between runs; created if missing.")
@adc_option("The ADC to build for. The AD9254 adds 150 MSPS.")
@click.option("--console-pty", is_flag=True, help="Put the console on a pseudo-terminal, and print its path.")
@click.option("--non-interactive", is_flag=True, help="Take no keys from the terminal.")
@click.option("--with-ethernet", is_flag=True, help=f"Join the link to this host, as the TAP device {NAME}.")
@click.option("--local-ip", "--eth-ip", type=ipaddress.IPv4Address, metavar="IP", help="The SoC's address.")
@click.option(
    "--remote-ip",
    type=ipaddress.IPv4Address,
    default="192.168.1.100",
    show_default=True,
    metavar="IP",
    help=f"This host's address on {NAME}.",
)
@click.option("--with-etherbone", is_flag=True, help="Build in Etherbone. Implies --with-ethernet.")
@click.option(
    "--with-analyzer", is_flag=True, help=f"Build in LiteScope and Etherbone; write {ANALYZER_CSV}."
)
@click.option(
    "--csr-csv",
    "--soc-csv",
    type=FILE,
    callback=output_file,
    help=f"Write the register map here. Default: {CSR_CSV}, if Etherbone is built in.",
)
@click.option(
    "--csr-json", "--soc-json", type=FILE, callback=output_file, help="Write the register map here, as JSON."
)
@click.option(
    "--csr-svd", "--soc-svd", type=FILE, callback=output_file, help="Write the register map here, as SVD."
)
@click.option("--doc", is_flag=True, help="Describe every register in doc/ in the output folder.")
@click.option("--trace", is_flag=True, help="Write every signal to gateware/sim.vcd in the output folder.")
@click.option("--trace-start", type=_picoseconds, default="0", metavar="PS", help="Since power-up.")
@click.option("--trace-end", type=_picoseconds, default="-1", metavar="PS", help="Default: never.")
@click.option(
    "--output-dir", type=FOLDER, default="build/sim", show_default=True, help="For --trace and --doc."
)
@click.pass_context
def sim(ctx: click.Context, /, **flags: Any) -> None:
    """Run the whole SoC in the simulator. Standard input and output are its console.

    \b
    Examples:
      literadar sim --scene rings --turns 1 --pcap rings.pcap
      literadar sim --signals bench.npz --profile reference --pcap bench.pcap
      literadar sim --with-ethernet --set dest_ip=192.168.1.100
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if flags["signals"]:
        for other in ("scene", "turns", "time_lapse"):
            if ctx.get_parameter_source(other) != ParameterSource.DEFAULT:
                raise click.UsageError(f"--signals and --{other.replace('_', '-')} cannot be used together")
        source: Any = load_signals(flags["signals"], ADCS[flags["adc"]].format.width)
    else:
        scene = read_scene(flags["scene"], flags["turns"])
        source = scene if flags["time_lapse"] else scene.video
    _refuse_overwriting(flags)
    flash = Flash(flags["flash"])
    settings = [f"local_ip {flags['local_ip']}"] * bool(flags["local_ip"]) + list(flags["settings"])
    with_tap = flags["with_ethernet"] or flags["with_etherbone"]
    with_etherbone = flags["with_etherbone"] or flags["with_analyzer"]

    variant = Variant(flags["adc"], with_etherbone, flags["with_analyzer"], flags["trace"])
    built = build(variant, say)
    if flags["csr_json"] or flags["csr_svd"] or flags["doc"]:
        from literadar.sim.model.registers import describe  # LiteX is slow to import.

        doc = flags["output_dir"] / "doc" if flags["doc"] else None
        describe(variant, flags["csr_json"], flags["csr_svd"], doc, say)
    if with_etherbone or flags["csr_csv"]:
        shutil.copyfile(built.design / CSR_CSV, flags["csr_csv"] or CSR_CSV)
    if flags["with_analyzer"]:
        shutil.copyfile(built.design / ANALYZER_CSV, ANALYZER_CSV)
        if not with_tap:
            say("litescope_cli can reach the analyzer only with --with-ethernet.")

    with contextlib.ExitStack() as stack:
        tap = stack.enter_context(open_tap(str(flags["remote_ip"]))) if with_tap else None
        run = Run(stack.enter_context(Simulation(built, flags["link"], flash, _trace(flags))), tap)
        signals = run.set_up(source, flags["turns"], flags["profile"], settings)
        if flags["time_lapse"]:
            run.lapse = TimeLapse(signals, source)
            run.end_line()
            say(str(run.lapse))
        captures = [stack.enter_context(flags["pcap"].open("wb"))] if flags["pcap"] else []
        stack.enter_context(on_interrupt(run.stop))
        if flags["console_pty"]:
            terminal, path = stack.enter_context(pseudo_terminal())
            run.end_line()
            say(f"The console is on {path}")
        else:
            keyboard = stack.enter_context(standard_input(not flags["non_interactive"]))
            terminal = Terminal(keyboard, run.print_console)
        run.play(signals, terminal, captures, flags["microseconds"])
    # Ctrl-C is the proper end only of a run that has no other.
    if run.stopped and (flags["signals"] or flags["turns"]):
        ctx.exit(_INTERRUPTED)


def _refuse_overwriting(flags: dict[str, Any]) -> None:
    """A slip of the hand must not turn an input file into an output."""
    names = ("scene", "signals", "flash", "pcap", "csr_csv", "csr_json", "csr_svd")
    files = {name.replace("_", "-"): Path(flags[name]).resolve() for name in names if flags[name]}
    if flags["scene"] in BUILT_IN:
        del files["scene"]
    for name, path in files.items():
        first = next(other for other in files if files[other] == path)
        if first != name:
            raise click.UsageError(f"--{first} and --{name} are the same file")


def _trace(flags: dict[str, Any]) -> Trace | None:
    if not flags["trace"]:
        return None
    path = flags["output_dir"] / "gateware" / "sim.vcd"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"")  # Verilator would say nothing of a file that it cannot write.
    say(f"Tracing to {path}")
    return Trace(path, flags["trace_start"], None if flags["trace_end"] < 0 else flags["trace_end"])
