"""The image for the real processor."""

import functools
import re
import subprocess
from dataclasses import replace

import pytest

from literadar.firmware.build import SOURCES, compile_firmware, find_toolchain
from literadar.soc.soc import ROM_BYTES, SRAM_BYTES
from tests.firmware.standin import hardware


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    memory = {"rom": (0, ROM_BYTES), "sram": (0x1000_0000, SRAM_BYTES)}
    full, bare = hardware(), hardware("bare")
    largest = replace(bare, stages=full.stages, registers=bare.registers | full.registers)
    return compile_firmware(largest, memory, tmp_path_factory.mktemp("firmware"))


def test_the_rom_has_room_for_more(image):
    assert ROM_BYTES - image.stat().st_size >= 6 * 1024


def test_no_chain_of_calls_outgrows_the_stack(image):
    command = [f"{find_toolchain()}-objdump", "-d", image.with_suffix(".elf")]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    code = dict(re.findall(r"^\w+ <(\S+)>:\n(.*?)\n\n", listing + "\n", re.MULTILINE | re.DOTALL))
    # By address, because objdump may name a jump's target after a debugging symbol of the same value.
    starts = {
        int(address, 16): name for address, name in re.findall(r"^(\w+) <(\S+)>:$", listing, re.MULTILINE)
    }
    calls = {
        name: {starts.get(int(to, 16)) for to in re.findall(r"\t(?:j|jal)\t(?:\w+,)?(\w+) <", body)}
        - {name, None}
        for name, body in code.items()
    }
    # Only the commands are called through pointers, from the main loop.
    commands = set(code).difference(*calls.values()) - {"_start", "trap"}

    @functools.cache
    def depth(name):
        """Shared prologues push 16 bytes for each four registers."""
        saved = re.search(r"<__riscv_save_(\d+)>", code[name])
        frame = sum(map(int, re.findall(r"\taddi?\tsp,sp,-(\d+)", code[name])))
        callees = [callee for callee in calls[name] if not callee.startswith("__riscv_")]
        return frame + (16 * (int(saved[1]) // 4 + 1) if saved else 0) + max(map(depth, callees), default=0)

    deepest = max(depth(name) for name in commands if not name.startswith("__riscv_"))
    calls["main"] |= {name for name in commands if depth(name) == deepest}
    allowed = int(re.search(r"STACK_SIZE = (\d+)", (SOURCES / "link.ld").read_text())[1])
    assert 1024 < deepest < depth("main") <= allowed  # A saved record alone takes 1 KiB.
