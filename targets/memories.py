"""Which memories go into LUTs on the Arty, which has few block RAMs.

The ECPIX-5 leaves them in block RAM, since it did not route with them in LUTs.
"""

import re

_PINNED = re.compile(r'(\(\* ram_style = )"block"( \*\) reg \[\d+:0\] \w+ \[0:(\d+)\])')
_TINY_WORDS = 64


def unpin_tiny_memories(verilog: str) -> str:
    """VexRiscv asks for three block RAMs for its 32 registers and its cache's 64 tags."""

    def marked(memory: re.Match[str]) -> str:
        return f'{memory[1]}"distributed"{memory[2]}' if int(memory[3]) < _TINY_WORDS else memory[0]

    return _PINNED.sub(marked, verilog)
