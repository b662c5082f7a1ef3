"""Compile the firmware for a SoC, and put it into that SoC's ROM."""

import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from litex.soc.cores.uart import RS232PHYModel
from litex.soc.integration.common import get_mem_data

from literadar.firmware.defaults import check_defaults
from literadar.firmware.errors import FirmwareError
from literadar.firmware.header import Hardware, generate
from literadar.firmware.packing import pack

SOURCES = Path(__file__).parent
WARNINGS = ["-std=c11", "-Wall", "-Wextra", "-Werror"]

_BLOCKS = ("ctrl", "ethphy", "flash", "nav", "radar", "uart", "watchdog")
_TOOLCHAINS = ("riscv64-unknown-elf", "riscv32-unknown-elf", "riscv-none-elf", "riscv64-elf")
_FLAGS = [
    *WARNINGS,
    *("-march=rv32im", "-mabi=ilp32", "-Os", "-g", "-ffreestanding", "-nostdlib"),
    *("-malign-data=natural", "-msave-restore", "-fno-caller-saves", "-fno-shrink-wrap"),
    *("-fno-thread-jumps", "-fno-tree-ter"),
    # This target's uint32_t is a long, which would need another format in print() than on the host.
    *("-U__UINT32_TYPE__", "-D__UINT32_TYPE__=unsigned"),
    *("-ffunction-sections", "-fdata-sections"),
]


def find_toolchain() -> str:
    """The prefix of the cross compiler's programs."""
    for prefix in _TOOLCHAINS:
        if shutil.which(f"{prefix}-gcc"):
            return prefix
    raise FirmwareError(
        f"the firmware needs {_TOOLCHAINS[0]}-gcc; on Debian or Ubuntu: apt install gcc-riscv64-unknown-elf"
    )


def portable_sources() -> list[Path]:
    """All but the C library's stand-in: what compiles on the host too."""
    return sorted(path for path in SOURCES.rglob("*.c") if path.name != "runtime.c")


def write_sources(hardware: Hardware, directory: Path) -> list[Path]:
    """Write generated.h, and copies of the portable sources with their text packed. Return the copies."""
    header = directory / "generated.h"
    copies = {directory / path.relative_to(SOURCES): path.read_text("utf-8") for path in portable_sources()}
    packed, pairs = pack(copies | {header: generate(hardware)})
    packed[header] += f"#define TEXT_PAIRS {pairs}\n"
    for path, source in packed.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(source, "utf-8")
    return list(copies)


def describe(soc: Any) -> Hardware:
    """The facts of a finalised `RadarSoC`."""
    csr_base = soc.mem_regions["csr"].origin
    registers = {}
    for block, region in soc.csr_regions.items():
        if block not in _BLOCKS:
            continue
        offset = region.origin - csr_base
        for csr in region.obj:
            registers[f"{block}_{csr.name}"] = (offset, csr.size)
            offset += 4 * -(-csr.size // region.busword)
    return Hardware(
        csr_base=csr_base,
        registers=registers,
        clock_hz=int(soc.sys_clk_freq),
        sample_rates=soc.sample_rates,
        adc_bits=soc.adc.width,
        stages=soc.stages,
        line_cells=soc.constants["RADAR_LINE_CELLS"],
        buffer_cells=soc.constants["RADAR_BUFFER_CELLS"],
        uart_holds_sender=isinstance(getattr(soc, "uart_phy", None), RS232PHYModel),
    )


def _run(*command: str | Path) -> None:
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        raise FirmwareError(f"the firmware does not compile:\n{result.stderr.rstrip()}")


def compile_firmware(hardware: Hardware, memory: dict[str, tuple[int, int]], directory: Path) -> Path:
    """Write firmware.elf, and return firmware.bin beside it. `memory` is ROM's and SRAM's base and size."""
    prefix = find_toolchain()
    sources = write_sources(hardware, directory)
    runtime, elf, binary = (directory / name for name in ("runtime.o", "firmware.elf", "firmware.bin"))
    symbols = [
        f"-Wl,--defsym={name.upper()}_BASE={base},--defsym={name.upper()}_SIZE={size}"
        for name, (base, size) in memory.items()
    ]
    gcc = [f"{prefix}-gcc", *_FLAGS, f"-I{SOURCES}"]
    # Link-time optimisation would drop memcpy before the compiler's own calls to it appear.
    _run(*gcc, "-c", SOURCES / "support/runtime.c", "-o", runtime)
    linking = [*symbols, "-flto", "-flto-partition=one", "-Wl,--gc-sections", f"-T{SOURCES / 'link.ld'}"]
    _run(
        *gcc,
        *linking,
        f"-I{directory}",
        SOURCES / "start.S",
        *sources,
        runtime,
        "-lgcc",
        "-o",
        elf,
    )
    _run(f"{prefix}-objcopy", "-O", "binary", elf, binary)
    return binary


def embed_firmware(soc: Any, directory: Path | str, defaults: Mapping[str, str] | None = None) -> Path:
    """Finalise `soc`, build its firmware in `directory`, fill its ROM, and return the image.

    `defaults` may give the `local_ip` and `dest_ip` that a blank flash and the command `defaults` bring.
    """
    own_defaults = check_defaults(defaults or {})
    find_toolchain()
    soc.finalize()
    memory = {name: (soc.bus.regions[name].origin, soc.bus.regions[name].size) for name in ("rom", "sram")}
    binary = compile_firmware(replace(describe(soc), defaults=own_defaults), memory, Path(directory))
    soc.init_rom("rom", get_mem_data(str(binary), endianness="little"), auto_size=False)
    return binary
